"""How an engine reads and writes text. See docs/train/text.md."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from combo.base.batching import batched
from combo.base.text.tokens import spans, tokenize
from combo.io.parallel import map_ordered
from combo.io.store import Draft, Stored
from combo.models.lm.tokenizer import TOKENIZED
from combo.smt.raw.language import HabitCounts, Language
from combo.smt.raw.repairs import Links
from combo.smt.raw.writing import SourceText, write

Pair = tuple[str, str]

_FILES = ("source-text.json", "target-text.json")
_BATCH = 2_000


class RawText:
    """Text as people write it. The engine sees truecased words and no tags; `write` puts the rest back."""

    def __init__(self, source: Language, target: Language) -> None:
        self._source = source
        self._target = target
        self._last = SourceText("", source)

    @classmethod
    def learn(cls, pairs: Iterable[Pair], jobs: int | None = 1) -> "RawText":
        source, target = HabitCounts(), HabitCounts()
        for counts in map_ordered(_count_habits, batched(pairs, _BATCH), jobs):
            source.add(counts[0])
            target.add(counts[1])
        return cls(Language.learn(source), Language.learn(target))

    def source_words(self, text: str) -> list[str]:
        return self._source.read_text(text, source=True)[1]

    def target_words(self, text: str) -> list[str]:
        return self._target.read_text(text, source=False)[1]

    def write(self, words: Sequence[str], links: Links, source_text: str) -> tuple[str, Links]:
        """The text of a translation, and its links between the tokens of the two texts.

        `links` are (place in source_words(source_text), place in words). A source of tags alone has no words,
        and still a translation.
        """
        return write(self._read(source_text), words, links, self._target)

    def sentences(self, text: str) -> list[list[str]]:
        """source_words(text), cut where a further sentence begins."""
        source = self._read(text)
        return [source.words[a:b] for a, b in pairwise([0, *source.sentence_starts(), len(source.words)])]

    def _read(self, text: str) -> SourceText:
        if self._last.text != text:
            self._last = SourceText(text, self._source)
        return self._last

    def save(self, draft: Draft) -> None:
        self._source.save(draft, _FILES[0])
        self._target.save(draft, _FILES[1])

    @classmethod
    def read(cls, stored: Stored) -> "RawText":
        return cls(*(Language.read(stored, name) for name in _FILES))


class TokenizedText:
    """Text that is split at spaces, and otherwise left as it is."""

    def source_words(self, text: str) -> list[str]:
        return TOKENIZED.split(text)

    target_words = source_words

    def write(self, words: Sequence[str], links: Links, source_text: str) -> tuple[str, Links]:
        sources, targets = _tokens_of(self.source_words(source_text)), _tokens_of(words)
        return " ".join(words), sorted({(a, b) for i, j in links for a in sources[i] for b in targets[j]})

    def sentences(self, text: str) -> list[list[str]]:
        return [self.source_words(text)]


EngineText = RawText | TokenizedText


def _tokens_of(words: Sequence[str]) -> list[list[int]]:
    """For each word, the tokens of the whole text that it has a part in."""
    text = " ".join(words)
    ends = list(accumulate(len(word) + 1 for word in words))
    found: list[list[int]] = [[] for _ in words]
    for token, (start, end) in enumerate(spans(text, tokenize(text))):
        for place in range(bisect_right(ends, start), bisect_right(ends, end - 1) + 1):
            found[place].append(token)
    return found


def _count_habits(pairs: Sequence[Pair]) -> tuple[HabitCounts, HabitCounts]:
    source, target = HabitCounts(), HabitCounts()
    for source_text, target_text in pairs:
        source.count(source_text, target_text)
        target.count(target_text, source_text)
    return source, target
