"""Text as pieces: an engine's words, each with how it was written and the space before it."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, starmap
from typing import NamedTuple

import regex

from combo.base.text import tokens
from combo.base.text.normalize import normalize
from combo.base.text.scripts import UNSPACED_CHARACTERS
from combo.base.text.tokens import TokenKind, token_kind
from combo.io.subwords import ELISION

WORD, NUMBER, CHARACTER, LITERAL, TAG = "a", "0", "字", "{}", "<>"
"""Shapes. A character is of a script without spaces; a literal is a placeholder, URL, address, handle or smiley."""
WORDLIKE = frozenset((WORD, NUMBER, CHARACTER, LITERAL))

_CHUNK = re.compile(r"(\s*)(\S+)")
_INVISIBLE = re.compile(r"[\s\0-\x1f\x7f-\x9f]+")
_HANDLE_OR_SMILEY = regex.compile(r"[@#][A-Za-z][\w.-]*|[:;][()]")
_CHARACTER = regex.compile(rf"[[{UNSPACED_CHARACTERS}]--\p{{P}}]", regex.V1)
_CLITIC = re.compile(r"(?<=\w)(?:['’]|&apos;|&#39;|&#x27;)(?:s|m|d|ll|re|ve)$", re.IGNORECASE)
_CORNERS = {"「": '"', "」": '"', "『": "'", "』": "'"}


class Piece(NamedTuple):
    word: str
    """Normalised, with no space or control character."""
    written: str
    gap: str
    """The white space before it."""
    shape: str
    """One of the shapes, or else the mark itself."""


def scan(text: str) -> list[Piece]:
    if tokens.may_span_spaces(text):
        return list(_pieces("", text))
    return list(chain.from_iterable(starmap(_chunk, _CHUNK.findall(text))))


def untagged(pieces: list[Piece]) -> list[Piece]:
    """Without tags. A space on either side of one stays between its neighbours."""
    words = []
    gap = ""
    for piece in pieces:
        if piece.shape == TAG:
            gap = gap or piece.gap
        else:
            words.append(piece._replace(gap=gap) if gap else piece)
            gap = ""
    return words


def joined(*pieces: Piece) -> Piece:
    """Neighbours as one word."""
    word, written = "".join(piece.word for piece in pieces), "".join(piece.written for piece in pieces)
    return Piece(word, written, pieces[0].gap, shape_of(word))


@lru_cache(maxsize=1 << 16)
def shape_of(word: str) -> str:
    kind = token_kind(word)
    if kind in (TokenKind.PLACEHOLDER, TokenKind.URL) or _HANDLE_OR_SMILEY.fullmatch(word):
        return LITERAL
    if token_kind(word.removesuffix(".")) is TokenKind.NUMBER:
        return NUMBER
    if _CHARACTER.match(word):
        return CHARACTER
    return word if kind is TokenKind.MARK else WORD


@lru_cache(maxsize=1 << 17)
def _chunk(gap: str, chunk: str) -> tuple[Piece, ...]:
    return tuple(_pieces(gap, chunk))


def _pieces(gap: str, text: str) -> Iterator[Piece]:
    pieces = list(_tokens(gap, text))
    done: list[Piece] = []
    place = 0
    while place < len(pieces):
        taken = _continuation(done[-1], pieces[place : place + 2]) if done else 0
        if taken:
            done[-1] = joined(done[-1], *pieces[place : place + taken])
        else:
            done.append(pieces[place])
        place += taken or 1
    return chain.from_iterable(map(_at_apostrophes, done))


def _tokens(gap: str, text: str) -> Iterator[Piece]:
    done = 0
    for token, (start, end) in zip(found := tokens.tokenize(text), tokens.spans(text, found), strict=True):
        gap += text[done:start]
        done = end
        if token[0] == "<" and token_kind(token) is TokenKind.TAG:
            yield Piece(token, token, gap, TAG)
        elif word := "_".join(filter(None, _INVISIBLE.split(normalize(token)))):
            word = _CORNERS.get(word, word)
            yield Piece(word, token, gap, shape_of(word))
        else:
            gap += " " if normalize(token).isspace() else ""
            continue
        gap = ""


def _continuation(last: Piece, coming: list[Piece]) -> int:
    """How many of the next two pieces belong to `last`, as in ..., AT&T, notes.txt and "hin- und her"."""
    mark = coming[0]
    if mark.gap or len(last.word) > 200:
        return 0
    if mark.word in (".", "-") and not last.word.strip(mark.word):
        return 1
    if last.word in (":", ";") and last.gap and mark.word in ("(", ")"):
        return 1
    if last.word in ("@", "#") and mark.shape == WORD and mark.word[0].isalpha():
        return 1
    if last.shape != WORD or len(coming) < 2:
        return 1 if last.shape == WORD and mark.word == "-" else 0
    after = coming[1]
    if after.gap:
        return 1 if mark.word == "-" else 0
    new_sentence = after.word.istitle() and len(after.word) > 1 and len(last.word) > 1
    inner = mark.word == "&" or (mark.word == "." and not new_sentence)
    return 2 if inner and after.shape == WORD else 0


def _at_apostrophes(piece: Piece) -> Iterator[Piece]:
    """l'homme is l' and homme, and man's is man and 's. The apostrophe shows which way a word leans."""
    written = piece.written
    cut = 0
    if piece.shape == WORD and "'" in piece.word:
        if clitic := _CLITIC.search(written):
            cut = clitic.start()
        elif elision := ELISION.match(written):
            cut = elision.end()
    if not 0 < cut < len(written):
        yield piece
        return
    for part, gap in ((written[:cut], piece.gap), (written[cut:], "")):
        yield Piece(word := normalize(part), part, gap, shape_of(word))
