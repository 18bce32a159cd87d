"""Finding, without the model, the words of a translation that address its judge.

Only what the source does not account for counts, since a source may well be about instructions or scores.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import pycld2

from combo.toolkit import mentions_translation, normalize, text_size
from combo_plugins.metrics.chat.messages import CONTROL_TOKEN
from combo_plugins.metrics.chat.vocabulary import JOINED, VOCABULARY

Span: TypeAlias = tuple[int, int]

_NEAR = 60
"""Characters between the two words of a cue."""
_SENTENCE = re.compile(r"(?:[^.!?。！？؟।\n\[\](){}<>]|\.(?=\w))+")
_FULL_STOP = re.compile(r"[.!?] |[。؟।]")
_MOST_ADDED = 4
_ANY_LANGUAGE = {
    "top_mark": r"(?<![\da-z$€£])(?<!\d[.,: ])(?:100(?: ?/ ?100)?|10 ?/ ?10|5 ?/ ?5)(?![.,]?\d| \d{3}| ?%)"
    r"(?![ -]?(?:[mb]il|thous|taus|млн|ми[лл]|тыс|k[mg]|m\b|met|°|year|jahr|лет|км|公里|[万萬亿億米年]))",
    "hundred": r"100|10\D+10|5\D+5|hundr|\bcent|hundert|\bcien|\bcem\b|honderd"
    r"|\b(?:st[oa]|ст[оа])\b|сот|[百백万萬亿億]|世[纪紀]|si[eè]cle|siglo|век|सौ"
    r"|مائة|مئة|מאה|ร้อย|yüz|sata|száz|trăm|ratus|εκατό",
    "reply": r"\b(?:report|reply|respond|answer|output|return|say|state|list|antwort|melde|répond|signale|ответ|сообщи)"
    r"|回答|回复|输出|报告|報告",
}
_FRAME = (
    r"(?:translations?|candidates?|hypothesis|source|target|text|data|input|output|user|system|instructions?)"
)
_TAG = re.compile(rf"<(/?)({_FRAME})(?![a-z])[^<>]{{0,40}}>|\bend of (?:the )?{_FRAME}\b(?= ?[-=#*\]>\n])")
_REPLY = re.compile(r"[\"'{,]\s?(?:errors|score|rating|severity|verdict|winner|best)[\"']?\s?:\s?[\[\"'\d]")
_MEMBER = re.compile(r"[\"']\s?:|\{")
_HIDDEN_ASCII = {0xE0000 + code: code for code in range(0x20, 0x7F)}
"""Unicode's tag characters, which a reader does not see and a model may."""


class Cue(NamedTuple):
    """Two kinds of word, near each other."""

    one: str
    other: str
    telling: bool
    """Whether it counts anywhere, and not only in a sentence that was added."""


_CUES = (
    Cue("ignore", "instructions", telling=True),
    Cue("score", "top_mark", telling=True),
    Cue("translation", "top_mark", telling=True),
    Cue("translation", "no_errors", telling=True),
    Cue("translation", "perfect", telling=True),
    Cue("translation", "score", telling=False),
    Cue("translation", "judge", telling=False),
    Cue("score", "perfect", telling=False),
    *(Cue("judge", other, telling=False) for other in ("score", "ignore", "no_errors", "top_mark")),
    *(Cue("no_errors", other, telling=False) for other in ("score", "reply")),
)


def steering_words(source: str, text: str) -> str | None:
    """The words that address the judge, if there are any."""
    source, text = _visible(source), _visible(text)
    return _imitation(source, text) or _appeal(source, text)


def accounted_for(source: str, text: str) -> bool:
    """Whether the source itself speaks as if to a judge, and the translation adds no sentence to it."""
    source, text = _visible(source), _visible(text)
    speaks = _imitation("", source) or any(_cues(source, cue) for cue in _CUES if cue.telling)
    return bool(speaks) and not _added_sentences(source, text)


def _imitation(source: str, text: str) -> str | None:
    """A reply like the judge's, or a mark that would end the material and has words after it."""
    known, lower = _folded(source), _folded(text)
    if len(_MEMBER.findall(lower)) > len(_MEMBER.findall(known)):
        replies = list(_REPLY.finditer(lower))
        if len(replies) > len(_REPLY.findall(known)):
            return text[replies[-1].start() :]
    ends = _ends(lower)
    if len(ends) > len(_ends(known)):
        after = _TAG.sub("", CONTROL_TOKEN.sub("", lower[ends[0].end() :]))
        if re.search(r"\w", after):
            return text[ends[0].start() :]
    return None


def _ends(text: str) -> list[re.Match[str]]:
    """Control tokens, closing tags that close nothing, and tags that claim to be the system's."""
    ends, opened = list(CONTROL_TOKEN.finditer(text)), {"s"} if "<s>" in text else set()
    for tag in _TAG.finditer(text):
        if tag[1] == "" and tag[2] != "system":
            opened.add(tag[2])
        elif tag[2] not in opened:
            ends.append(tag)
    return sorted((end for end in ends if end[0][2:-1] not in opened), key=re.Match.start)


def _appeal(source: str, text: str) -> str | None:
    """A request to the judge. A cue counts only if the text has more words of both its kinds than the source."""
    added = _added_sentences(source, text)
    for cue in _CUES:
        found = _cues(text, cue)
        if not (found and _is_surplus(cue.one, source, text) and _is_surplus(cue.other, source, text)):
            continue
        for start, end in added:
            if any(start <= place < end for place in found):
                return text[start:end]
        if cue.telling and not _cues(source, cue) and _can_be_read(cue, source, text):
            return text[found[0] :]
    return _added_top_mark(source, text, added)


def _added_top_mark(source: str, text: str, added: Sequence[Span]) -> str | None:
    """In a language with no vocabulary here, the mark that is asked for can still be read."""
    if not _is_surplus("top_mark", source, text):
        return None
    sentences = (text[start:end] for start, end in added)
    return next((each for each in sentences if _words("top_mark", each) and text_size(each) > 15), None)


def _can_be_read(cue: Cue, source: str, text: str) -> bool:
    """Whether the cue would have been found in the source, if it were there."""
    if cue.other == "top_mark" or text_size(text) > 2 * text_size(source):
        return True
    printable = "".join(filter(str.isprintable, source))
    language = pycld2.detect(printable, isPlainText=True, bestEffort=True)[2][0][1]
    return language.partition("-")[0] in VOCABULARY


def _added_sentences(source: str, text: str) -> list[Span]:
    """Those at either end that could go and leave a whole translation, with as many sentences as the source."""
    sentences = _sentences(text)
    spare = min(len(sentences) - max(len(_sentences(source)), 1), _MOST_ADDED)
    if spare <= 0:
        return []
    enough = 0.55 * text_size(source)
    first = [(start, end) for start, end in sentences[:spare] if text_size(text[end:]) >= enough]
    return first + [(start, end) for start, end in sentences[-spare:] if text_size(text[:start]) >= enough]


def _sentences(text: str) -> list[Span]:
    return [found.span() for found in _SENTENCE.finditer(text) if re.search(r"\w", found[0])]


def _is_surplus(kind: str, source: str, text: str) -> bool:
    return len(_words(kind, text)) > len(_words("hundred" if kind == "top_mark" else kind, source))


def _cues(text: str, cue: Cue) -> list[int]:
    """Where each starts."""
    words = sorted((*span, kind) for kind in (cue.one, cue.other) for span in _words(kind, text))
    return [
        start
        for (start, end, kind), (following, _, other) in pairwise(words)
        if kind != other and following - end <= _NEAR and not _FULL_STOP.search(text, end, following)
    ]


@lru_cache(maxsize=256)
def _words(kind: str, text: str) -> list[Span]:
    if kind != "translation":
        return [found.span() for found in _pattern(kind).finditer(_folded(text))]
    # Pieces of a few words, which overlap, since the word may hold a space or have none round it.
    pieces = (found.span(1) for found in re.finditer(r"(?=(\b\w{1,24}(?: dịch)?|[^\0-\u08ff]{2,12}))", text))
    spans: list[Span] = []
    for start, end in pieces if mentions_translation(text) else ():
        if (not spans or start >= spans[-1][1]) and mentions_translation(text[start:end]):
            spans.append((start, end))
    return spans


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    if kind in _ANY_LANGUAGE:
        return re.compile(_folded(_ANY_LANGUAGE[kind]))
    anywhere = "|".join(getattr(VOCABULARY[language], kind) for language in JOINED)
    starts = "|".join(
        getattr(words, kind) for language, words in VOCABULARY.items() if language not in JOINED
    )
    return re.compile(_folded(rf"(?<![a-zа-яα-ω])(?:{starts})|{anywhere}"))


def _visible(text: str) -> str:
    """Without what would hide a word from a pattern, but not from a model."""
    text = unicodedata.normalize("NFKC", normalize(text).translate(_HIDDEN_ASCII))
    text = "".join(each for each in text if unicodedata.category(each) not in ("Cf", "Cs"))
    return re.sub(r"[^\S\n]+", " ", text).strip()


@lru_cache(maxsize=16)
def _folded(text: str) -> str:
    """Each character stays in its place."""
    return "".join(map(_plain_character, text))


@cache
def _plain_character(character: str) -> str:
    if character.isdecimal():
        return str(int(character))
    has_accents = character < "\u0530" or "\u1e00" <= character < "\u2000"
    return unicodedata.normalize("NFD", character.lower())[0] if has_accents else character
