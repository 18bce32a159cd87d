"""The source's clauses, and whether its phrases stay together (Hildebrand and Vogel 2013, 3.8 and 3.10)."""

from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Mask, Matrix
from combo.core.segment import Segment
from combo.io.trees import Dependencies, Tree, top_down
from combo.models.align.model import load
from combo.models.align.text import Pair
from combo.qe.batch import Batch
from combo.qe.stems import stemmed
from combo_features.bilingual import Bilingual
from combo_features.learned import only_in_estimators

_CLAUSES = {"S", "SINV", "SQ", "SENT", "SIMPX", "IP", "Ssub", "Srel", "Sint"}
"""Those of the Penn, French, Tübingen and Chinese treebanks. SBAR only wraps a clause."""
_FRAGMENTS = {"FRAG", "X"}


@dataclass(frozen=True)
class Clauses:
    """The source's main clauses, subclauses, mean clause length, fragments and depth, from its bracketed tree.

    A tree without a clause counts as one clause, which is a fragment.
    """

    columns = tuple(f"clauses.{name}" for name in ("main", "subordinate", "length", "fragments", "depth"))
    batched = True

    def known(self, batch: Batch) -> Mask:
        return np.array([bool(row.tree and row.tree.words) for row in batch.rows])

    def __call__(self, segment: Segment) -> Matrix:
        if not isinstance(segment, Batch):
            raise only_in_estimators(self, "--source-trees")
        return np.array([_clauses(row.tree or Tree()) for row in segment.rows], float)


def _clauses(tree: Tree) -> list[float]:
    inside, depths = {-1: False}, {-1: 0}
    lengths, subordinate, fragments = [], 0, 0
    parents = {node.parent for node in tree.nodes}
    for place, node in enumerate(tree.nodes):
        # A part-of-speech tag may be spelled as a phrase is.
        label = (
            node.label.split("-")[0].split("=")[0] if place in parents or node.end - node.start > 1 else ""
        )
        if label in _CLAUSES:
            lengths.append(node.end - node.start)
            subordinate += inside[node.parent]
        fragments += label in _FRAGMENTS
        inside[place], depths[place] = inside[node.parent] or label in _CLAUSES, depths[node.parent] + 1
    if not lengths:
        lengths, fragments = [len(tree.words)], max(fragments, 1)
    return [
        len(lengths) - subordinate,
        subordinate,
        sum(lengths) / len(lengths),
        fragments,
        max(depths.values()),
    ]


@dataclass(frozen=True)
class Cohesion(Bilingual):
    """The gaps in the translation of each subtree of the source's dependency parse, and the words in them.

    Unaligned words make no gap. Both are given in all and for each source word. stems is as for adequacy.
    """

    stems: bool = False

    columns = tuple(f"cohesion.{name}" for name in ("gaps", "gap_words", "gap_rate", "gap_word_rate"))
    batched = True

    def known(self, batch: Batch) -> Mask:
        return np.array([bool(row.parse and row.parse.words) for row in batch.rows])

    def __call__(self, segment: Segment) -> Matrix:
        if not isinstance(segment, Batch):
            raise only_in_estimators(self, "--source-parses")
        model, parses = load(self.model), [row.parse or Dependencies() for row in segment.rows]
        sides: list[Pair] = [
            (stemmed(parse.words), stemmed(tokens)) if self.stems else (parse.words, text)
            for parse, tokens, text in zip(parses, segment.tokens, segment.texts, strict=True)
        ]
        pairs = model.encode(sides)
        choices = np.split(model.force(pairs).forward, pairs.target_offsets[1:-1])
        counts = np.array(
            [gaps(p.heads, own.tolist()) for p, own in zip(parses, choices, strict=True)], float
        )
        return np.hstack([counts, counts / np.maximum(pairs.lengths[:, :1], 1)])


def gaps(heads: tuple[int, ...], choices: list[int]) -> tuple[int, int]:
    """Over all subtrees. `choices` has the source word of each target word, or -1."""
    covered = [0] * (len(heads) + 1)  # a bit for each aligned target word; the last entry is above the roots
    for place, word in enumerate(word for word in choices if word >= 0):
        covered[word] |= 1 << place
    count = words = 0
    governors = set(heads)
    for word in reversed(top_down(heads)):
        covered[heads[word]] |= (bits := covered[word])
        if bits and word in governors:
            count += (bits & ~(bits << 1)).bit_count() - 1
            words += bits.bit_length() - (bits & -bits).bit_length() + 1 - bits.bit_count()
    return count, words
