"""What human judges preferred, learned by `combo tune --scores`."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from combo import Segment
from combo.toolkit import HUMAN_SCORE, Indices, Matrix, State, Vector, carried_over
from combo_features.mbr import Support
from combo_features.origin import System

RIDGE = 500.0
"""Each of the four groups of columns has a variance of 1 in all, as do the scores."""
_SUPPORT = Support()


@dataclass(frozen=True)
class Preference:
    """How much better than its rivals the judges would score a hypothesis. 0 unless tuned with --scores.

    A ridge regression on who wrote it, how far each system agrees with it, its punctuation and its words.
    """

    columns = ("preference",)
    weights = {"preference": 1.0}

    def __call__(self, segment: Segment) -> Matrix:
        return np.zeros((len(segment), 1))

    def fit(self, segments: Sequence[Segment]) -> State:
        from scipy import sparse

        described = [
            (number, each.features[HUMAN_SCORE], dense, keys)
            for number, segment in enumerate(segments)
            for each, usable, dense, keys in zip(
                segment.hypotheses, segment.usable, *segment.cached(_describe), strict=True
            )
            if usable and HUMAN_SCORE in each.features
        ]
        size = 2 * len(segments[0].job.systems)
        if not described:
            return {"systems": np.zeros(size), "keys": np.zeros(0, np.int64), "tokens": np.zeros(0)}
        owners, scores, dense, keys = zip(*described, strict=True)
        distinct, places = np.unique(np.concatenate(keys), return_inverse=True)
        tokens = sparse.csr_array(
            (np.ones(len(places)), places, np.cumsum([0, *map(len, keys)])), (len(keys), len(distinct))
        )
        groups = np.append(np.arange(size) * 2 // size, 2 + distinct % 2)
        rows = sparse.hstack([sparse.csr_array(np.array(dense)), tokens], format="csr")
        weights = _regress(rows, np.array(scores), np.array(owners), groups)
        used = np.abs(weights[size:]) > 1e-12
        return {"systems": weights[:size], "keys": distinct[used], "tokens": weights[size:][used]}

    def adapt(self, state: State, old_systems: Sequence[str], new_systems: Sequence[str]) -> State:
        wrote, agrees = np.split(state["systems"], 2)
        wrote = carried_over(wrote, old_systems, new_systems)
        agrees = carried_over(agrees, old_systems, new_systems, votes=True)
        return {**state, "systems": np.concatenate([wrote, agrees])}

    def restore(self, state: State) -> "Learned":
        return Learned(
            state["systems"], dict(zip(state["keys"].tolist(), state["tokens"].tolist(), strict=True))
        )


@dataclass(frozen=True)
class Learned:
    systems: Vector
    tokens: dict[int, float]

    def __call__(self, segment: Segment) -> Matrix:
        dense, keys = segment.cached(_describe)
        wording = [sum(self.tokens.get(key, 0.0) for key in row.tolist()) for row in keys]
        return ((dense * self.systems).sum(axis=1) + wording)[:, None]


def _describe(segment: Segment) -> tuple[Matrix, list[Indices]]:
    """Two columns for each system; and keys for each hypothesis's distinct tokens, odd for words."""
    keys: list[Indices] = [np.array(sorted(set(map(_key, tokens))), np.int64) for tokens in segment.tokens]
    return np.hstack([System()(segment), _SUPPORT(segment)]), keys


def _key(token: str) -> int:
    return zlib.crc32(token.encode(errors="surrogatepass")) << 1 | token[0].isalnum()


def _regress(rows: Any, scores: Vector, owners: Indices, groups: Indices) -> Vector:
    """On the differences within each segment, so that how hard a segment is plays no part."""
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import LinearOperator, lsqr

    sizes = np.maximum(np.bincount(owners), 1)

    def centred(values: Vector) -> Vector:
        return values - (np.bincount(owners, values) / sizes)[owners]

    sums = csr_array((sizes[owners] ** -0.5, (owners, np.arange(len(owners))))) @ rows
    variances = np.bincount(groups, rows.power(2).sum(axis=0) - sums.power(2).sum(axis=0)) / len(owners)
    scales = np.where(variances > 1e-9, np.maximum(variances, 1e-9) ** -0.5, 0)[groups]
    design = LinearOperator(
        rows.shape, lambda w: centred(rows @ (scales * w)), lambda r: scales * (centred(r) @ rows)
    )
    labels = centred(scores)
    return scales * lsqr(design, labels / (labels.std() or 1), RIDGE**0.5)[0]
