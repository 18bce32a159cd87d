"""The shape of a rule: its gaps, and its pattern of gaps and words (Iglesias and others 2009)."""

import re
from collections.abc import Sequence
from itertools import groupby

from combo.base.errors import ComboError
from combo.smt.rules.table import GAP, Rule

KINDS = PHRASE, LEXICALISED, ABSTRACT = ("phrase", "lexicalised", "abstract")

_SWAPS = ("X1 w -> w X1", "w X1 -> X1 w", "X1 X2 -> X2 X1", "X1 X2 -> X1 X2")
"""The patterns that Hanneman, Clark and Lavie (2010) keep."""


def rank(rule: Rule) -> int:
    """The number of gaps."""
    return "".join(rule.source).count(GAP)


def kind(rule: Rule) -> str:
    gaps = rank(rule)
    return PHRASE if not gaps else ABSTRACT if gaps == len(rule.source) == len(rule.target) else LEXICALISED


def pattern(rule: Rule) -> str:
    """As in "w X1 -> X1 w", where w is one or more words."""
    gaps = sorted(link for link in rule.links if rule.source[link[0]][0] == GAP)
    sides = []
    for side, symbols in enumerate((rule.source, rule.target)):
        names = {link[side]: f"X{number}" for number, link in enumerate(gaps, 1)}
        sides.append(
            " ".join(name for name, _ in groupby(names.get(place, "w") for place in range(len(symbols))))
        )
    return " -> ".join(sides)


def parse_patterns(texts: Sequence[str]) -> set[str]:
    """Patterns as people write them, spelled as `pattern` spells them."""
    patterns = set[str]()
    for text in texts:
        if text.strip().lower() == "swaps":
            patterns.update(_SWAPS)
            continue
        sides = [re.findall(r"X\d+|\S", side.upper()) for side in text.split("->")]
        gaps = [[symbol for symbol in side if symbol != "W"] for side in sides]
        numbered = [f"X{number}" for number in range(1, len(gaps[0]) + 1)]
        if len(sides) != 2 or not numbered or gaps[0] != numbered or sorted(gaps[1]) != sorted(numbered):
            raise ComboError(
                f"cannot read the pattern '{text}'. Write it as in 'X1 w X2 -> X2 w X1', with w for words and "
                "the source's gaps numbered in order; or write swaps."
            )
        patterns.add(
            " -> ".join(" ".join(name for name, _ in groupby(side)) for side in sides).replace("W", "w")
        )
    return patterns
