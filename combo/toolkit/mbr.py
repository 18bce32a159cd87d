"""What the selector and the feature of minimum Bayes risk share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from combo.base.arrays import Vector
from combo.base.errors import ComboError, warn
from combo.core.mbr.aggregation import by_aggregation, by_centroids, can_aggregate, can_cluster
from combo.core.mbr.completion import by_completion
from combo.core.mbr.problem import Problem
from combo.core.mbr.pruning import by_pruning
from combo.core.mbr.shortlist import by_shortlist
from combo.core.metrics import metric_named
from combo.core.plugins.spec import at_least
from combo.core.pseudo_references import candidate_count
from combo.core.segment import Segment
from combo.core.similarity import expected_utility, heaviest

_APPROXIMATIONS = ("aggregate", "centroids", "complete", "prune", "shortlist")


@dataclass
class MbrPlugin:
    """A subclass that only has to find the best may add the options `prune` and `shortlist`."""

    utility: str = "chrf"
    scale: float = 1.0
    aggregate: bool = False
    centroids: int | None = None
    complete: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        at_least(0, self, "scale", "seed")
        self.metric = metric_named(self.utility)
        stated = {name: getattr(self, name, None) for name in _APPROXIMATIONS}
        asked = {name: value for name, value in stated.items() if value is not None and value is not False}
        if len(asked) > 1:
            raise ComboError(f"mbr: {' and '.join(asked)} are different approximations. Give one of them.")
        self._approximation: str | None = next(iter(asked), None)
        self._setting: Any = next(iter(asked.values()), 0)
        if self._approximation:
            self._check_approximation(self._approximation, self._setting)
        if self.seed and self._approximation not in ("centroids", "complete", "prune"):
            warn("mbr: seed has no effect without centroids, complete or prune.")

    def _check_approximation(self, name: str, setting: float) -> None:
        metric = self.metric
        if name in ("centroids", "shortlist"):
            at_least(1, self, name)
        if name in ("complete", "prune") and not 0 < setting < 1:
            raise ComboError(f"mbr: {name} must lie between 0 and 1, not {setting:g}.")
        if not metric.needs_references:
            raise ComboError(
                f"mbr: {metric.name} reads no reference, so there are no pairs for {name}= to save. "
                "To rank by it, give it with --judge."
            )
        if name == "aggregate" and not can_aggregate(metric):
            raise ComboError(
                f"mbr: {metric.name} cannot aggregate references. Use prune=0.99 or shortlist=5."
            )
        if name == "centroids" and not can_cluster(metric):
            remedy = "aggregate=true" if can_aggregate(metric) else "prune=0.99 or shortlist=5"
            raise ComboError(f"mbr: {metric.name} has no embeddings to find centroids among. Use {remedy}.")

    def expected(self, segment: Segment, weights: Vector) -> Vector:
        """Each hypothesis's mean utility, with the hypotheses as references that count by `weights`."""
        if self._approximation is None:
            return expected_utility(segment, self.metric, weights)
        is_linear = self._approximation in ("aggregate", "centroids")
        columns = np.flatnonzero(weights > 0) if is_linear else heaviest(segment, weights)
        # What cannot be chosen must not crowd out what can.
        competes = segment.usable if self._approximation in ("prune", "shortlist") else ~segment.blank
        rows = np.flatnonzero(competes[: candidate_count(segment)])
        if not (len(rows) and len(columns)):
            return np.zeros(len(segment))
        problem = Problem.of(segment, self.metric.for_job(segment.job), rows, columns, weights)
        return problem.spread(self._approximated(problem))

    def _approximated(self, problem: Problem) -> Vector:
        random = np.random.default_rng(self.seed)
        match self._approximation:
            case "aggregate":
                return by_aggregation(problem)
            case "centroids":
                return by_centroids(problem, self._setting, random)
            case "complete":
                return by_completion(problem, self._setting, random)
            case "prune":
                return by_pruning(problem, self._setting, random)
        return by_shortlist(problem, self._setting)
