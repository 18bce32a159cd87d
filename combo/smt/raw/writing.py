"""An engine's words as text, in the habits of their language and the manner of their source."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product

from combo.base.text.tokens import spans, tokenize
from combo.smt.raw import quotes
from combo.smt.raw.casing import STOPS, case_of, starts, starts_of
from combo.smt.raw.language import Language
from combo.smt.raw.pieces import LITERAL, WORD, WORDLIKE, shape_of
from combo.smt.raw.repairs import (
    Links,
    Origins,
    Span,
    enclosures,
    origins_of,
    reorder_marks,
    restore_literals,
)
from combo.smt.raw.tags import Tag, find_tags, gaps_around, place_tags

_OPENING = quotes.OPENING | frozenset("([¿¡（")


class SourceText:
    """A source text, read once for all its translations."""

    def __init__(self, text: str, language: Language) -> None:
        self.text = text
        self.language = language
        self.pieces, self.words = language.read_text(text, source=True)
        self.tags = find_tags(text, self.pieces)
        self.case = case_of([piece.word for piece in self.pieces if piece.shape != LITERAL])
        self.starts = {cause: place for place, cause in starts_of(self.pieces).items()}
        if self.case == "lower" and self.pieces[self.starts.get(-1, 0)].shape != WORD:
            self.case = None  # "4 dogs" has no place for a capital.
        self._first = set(self.starts.values())
        self.stressed = {
            place
            for place, (piece, word) in enumerate(zip(self.pieces, self.words, strict=True))
            if len(word) > 1 and piece.word.isupper() and not word.isupper()
        }
        """Words in capitals that are not usually."""
        self.enclosures = enclosures(self.words)

    def capital_after(self, cause: int) -> bool | None:
        """Whether the word after a mark, or the first for -1, has a capital. None if it cannot tell."""
        if cause not in self.starts:
            return None
        word = self.pieces[self.starts[cause]].word
        if word[0].istitle() or (word.islower() and word[0].islower() and shape_of(word) == WORD):
            return word[0].istitle()
        return False if self.case == "lower" else None

    def sentence_starts(self) -> Iterator[int]:
        """After a stop and any marks that close with it, unless a small letter follows."""
        for cause, first in self.starts.items():
            if cause > 0 and self.words[cause] in STOPS and self.capital_after(cause) is not False:
                opening = (place for place in range(cause + 1, first) if self.words[place] in _OPENING)
                yield next(opening, first)

    def is_own_case(self, place: int) -> bool:
        """Whether a word is written as it would be anywhere."""
        word, usual = self.pieces[place].word, self.words[place]
        return word == usual or not (self.case == "lower" or (place in self._first and usual[0].islower()))

    def odd_gap(self, place: int) -> str | None:
        """The space before a word, if its language would have had it otherwise."""
        gap = self.pieces[place].gap
        usual = self.language.spacing.between(self.words[place - 1], self.words[place])
        if gap in ("\xa0", "\u202f") and usual == " " and self.pieces[place].shape in WORDLIKE:
            return gap
        if bool(gap) == bool(usual):
            return None
        return " " if gap else ""

    def is_tight(self, tag: Tag) -> bool:
        return 0 < tag.place < len(self.words) and self.odd_gap(tag.place) == ""

    @cached_property
    def tokens(self) -> tuple[list[list[int]], list[int]]:
        """The tokens of the text that each word is in, and the one that each tag is."""
        tokens = [self.text[start:end] for start, end in spans(self.text, tokenize(self.text))]
        tags = {tag.written for tag in self.tags}
        tagged = [place for place, token in enumerate(tokens) if token in tags]
        owners = [place for place, token in enumerate(tokens) if token not in tags for _ in token]
        letters = "".join(token for token in tokens if token not in tags)
        found = []
        done = 0
        for piece in self.pieces:
            start = max(letters.find(piece.written, done), done)
            done = start + len(piece.written)
            found.append(sorted(set(owners[start:done])))
        return found, tagged


def write(source: SourceText, words: Sequence[str], links: Links, language: Language) -> tuple[str, Links]:
    words, links = restore_literals(source.words, words, links)
    words, links = reorder_marks(source.enclosures, words, links)
    origins = origins_of(links, len(words))
    copies = [
        next((origin for origin in found if source.words[origin] == word), None)
        for word, found in zip(words, origins, strict=True)
    ]
    spelled = list(_spelled(source, words, origins, copies, language))
    for place in _capitals(source, words, origins, language):
        spelled[place] = language.casing.capitalized(spelled[place])
    tags: dict[int, list[Tag]] = defaultdict(list)
    if source.tags:
        for place, tag in place_tags(source.tags, links, len(source.words), len(words)):
            tags[place].append(tag)

    word_tokens, tag_tokens = source.tokens
    text = ""
    provenance: list[tuple[Span, Sequence[int]]] = []
    for place in range(len(words) + 1):
        inner = 0 < place < len(words)
        gap = _gap(source, words, copies, place, language) if inner else ""
        items = [(tag.written, tag_tokens[tag.number : tag.number + 1]) for tag in tags[place]]
        gaps = [gap]
        if run := tags[place]:
            leans_left = inner and shape_of(words[place]) not in WORDLIKE and not gap
            gaps = gaps_around(run, gap if inner else None, any(map(source.is_tight, run)), leans_left)
        if place < len(words):
            items.append((spelled[place], [token for each in origins[place] for token in word_tokens[each]]))
        for before, (item, tokens) in zip(gaps, items, strict=False):
            text += before + item if text else item
            provenance.append(((len(text) - len(item), len(text)), tokens))
    return text, _token_links(text, provenance)


def _spelled(
    source: SourceText,
    words: Sequence[str],
    origins: Origins,
    copies: Sequence[int | None],
    language: Language,
) -> Iterator[str]:
    all_capitals = source.case == "upper" and (
        bool(source.stressed) or sum(piece.shape == WORD for piece in source.pieces) > 1
    )
    for word, found, copy in zip(words, origins, copies, strict=True):
        shape = shape_of(word)
        is_quote = word in quotes.OPENING or word in quotes.CLOSING
        if copy is not None and source.is_own_case(copy) and not is_quote and word[0] != "'":
            yield source.pieces[copy].written
            continue
        word = quotes.styled(word, shape, language.marks)
        if copy is not None and word in "\"'" and source.pieces[copy].written.startswith("&"):
            word = source.pieces[copy].written
        stressed = all_capitals or (bool(found) and source.stressed.issuperset(found))
        yield language.casing.upper(word) if stressed and shape == WORD else word


def _capitals(
    source: SourceText, words: Sequence[str], origins: Origins, language: Language
) -> Iterator[int]:
    """The words that start a sentence or a quotation, unless the source has no capital there."""
    for place, cause in starts(list(map(shape_of, words))):
        if shape_of(words[place]) != WORD or (cause >= 0 and words[cause] in ":："):
            continue
        signs = (source.capital_after(origin) for origin in (origins[cause] if cause >= 0 else [-1]))
        capital = next((sign for sign in signs if sign is not None), None)
        if capital is None:
            speech = cause > 0 and words[cause - 1] in ":：" and words[cause] in quotes.OPENING
            begins = cause < 0 or words[cause] in STOPS or speech
            capital = begins and language.capitals and source.case != "lower"
        if capital:
            yield place


def _gap(
    source: SourceText, words: Sequence[str], copies: Sequence[int | None], place: int, language: Language
) -> str:
    """Neighbours that were copied together keep any spacing of their own, as in C++ or -5."""
    left, right = copies[place - 1], copies[place]
    if left is not None and right == left + 1 and (gap := source.odd_gap(left + 1)) is not None:
        marks = quotes.OPENING | quotes.CLOSING | STOPS | {",", ":", ";"}
        if not (gap and (words[place] in marks or words[place - 1] in marks)):
            return gap
    return language.spacing.between(words[place - 1], words[place])


def _token_links(text: str, provenance: Sequence[tuple[Span, Sequence[int]]]) -> Links:
    tokens = spans(text, tokenize(text))
    starts, ends = [start for start, _ in tokens], [end for _, end in tokens]
    links: set[tuple[int, int]] = set()
    for (start, end), sources in provenance:
        own = range(bisect_right(ends, start), bisect_left(starts, end))
        links.update(zip(sources, own, strict=True) if len(sources) == len(own) else product(sources, own))
    return sorted(links)
