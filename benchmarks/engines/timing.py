"""Timing decoders on the test set."""

import sys
from collections.abc import Iterable, Sequence
from statistics import median
from typing import NamedTuple

from benchmarks.common import measure, table
from benchmarks.engines.multi30k import Argument, bleu

_BROKEN = 20
"""BLEU. Moses's scripts go on with an empty table if one of its programs is missing."""


class Timing(NamedTuple):
    decoder: str
    model: str
    pop_limit: int
    bleu: float
    seconds: float
    cpu_seconds: float


def timed(decoder: str, model: str, pop_limit: int, command: Sequence[Argument], runs: int = 3) -> Timing:
    """The median of the runs, with start-up."""
    seconds, cpu_seconds, _, texts = zip(*(measure(*command) for _ in range(runs)), strict=True)
    if (score := bleu(texts[0])) < _BROKEN:
        sys.exit(f"{decoder} scores {score:.2f} BLEU, so its model is broken. Is all of Moses built?")
    return Timing(decoder, model, pop_limit, score, median(seconds), median(cpu_seconds))


def show_timings(timings: Iterable[Timing]) -> None:
    rows = ([*each[:3], *(f"{figure:.2f}" for figure in each[3:])] for each in timings)
    table(["decoder", "model", "pop limit", "BLEU", "s", "CPU s"], rows)
