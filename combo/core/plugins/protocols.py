"""What each kind of plugin must do. docs/develop/plugins.md explains the optional members."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from combo.base.arrays import Matrix, Vector
from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.pool import Pool
from combo.core.segment import Segment

State: TypeAlias = Mapping[str, NDArray[Any]]


class Feature(Protocol):
    """Also has `columns`: a tuple of names, or a method that makes one from the Job."""

    def __call__(self, segment: Segment) -> Matrix:
        """A row for each hypothesis and a column for each name, all finite."""


class Decoder(Protocol):
    """May have `columns`, as a feature does; its hypotheses carry their values in `features`."""

    def __call__(self, segment: Segment, weights: Mapping[str, float]) -> Sequence[Hypothesis]:
        """New hypotheses, the best first."""


class Aligner(Protocol):
    def __call__(self, left: Sequence[str], right: Sequence[str]) -> Sequence[tuple[int, int]]:
        """(left position, right position) links, from 0."""


class Selector(Protocol):
    def __call__(self, segment: Segment, features: Matrix, weights: Vector) -> Vector:
        """A score for each hypothesis; the highest wins."""


class Tuner(Protocol):
    def __call__(self, pool: Pool, start: Vector, random: "np.random.Generator") -> Vector:
        """Weights that do well on the pool, near `start` where the pool says little."""


@runtime_checkable
class Preparing(Protocol):
    def prepare(self, sample: Sequence[Segment]) -> Any:
        """The plugin to use from now on, after a look at the first segments of the input."""


@runtime_checkable
class Learning(Protocol):
    def fit(self, segments: Sequence[Segment]) -> State:
        """What there is to learn from segments with references, as arrays that a model can store."""

    def restore(self, state: State) -> Any:
        """A plugin that applies what was learned."""


def columns_of(plugin: Any, job: Job) -> tuple[str, ...]:
    columns = getattr(plugin, "columns", ())
    return tuple(columns(job) if callable(columns) else columns)


def weights_of(plugin: Any, job: Job) -> Mapping[str, float]:
    weights = getattr(plugin, "weights", {})
    return weights(job) if callable(weights) else weights


def prepared(plugin: Any, sample: Sequence[Segment]) -> Any:
    return plugin.prepare(sample) if isinstance(plugin, Preparing) else plugin
