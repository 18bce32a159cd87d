"""A feature, a decoder, an aligner, a selector and a tuner for Combo. Copy them to start your own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from combo import ComboError, Hypothesis, Pool, Register, Segment, hookimpl


@dataclass(frozen=True)
class Glossary:
    """How many of the source's terms a hypothesis fails to translate as the glossary says.

    Each line of the file holds a source term, a tab and its translation.
    """

    path: Path

    columns = ("glossary.missed",)
    weights = {"glossary.missed": -1.0}

    def __post_init__(self) -> None:
        if not self.path.is_file():
            raise ComboError(f"{self.path}: there is no such glossary.")

    @cached_property
    def terms(self) -> list[tuple[str, str]]:
        return [line.lower().partition("\t")[::2] for line in self.path.read_text("utf-8").splitlines()]

    def __call__(self, segment: Segment) -> np.ndarray:
        wanted = [target for term, target in self.terms if term in (segment.source or "").lower()]
        return np.array(
            [[sum(target not in text.lower() for target in wanted)] for text in segment.texts], float
        )


@dataclass(frozen=True)
class Replace:
    """Offers each hypothesis again, with one wording replaced by another."""

    old: str
    new: str

    def __call__(self, segment: Segment, weights: Mapping[str, float]) -> list[Hypothesis]:
        return [Hypothesis(text.replace(self.old, self.new)) for text in segment.texts if self.old in text]


@dataclass(frozen=True)
class Identical:
    """Links equal words."""

    def __call__(self, left: Sequence[str], right: Sequence[str]) -> list[tuple[int, int]]:
        return [(i, j) for i, word in enumerate(left) for j, other in enumerate(right) if word == other]


@dataclass(frozen=True)
class Fitting:
    """The linear model, less a point for each character past `width`."""

    width: int = 42

    def __call__(self, segment: Segment, features: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return features @ weights - np.array([max(len(text) - self.width, 0) for text in segment.texts])


@dataclass(frozen=True)
class Guess:
    """The best of some random points near the start."""

    tries: int = 200

    def __call__(self, pool: Pool, start: np.ndarray, random: np.random.Generator) -> np.ndarray:
        return max([start, *(start + random.normal(size=(self.tries, len(start))))], key=pool.evaluate)


@hookimpl
def register_features(register: Register) -> None:
    register("glossary", Glossary)


@hookimpl
def register_decoders(register: Register) -> None:
    register("replace", Replace)


@hookimpl
def register_aligners(register: Register) -> None:
    register("identical", Identical)


@hookimpl
def register_selectors(register: Register) -> None:
    register("fitting", Fitting)


@hookimpl
def register_tuners(register: Register) -> None:
    register("guess", Guess)
