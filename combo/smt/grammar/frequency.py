"""How often a rule was seen, as its features tell."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from combo.base.arrays import Vector
from combo.base.errors import unknown
from combo.smt.grammar.features import FREQUENCY
from combo.smt.rules.table import Rule

_LEAST, _MOST = 1e-6, 1e15

# Combo's, cdec's and Thrax's: from a value to a count, and back.
_SCALES: dict[str, tuple[Callable[[float], float], Callable[[Vector], Vector]]] = {
    FREQUENCY: (lambda value: math.exp(min(value, 40)), np.log),
    "CountEF": (lambda value: 10 ** min(value, 20) - 1, lambda counts: np.log10(1 + counts)),
    "RarityPenalty": (lambda value: 1 - math.log(max(abs(value), 1e-300)), lambda counts: np.exp(1 - counts)),
}


@dataclass(frozen=True)
class Frequency:
    name: str
    column: int
    to_count: Callable[[float], float]
    to_values: Callable[[Vector], Vector]

    def __call__(self, rule: Rule) -> float:
        return min(max(self.to_count(rule.values[self.column]), _LEAST), _MOST)


def frequency(columns: Sequence[str], named: str | None = None) -> Frequency | None:
    """`named` is a feature that holds plain counts. Without it, one of the usual ones is looked for."""
    if named is not None and named not in columns:
        raise unknown("feature of the grammar", named, columns)
    name = named or next((name for name in _SCALES if name in columns), None)
    if name is None:
        return None
    # Joshua's features without names are read negated.
    sign = -1 if name.startswith("tm_") else 1
    return Frequency(name, columns.index(name), *_SCALES.get(name, (abs, lambda counts: sign * counts)))


def once(_: Rule) -> float:
    return 1.0
