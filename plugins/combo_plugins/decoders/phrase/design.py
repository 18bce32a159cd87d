"""What the native search is told about a model, whether Combo trained it or Moses did."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from combo.base.limits import MAX_DISTORTION
from combo.smt.rules.table import RuleTable


class CountFeature(NamedTuple):
    """A feature that counts something, and what it adds for each."""

    feature: str
    value: float


class Orientation(NamedTuple):
    """How a reordering model scores one orientation."""

    feature: str | None = None
    column: int = -1
    otherwise: float = 0.0
    """For a phrase that the model does not list, or if there is no column."""


class Reordering(NamedTuple):
    turns: Sequence[Orientation]
    """Monotone, swap, a jump left and a jump right: from the phrase before, then to the phrase after."""
    table: RuleTable | None = None
    """None if the columns are the phrase table's own."""
    by_target: bool = True
    """False if `table` lists source phrases only."""


class Table(NamedTuple):
    rules: RuleTable
    features: Sequence[str | None]
    """For each column."""
    reorderings: Sequence[Reordering]
    limit: int
    """The most translations of one source phrase; 0 for all."""


class LmFeature(NamedTuple):
    """A language model."""

    feature: str
    handle: object
    unknown: Sequence[CountFeature] = ()
    """Added for each word that the model lacks."""


class Bigrams(NamedTuple):
    """Sparse features named `family:class:class`."""

    family: str
    classes: Mapping[str, str] | None
    """None if each word is a class of its own."""


class Constraint(IntEnum):
    """How a copied token limits reordering."""

    FREE = 0
    ANCHOR = 1
    """It waits until all before it is translated."""
    WALL = 2
    """Nothing crosses it."""


@dataclass(frozen=True)
class Design:
    tables: Sequence[Table]
    language_models: Sequence[LmFeature]
    word: CountFeature
    phrase: CountFeature
    distortion: CountFeature
    unknown: CountFeature
    inputs: Sequence[str]
    """The features that a lattice's arcs may carry."""
    shown: Sequence[str]
    """The dense features that a hypothesis lists, in order."""
    distortion_limit: int
    early_distortion: bool = False
    longest_phrase: int = 250
    copy_reorderings: Sequence[Reordering] = ()
    copy_penalty: float = 0.0
    """Steers the search, but is no part of a score: only translations that copy as the best does are given."""
    drop_unknown: bool = False
    hold: Callable[[str], Constraint] | None = None
    target_bigrams: Bigrams | None = None
    path_bigrams: Bigrams | None = None


class Pruning(NamedTuple):
    pop_limit: int
    """Phrases that are scored in context for each stack."""
    stack_size: int
    beam: float = math.inf
    """How far below the best of its stack a partial translation may score."""


def distortion_limit(stated: int) -> int:
    """A negative one is none, which is the most that the search allows."""
    return stated if 0 <= stated < MAX_DISTORTION else MAX_DISTORTION
