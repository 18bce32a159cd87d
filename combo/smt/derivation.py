"""Derivation trees, written as brackets: (S{0-3} (NP{0-2} the house) (V{2-3} stands)).

The leaves are the target's tokens. Each label has the source tokens that it covers, from 0, end excluded.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from combo.base.errors import ComboError

GLUED = "S"
"""The label over pieces that a decoder's own glue joined."""
_PIECE = re.compile(r"\(([^ ()]*)\{(\d{1,9})-(\d{1,9})\}|(\))|([^ ()]+)|\(")


class Applied(NamedTuple):
    """One rule. A derivation lists them children first, in target order."""

    label: str
    """Empty for the decoder's own glue."""
    start: int
    end: int
    target: Sequence[str | None]
    """None stands for the next child."""


def brackets(rules: Iterable[Applied]) -> str:
    """All glue becomes one node at the top."""
    done: list[str] = []
    end = 0
    glued = False
    for label, start, end, target in rules:
        glued = not label
        first = len(done) - target.count(None)
        below = iter(done[first:])
        parts = filter(None, (next(below) if word is None else _escaped(word) for word in target))
        done[first:] = [" ".join(parts) if glued else _node(label, start, end, parts)]
    return _node(GLUED, 0, end, filter(None, done)) if glued else done[0]


def read_brackets(text: str) -> list[Applied]:
    rules: list[Applied] = []
    opened: list[tuple[str, int, int, list[str | None]]] = []
    for piece in _PIECE.finditer(text):
        label, start, end, close, word = piece.groups()
        if start and (opened or not rules):
            opened.append((_plain(label), int(start), int(end), []))
        elif word and opened:
            opened[-1][3].append(_plain(word))
        elif close and opened:
            rules.append(Applied(*opened.pop()))
            if opened:
                opened[-1][3].append(None)
        else:
            break
    else:
        if rules and not opened:
            return rules
    raise ComboError(f"'{text[:60]}' is not a derivation, such as (S{{0-2}} (X{{0-1}} it) works).")


def _node(label: str, start: int, end: int, parts: Iterable[str]) -> str:
    return " ".join([f"({_escaped(label)}{{{start}-{end}}}", *parts]) + ")"


def _escaped(text: str) -> str:
    return text.replace("(", "-LRB-").replace(")", "-RRB-")


def _plain(text: str) -> str:
    return text.replace("-LRB-", "(").replace("-RRB-", ")")
