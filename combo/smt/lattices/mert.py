"""Minimum error rate training on whole lattices (Macherey et al. 2008)."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.progress import track
from combo.core.graph.hypergraph import Hypergraph
from combo.core.metrics import Metric
from combo.flow.tuning.mert import Search, intervals


class Surface:
    """The corpus metric as a function of the weights. Each text is scored once, when it first wins."""

    def __init__(
        self,
        graphs: Sequence[Hypergraph],
        references: Sequence[Sequence[str]],
        names: Sequence[str],
        metric: Metric,
    ) -> None:
        self.graphs, self.references, self.metric = graphs, references, metric
        places = {name: place for place, name in enumerate(names)}
        self._columns: dict[tuple[str, ...], Indices] = {
            own: np.array([places[name] for name in own], dtype=int)
            for own in {graph.feature_names for graph in graphs}
        }
        self._known: list[dict[str, Vector]] = [{} for _ in graphs]

    def evaluate(self, weights: Vector) -> float:
        own = self._split(weights)
        texts = [[graph.best(own[graph.feature_names]).text] for graph in self.graphs]
        return float(self._objective(self._statistics(texts).sum(axis=0)))

    def line_search(self, weights: Vector, direction: Vector) -> tuple[Vector, Vector]:
        own, along = self._split(weights), self._split(direction)
        winners = [
            graph.envelope(own[graph.feature_names], along[graph.feature_names]) for graph in self.graphs
        ]
        statistics = self._statistics([[text for _, text in each] for each in winners])
        starts = np.array([start for each in winners for start, _ in each])
        steps, totals = intervals(statistics, np.arange(len(starts)), starts)
        return steps, self._objective(totals)

    def _objective(self, totals: Matrix) -> Vector:
        return self.metric.sign * self.metric.score(totals)

    def _split(self, weights: Vector) -> dict[tuple[str, ...], Vector]:
        return {names: weights[columns] for names, columns in self._columns.items()}

    def _statistics(self, texts: Sequence[Sequence[str]]) -> Matrix:
        rows = []
        for own, known, references in zip(texts, self._known, self.references, strict=True):
            if new := [text for text in own if text not in known]:
                known.update(zip(new, self.metric.statistics(new, references), strict=True))
            rows += [known[text] for text in own]
        return np.array(rows)


def mert(surface: Surface, start: Vector, restarts: int, seed: int) -> Vector:
    """Weights as long as `start`, so that beams and posteriors keep their scale."""
    search = Search(surface.evaluate, surface.line_search, start, l2_penalty=0.0)
    found = search.run(
        restarts, np.random.default_rng(seed), partial(track, label="tuning", total=restarts + 1)
    )
    return found * (np.linalg.norm(start) or 1.0)
