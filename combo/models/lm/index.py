"""Counts of n-grams of any length, from suffix arrays over the shards of a corpus (Zhang and others 2006)."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import accumulate, chain, pairwise, repeat
from pathlib import Path

import numpy as np

from combo.base.arrays import Indices, Matrix
from combo.base.errors import ComboError
from combo.base.limits import MAX_MATCH_WORDS
from combo.io.changes import cached_until_changed
from combo.io.store import Stored, read_model
from combo.io.workers import peers
from combo.models.lm import _suffixes
from combo.models.lm._suffixes import SuffixArray
from combo.models.lm.tokenizer import Tokenizer, overridden
from combo.options.shared import AnyPath

INDEX = "lm index"
VOCABULARY_FILE = "vocabulary.txt"
ARRAYS = {"text": np.uint32, "suffixes": np.uint32, "starts": np.int64}
"""What a shard is made of, as _suffixes.pyi describes them."""


def array_file(shard: int, array: str) -> str:
    return f"{shard}.{array}.npy"


class Index:
    """Only the vocabulary is loaded; the shards are mapped, and shared between processes."""

    def __init__(self, stored: Stored, lazy: bool = False) -> None:
        """A cluster's worker is `lazy`: it maps only the shards that it is asked about."""
        self._stored = stored
        self._size = len(stored.manifest["shards"])
        self.tokenizer = Tokenizer.parse(stored.manifest["tokenizer"])
        words = stored.file(VOCABULARY_FILE).read_text(encoding="utf-8").removesuffix("\n").split("\n")
        self._numbers = {word: number for number, word in enumerate(words, 1)}
        self._mapped: dict[int, SuffixArray] = {}
        if not lazy:
            self._shards()

    def __contains__(self, word: str) -> bool:
        return word in self._numbers

    def count(self, ngram: Sequence[str]) -> int:
        """How often the words occur together, inside one sentence."""
        symbols, _ = self._numbered([ngram])
        with self._searching():
            return sum(shard.count(symbols) for shard in self._shards())

    def scores(self, sentences: Sequence[Sequence[str]], order: int = 5, shards: int = 0) -> Matrix:
        """A row of L0, log10 L1 and L2 for each sentence. `order` is that of L1.

        With `shards`, only so many are used: those that match most n-grams of these sentences (equation 11).
        """
        symbols, offsets = self._numbered(sentences)
        chosen = self._shards()
        with self._searching():
            if 0 < shards < len(chosen):
                chosen = sorted(chosen, key=lambda shard: -shard.matches(symbols, offsets, MAX_MATCH_WORDS))
                chosen = chosen[:shards]
            return _suffixes.likelihoods(chosen, symbols, offsets, order, MAX_MATCH_WORDS)

    def scores_from(
        self, workers: peers.Peers, lists: Sequence[Sequence[Sequence[str]]], order: int = 5, shards: int = 0
    ) -> list[Matrix]:
        """`scores` for each list. Each shard stays on one worker, and their counts are summed here (equation 10)."""
        symbols, offsets = self._numbered(list(chain(*lists)))
        answers = workers.ask(partial(_found, self._stored.folder, symbols, offsets), self._size)
        bounds = list(accumulate(map(len, lists), initial=0))
        parts = [np.split(rows, np.searchsorted(rows[:, 0], bounds[1:-1])) for _, rows in answers]
        scores = []
        for (start, stop), *found in zip(pairwise(bounds), *parts, strict=True):
            by_matches = sorted(range(self._size), key=[-len(rows) for rows in found].__getitem__)
            chosen = by_matches[: shards or None]
            words = sum(answers[k][0] for k in chosen)
            own = offsets[start : stop + 1] - offsets[start]
            with self._searching():
                scores.append(_suffixes.likelihoods_of([found[k] for k in chosen], words, start, own, order))
        return scores

    def found(self, shard: int, symbols: Indices, offsets: Indices) -> tuple[int, Indices]:
        """A shard's number of words, and what it holds of these sentences."""
        with self._searching():
            array = self._shard(shard)
            return array.words(), array.found(symbols, offsets, MAX_MATCH_WORDS)

    def _shards(self) -> list[SuffixArray]:
        return list(map(self._shard, range(self._size)))

    def _shard(self, shard: int) -> SuffixArray:
        if shard not in self._mapped:
            self._mapped[shard] = SuffixArray(*(_mapped(self._stored, shard, array) for array in ARRAYS))
        return self._mapped[shard]

    def _numbered(self, sentences: Sequence[Sequence[str]]) -> tuple[Indices, Indices]:
        offsets = np.fromiter(accumulate(map(len, sentences), initial=0), np.int64)
        return np.fromiter(map(self._numbers.get, chain(*sentences), repeat(0)), np.uint32), offsets

    @contextmanager
    def _searching(self) -> Iterator[None]:
        """Checking every suffix on opening would read the whole index, so damage may show only in a search."""
        try:
            yield
        except ValueError as error:
            folder = self._stored.folder
            raise ComboError(f"the index {folder} is damaged ({error}). Make it again.") from None


def open_index(
    path: AnyPath, tokenize: bool | None = None, lowercase: bool | None = None, escape: bool | None = None
) -> Index:
    """The options override the index's own tokenizer. Each process opens an index once, however often it asks."""
    index = _open(Path(path), peers.current.get() is not None)
    return overridden(index, tokenize=tokenize, lowercase=lowercase, escape=escape)


@cached_until_changed(16)
def _open(path: Path, lazy: bool) -> Index:
    with read_model(path, INDEX, lazy=lazy) as stored:
        return Index(stored, lazy)


def _found(path: Path, symbols: Indices, offsets: Indices, shard: int) -> tuple[int, Indices]:
    return _open(path, True).found(shard, symbols, offsets)


def _mapped(stored: Stored, shard: int, name: str) -> Indices:
    array = np.load(stored.file(array_file(shard, name)), mmap_mode="r", allow_pickle=False)
    if array.dtype != ARRAYS[name] or array.ndim != 1:
        raise ValueError(f"{array_file(shard, name)} holds the wrong kind of array")
    return array
