"""From the text of sentence pairs to shards of words, with a record of the lines that are amiss."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np

from combo.base.batching import batched_by_weight
from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_ALIGNED_TOKENS
from combo.base.ngrams import Numbered
from combo.base.text.normalize import fold, normalize
from combo.base.text.tokens import tokenize
from combo.io.bitext import SEPARATOR, Tally
from combo.models.lm.tokenizer import TOKENIZED

Text: TypeAlias = str | Sequence[str]
"""A sentence, or its tokens."""
Pair: TypeAlias = tuple[Text, Text]
Faults: TypeAlias = dict[str, list[int]]
"""For each kind of fault, the lines that have it, from 1."""

SHARD_CHARACTERS = 1_000_000
"""Shards depend on the text alone, so that the number of workers cannot change a sum."""

RESERVED = ("<s>", "</s>", "<unk>", "<eps>", SEPARATOR)
_NOTICES = {
    "empty": "an empty side in {lines}: {outcome}.",
    "long": f"more than the limit of {MAX_ALIGNED_TOKENS:,} tokens on a side in {{lines}}: {{outcome}}. "
    "Split them into sentences, at the same places on both sides.",
    "reserved": f"a reserved token ({' '.join(RESERVED)}) in {{lines}}: read as an ordinary word.",
}


class Shard(NamedTuple):
    line: int
    """Of its first pair, from 1."""
    pairs: list[Pair]


def shards(pairs: Iterable[Pair]) -> Iterator[Shard]:
    for batch in batched_by_weight(enumerate(pairs, 1), _characters, SHARD_CHARACTERS):
        yield Shard(batch[0][0], [pair for _, pair in batch])


def _characters(numbered: tuple[int, Pair]) -> int:
    line, pair = numbered
    if isinstance(pair, str) or len(pair) != 2:
        raise ComboError(f"pair {line:,} is not a (source, target) pair. Pass zip(sources, targets).")
    return sum(1 + len(side if isinstance(side, str) else " ".join(side)) for side in pair)


@dataclass(frozen=True)
class Tokenization:
    """How a model reads text, in training and ever after."""

    tokenized: bool = False
    """Whether the text is split at spaces only, and not normalised."""
    lowercase: bool = True

    def split(self, text: Text) -> Sequence[str]:
        """The tokens that links count, as they are written."""
        if not isinstance(text, str):
            return text
        # str.split would also cut at a no-break space, and shift the positions that other tools count.
        return TOKENIZED.split(text) if self.tokenized else tokenize(text)

    def show(self, text: Text) -> str:
        """The tokens as one field of a line: a space inside a token, or a separator, is written as an entity."""
        tokens = (token.replace(" ", "&#32;").replace("\t", "&#9;") for token in self.split(text))
        return " ".join(tokens).replace(SEPARATOR, "&#124;" * 3)

    def word(self, token: str) -> str:
        """The form in which a model knows a token."""
        if self.tokenized:
            return token.lower() if self.lowercase else token
        return fold(token) if self.lowercase else normalize(token)

    def read(self, shard: Shard) -> tuple[Numbered, Faults]:
        """The words of all the sources, then of all the targets. A pair that cannot be aligned is emptied."""
        # Numbering each sentence while it is fresh in the cache is faster than Numbered.of.
        numbers: dict[str, int] = defaultdict(count().__next__)
        sources: list[int] = []
        targets: list[int] = []
        number = numbers.__getitem__
        lengths = np.zeros((2, len(shard.pairs)), np.int64)
        faults: Faults = defaultdict(list)
        for place, pair in enumerate(shard.pairs):
            source, target = self.split(pair[0]), self.split(pair[1])
            if 0 < len(source) <= MAX_ALIGNED_TOKENS and 0 < len(target) <= MAX_ALIGNED_TOKENS:
                sources += map(number, source)
                targets += map(number, target)
                lengths[0, place], lengths[1, place] = len(source), len(target)
            else:
                faults["long" if source and target else "empty"].append(shard.line + place)
        tokens = Numbered(
            np.array(sources + targets, np.int32), np.append(0, lengths.cumsum()), list(numbers)
        )
        if reserved := [numbers[token] for token in RESERVED if token in numbers]:
            places = np.unique(tokens.owners[np.isin(tokens.symbols, reserved)] % len(shard.pairs))
            faults["reserved"] = (shard.line + places).tolist()
        return tokens.mapped(self.word), faults


class Notices:
    """Gathers the faults of all shards, to name each kind once. A wording has {lines} for those that have it."""

    def __init__(self, wordings: Mapping[str, str] = _NOTICES, order: Iterable[str] = _NOTICES) -> None:
        """Kinds that are not in `order` are named as they were met."""
        self._wordings = wordings
        self._tallies = defaultdict(Tally, {kind: Tally() for kind in order})

    def add(self, faults: Faults) -> None:
        for kind, lines in faults.items():
            self._tallies[kind].add(lines)

    def warn(self, name: str | None, **blanks: object) -> None:
        for kind, tally in self._tallies.items():
            if tally.count:
                warn((f"{name}: " if name else "") + self._wordings[kind].format(lines=tally, **blanks))
