"""The source's clauses, and whether its phrases stay together (Hildebrand and Vogel 2013, 3.8 and 3.10)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from combo import Segment
from combo.toolkit import Batch, Mask, Matrix, open_word_model, stemmed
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
        trees = (row.tree or ((), ()) for row in segment.rows)
        return np.array([_clauses(words, nodes) for words, nodes in trees], float)


def _clauses(words: Sequence[str], nodes: Sequence[Any]) -> list[float]:
    in_clause = {-1: False}
    depths = {-1: 0}
    lengths = []
    subordinate = fragments = 0
    parents = {node.parent for node in nodes}
    for place, node in enumerate(nodes):
        # A part-of-speech tag may be spelled as a phrase is.
        is_phrase = place in parents or node.end - node.start > 1
        label = node.label.split("-")[0].split("=")[0] if is_phrase else ""
        if label in _CLAUSES:
            lengths.append(node.end - node.start)
            if in_clause[node.parent]:
                subordinate += 1
        elif label in _FRAGMENTS:
            fragments += 1
        in_clause[place] = in_clause[node.parent] or label in _CLAUSES
        depths[place] = depths[node.parent] + 1
    if not lengths:
        lengths = [len(words)]
        fragments = max(fragments, 1)
    main = len(lengths) - subordinate
    return [main, subordinate, sum(lengths) / len(lengths), fragments, max(depths.values())]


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
        model = open_word_model(self.model)
        words = [row.parse.words if row.parse else () for row in segment.rows]
        heads = [row.parse.heads if row.parse else () for row in segment.rows]
        if self.stems:
            pairs = model.encode(list(zip(map(stemmed, words), map(stemmed, segment.tokens), strict=True)))
        else:
            pairs = model.encode(list(zip(words, segment.texts, strict=True)))
        choices = np.split(model.force(pairs).forward, pairs.target_offsets[1:-1])
        counts = np.array(list(map(gaps, heads, map(np.ndarray.tolist, choices))), float)
        return np.hstack([counts, counts / np.maximum(pairs.lengths[:, :1], 1)])


def gaps(heads: tuple[int, ...], choices: list[int]) -> tuple[int, int]:
    """Over all subtrees. `choices` has the source word of each target word, or -1."""
    covered = [0] * len(heads)  # for each subtree, a bit for each aligned target word
    for place, word in enumerate(word for word in choices if word >= 0):
        covered[word] |= 1 << place
    count = words = 0
    dependents = Counter(heads)
    waiting = dependents.copy()
    finished = [word for word in range(len(heads)) if word not in dependents]
    for word in finished:  # grows from the leaves up
        bits, head = covered[word], heads[word]
        if bits and word in dependents:
            count += (bits & ~(bits << 1)).bit_count() - 1
            words += bits.bit_length() - (bits & -bits).bit_length() + 1 - bits.bit_count()
        if head >= 0:
            covered[head] |= bits
            waiting[head] -= 1
            if not waiting[head]:
                finished.append(head)
    return count, words
