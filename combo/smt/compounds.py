"""Splitting compounds into words that the training text has, as further paths of a lattice.

A split is as good as the geometric mean of its parts' counts (Koehn and Knight, 2003). The decoder chooses
among the best few and the whole word (Dyer, 2009).
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import log
from typing import NamedTuple

from combo.io.store import Draft, Stored
from combo.smt.source import Example, Source, numbered_arcs
from combo.smt.trees import respanned

_FILE = "compounds.tsv"
_SHORTEST_PART = 3
_LONGEST_WORD = 60
_MOST_PARTS = 4
_SPLITS = 3
_SHORT_PART_COUNT = 10
"""Many words hold three letters by chance, so a part that short must be this frequent."""
_FREQUENT = 20
"""Training has seen enough of a word this frequent to translate it whole."""
_GRAMMATICAL = 0.002
"""Three letters that are more than this share of the text are an ending by chance, as in lächeln-der."""
_FILLERS = (
    *((letters, "") for letters in ("", "s", "es", "n", "en", "e", "er")),
    *(("", letters) for letters in ("e", "en", "n")),
)
"""(what a part gains in a compound, what it loses): Arbeit-s-platz, Schul(e)-bus, Schwimm(en)-becken."""
_ENDINGS = (("", ""), *((letters, "") for letters in ("n", "en", "s", "es", "e", "er")), ("", "n"), ("", "e"))
"""The same for the last part, which the training text may have in another case or number."""
_CHANGE_COST, _PART_COST = 1.0, 1.5
_COMPOUNDING = 0.45
"""A language writes compounds as one word if this share of its long, rare words can be split."""
_SAMPLE = 2_000


class Split(NamedTuple):
    parts: tuple[str, ...]
    score: float
    """The mean log count of the parts, less the costs of changed letters and of more than two parts."""


class Compounds:
    names = ("compound.splits", "compound.parts", "compound.gain")

    def __init__(self, counts: Mapping[str, int], closed: bool = True) -> None:
        """`counts` has each word in its usual case. Unless `closed`, words are split at hyphens only."""
        self._counts = counts
        self._closed = closed
        self._usual = {word.lower(): word for word in counts}
        self._most_last = max(_GRAMMATICAL * sum(counts.values()), 10 * _SHORT_PART_COUNT)
        self.splits = lru_cache(maxsize=1 << 16)(self._splits)
        """A word's best splits, best first."""

    @classmethod
    def learn(cls, sentences: Iterable[Sequence[str]]) -> "Compounds":
        seen: Counter[str] = Counter()
        for words in sentences:
            seen.update(words)
        usual: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for word in sorted(seen, key=lambda word: (-seen[word], word)):
            if word.replace("-", "").isalpha():
                counts[usual.setdefault(word.lower(), word)] += seen[word]
        rare = [word for word, count in counts.items() if count <= 2 and len(word) >= 10 and word.isalpha()]
        sample = rare[:: len(rare) // _SAMPLE + 1]
        compounds = cls(dict(counts))
        if sum(bool(compounds.splits(word)) for word in sample) >= _COMPOUNDING * len(sample):
            return compounds
        return cls(dict(counts), closed=False)

    def parts(self, word: str) -> tuple[str, ...]:
        """The one way to read a word in training: split if its parts are the more frequent."""
        splits = self.splits(word)
        return splits[0].parts if splits and self._gain(word, splits[0]) > 0 else (word,)

    def split(self, example: Example) -> Example:
        """With the source's compounds split. Parts share out their word's links in order if they are as many."""
        targets: list[list[int]] = [[] for _ in example.source]
        for place, target in example.links:
            targets[place].append(target)
        words: list[str] = []
        links: list[tuple[int, int]] = []
        edges = [0]
        for word, linked in zip(example.source, targets, strict=True):
            parts = self.parts(word)
            for number, part in enumerate(parts):
                own = linked[number : number + 1] if len(linked) == len(parts) else linked
                links += [(len(words), target) for target in own]
                words.append(part)
            edges.append(len(words))
        if len(words) == len(example.source):
            return example
        tree = example.source_tree
        return example._replace(
            source=words, links=links, source_tree=respanned(tree, words, edges) if tree.nodes else tree
        )

    def lattice(self, source: Source) -> Source:
        """With a path beside each arc for each split of its word."""
        nothing = (0.0,) * len(self.names)
        arcs: list[tuple[tuple[int, int], tuple[int, int], str, int, tuple[float, ...]]] = []
        for arc in source.arcs:
            first, last = (arc.start, 0), (arc.end, 0)
            arcs.append((first, last, arc.word, arc.position, arc.scores + nothing))
            for split in self.splits(arc.word):
                if (gain := self._gain(arc.word, split)) <= 0 and self._count(arc.word):
                    continue
                inner = [(arc.start, len(arcs) + step) for step in range(len(split.parts) - 1)]
                scores = (*arc.scores, 1.0, len(split.parts) - 2.0, gain)
                for start, end, part in zip([first, *inner], [*inner, last], split.parts, strict=True):
                    arcs.append((start, end, part, arc.position, scores))
                    scores = (0.0,) * len(scores)
        return source._replace(arcs=sorted(numbered_arcs(arcs)), names=source.names + self.names)

    def save(self, draft: Draft) -> None:
        rows = "".join(f"{word}\t{count}\n" for word, count in self._counts.items())
        (draft.folder / _FILE).write_bytes(rows.encode())
        draft.manifest["compounds"] = {"closed": self._closed, "words": len(self._counts)}

    @classmethod
    def read(cls, stored: Stored) -> "Compounds":
        rows = (row.split("\t") for row in stored.file(_FILE).read_bytes().decode().splitlines())
        counts = {word: max(int(count), 1) for word, count in rows}
        if len(counts) != stored.manifest["compounds"]["words"]:
            raise ValueError(f"{_FILE} has lost or gained words")
        return cls(counts, bool(stored.manifest["compounds"]["closed"]))

    def _count(self, word: str) -> int:
        return self._counts.get(self._usual.get(word.lower(), ""), 0)

    def _gain(self, word: str, split: Split) -> float:
        return split.score - log(self._count(word) + 1)

    def _splits(self, word: str) -> list[Split]:
        if not 2 * _SHORTEST_PART <= len(word) <= _LONGEST_WORD or self._count(word) >= _FREQUENT:
            return []
        if "-" in word:
            return self._at_hyphens(word)
        if not (self._closed and word.isalpha()):
            return []
        best: dict[tuple[str, ...], float] = {}
        for parts, changes in self._segmentations(word.lower(), _MOST_PARTS):
            score = self._score(parts) - _CHANGE_COST * changes
            best[parts] = max(score, best.get(parts, score))
        return [Split(parts, best[parts]) for parts in sorted(best, key=best.__getitem__)[::-1][:_SPLITS]]

    def _score(self, parts: Sequence[str]) -> float:
        mean = sum(log(self._count(part) or 0.5) for part in parts) / len(parts)
        return mean - _PART_COST * (len(parts) - 2)

    def _at_hyphens(self, word: str) -> list[Split]:
        """A part may be unknown, as in Ferrari-Fahrer, but not all may, and a code such as AB-123 stays whole."""
        pieces = word.split("-")
        if len(pieces) > _MOST_PARTS or not all(len(piece) > 1 for piece in pieces):
            return []
        whole = tuple(self._usual.get(piece.lower(), piece) for piece in pieces)
        finer = tuple(part for piece in whole for part in self.parts(piece))
        if not any(len(part) >= _SHORTEST_PART and self._count(part) for part in finer):
            return []
        splits = (Split(parts, self._score(parts)) for parts in dict.fromkeys((whole, finer)))
        return sorted(splits, key=lambda split: -split.score)

    def _segmentations(self, letters: str, most: int) -> Iterator[tuple[tuple[str, ...], int]]:
        """Each way to make the letters of known words, and how many of those were changed."""
        if most < _MOST_PARTS:  # The whole word is no split.
            for part, changed in self._forms(letters, _ENDINGS):
                if len(part) > _SHORTEST_PART or self._counts[part] <= self._most_last:
                    yield (part,), changed
        if most == 1:
            return
        for cut in range(_SHORTEST_PART, len(letters) - _SHORTEST_PART + 1):
            if firsts := list(self._forms(letters[:cut], _FILLERS)):
                for rest, changes in self._segmentations(letters[cut:], most - 1):
                    for first, changed in firsts:
                        yield (first, *rest), changes + changed

    def _forms(self, letters: str, changes: Iterable[tuple[str, str]]) -> Iterator[tuple[str, int]]:
        """Words that training splits are no parts, since the tables lack them."""
        for gained, lost in changes:
            stem = letters.removesuffix(gained)
            word = self._usual.get(stem + lost) if letters.endswith(gained) else None
            shortest = _SHORTEST_PART + 1 if lost else _SHORTEST_PART
            if not word or len(stem) < shortest or len(self.parts(word)) > 1:
                continue
            if len(word) > _SHORTEST_PART or self._counts[word] >= _SHORT_PART_COUNT:
                yield word, 1 if gained or lost else 0
