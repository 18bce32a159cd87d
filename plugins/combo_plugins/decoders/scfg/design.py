"""What a chart search is made of. A trained model and another decoder's configuration each give one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from combo.base.limits import MAX_CHART_STEPS
from combo.models.lm.mixture import Mixture
from combo.models.lm.search import SearchModel
from combo.smt.rules.table import RuleTable

FROM_THE_START = 0
"""As a `max_span`: any length, but only from the start of the sentence, as a glue grammar has it."""


class Grammar(NamedTuple):
    table: RuleTable
    features: Sequence[str | None]
    """For each column, the feature that it adds to, if any."""
    max_span: int
    per_rule: dict[str, float]


class LmFeature(NamedTuple):
    """A language model as a feature."""

    feature: str
    model: SearchModel
    per_log10: float = math.log(10)

    @property
    def backs_off(self) -> bool:
        return not isinstance(self.model.model, Mixture)


class Limits(NamedTuple):
    pops: int = 50
    rules: int = 50
    beam: float = 8.0
    steps: int = MAX_CHART_STEPS


@dataclass(frozen=True)
class Design:
    """Each `per_` mapping gives the features that one such event adds."""

    grammars: Sequence[Grammar]
    fluencies: Sequence[LmFeature]
    defaults: Mapping[str, float]
    fixed: Mapping[str, float] = field(default_factory=dict)
    """Weights that are not tuned."""
    per_word: dict[str, float] = field(default_factory=dict)
    per_unknown: dict[str, float] = field(default_factory=dict)
    per_piece: dict[str, float] = field(default_factory=dict)
    per_swap: dict[str, float] = field(default_factory=dict)
    """For two neighbouring pieces that change places."""
    swap_span: int = 0
    """The most source words that those two may cover."""
    inputs: Sequence[str] = ()
    """The features that a lattice's arcs add to."""
    constraints: Sequence[str] = ()
    """Labels of the source's tree."""
    goal: str | None = None
    """If given, the grammars have their own glue, and must make this label over the input between <s> and </s>."""
    unknown_labels: Sequence[str] = ("X",)
    unknown_suffix: str = ""
    copy_any: bool = False
    """Whether even a word that has a translation may be copied."""

    @property
    def names(self) -> list[str]:
        """Of all features."""
        events = (self.per_word, self.per_unknown, self.per_piece, self.per_swap)
        groups = [
            *([*filter(None, grammar.features), *grammar.per_rule] for grammar in self.grammars),
            [model.feature for model in self.fluencies],
            *events,
            self.inputs,
            *map(constraint_features, self.constraints),
        ]
        return list(dict.fromkeys(name for group in groups for name in group))


def constraint_features(label: str) -> tuple[str, str]:
    return f"match.{label}", f"cross.{label}"
