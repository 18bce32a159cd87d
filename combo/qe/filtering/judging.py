"""Cleaning a bitext (Denkowski, Hanneman and Lavie 2012): rules, then a threshold on each of several measures."""

import math
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError, warn
from combo.base.progress import stage, track
from combo.base.text.normalize import fold
from combo.base.text.scripts import detect_script
from combo.io import texts
from combo.io.parallel import map_ordered
from combo.models.align.model import load
from combo.models.align.text import Shard, Tokenization, shards
from combo.models.lm.mismatch import SAMPLE_LINES, check_fit
from combo.models.lm.opening import open_lm
from combo.options.shared import AnyPath
from combo.qe.filtering.measures import MEASURES, Models, sizes
from combo.qe.filtering.norms import Norms
from combo.qe.filtering.rules import SIDES, Fault, Rules, Split, own_text, unfinished

Pairs: TypeAlias = texts.Pairs | Collection[tuple[str, str]]

_FEWEST_PAIRS = 50
_ENOUGH_PAIRS = 5_000
_NORM_PAIRS = 20_000
_CUT_SHARE = 0.4
"""A side that is unfinished too need only be short by this share of the usual deviations."""


class Verdict(NamedTuple):
    line: int
    """From 1."""
    source: str
    target: str
    fault: Fault | None
    """Why the pair is dropped. None if it is kept."""


def filter_pairs(
    pairs: Pairs,
    *,
    dev: Pairs | None = None,
    aligner: AnyPath | None = None,
    source_lm: AnyPath | None = None,
    target_lm: AnyPath | None = None,
    deviations: float = 2.5,
    most_tokens: int = 250,
    sample: int = 100_000,
    tokenized: bool = False,
    jobs: int | None = 1,
) -> Iterator[Verdict]:
    """A verdict on each pair, in order. Memory grows with `sample`, and not with `pairs`, which is read thrice.

    The models that are not given are trained on the sample, twice over: each half judges the other, so that no
    pair vouches for itself. The norms come from `dev`, which is clean text, or else from the sample.
    """
    if not (deviations > 0 and most_tokens > 0 and sample >= _FEWEST_PAIRS):
        raise ComboError(
            f"--deviations and --max-tokens must be above 0, and --sample at least {_FEWEST_PAIRS}."
        )
    lms = tuple(None if path is None else Path(path) for path in (source_lm, target_lm))
    given = Models(None if aligner is None else load(aligner), lms)
    step = max(math.ceil(len(pairs) / sample), 1)
    tokenization = Tokenization(tokenized)
    with tempfile.TemporaryDirectory(prefix="combo-") as folder:
        drawn = _split(track(islice(pairs, 0, None, step), "sampling"), tokenization)
        clean = None if dev is None else _split(dev, tokenization)
        rules = Rules(most_tokens, [_script(clean or drawn, side) for side in (0, 1)])
        _check_models(given, drawn[:SAMPLE_LINES])
        halves = [[pair for pair in drawn[half::2] if not rules(pair)] for half in (0, 1)]
        judges = _judges(given, halves, Path(folder), jobs)
        if clean is not None:
            halves = [[pair for pair in clean[half::2] if not rules(pair)] for half in (0, 1)]
        task = _Judge(tokenization, rules, judges, _norms(judges, halves, dev is not None), deviations, step)
        del drawn, clean, halves
        faults = chain.from_iterable(map_ordered(task, shards(pairs), jobs))
        for line, (pair, fault) in enumerate(
            track(zip(pairs, faults, strict=True), "filtering", len(pairs)), 1
        ):
            yield Verdict(line, *pair, fault)


@dataclass(frozen=True)
class _Judge:
    tokenization: Tokenization
    rules: Rules
    judges: Sequence[Models]
    norms: Norms | None
    deviations: float
    step: int

    def __call__(self, shard: Shard) -> list[Fault | None]:
        pairs = _split(shard.pairs, self.tokenization)
        faults = list(map(self.rules, pairs))
        for half, models in enumerate(self.judges):
            places = [
                place
                for place, fault in enumerate(faults)
                if not fault and (shard.line - 1 + place) // self.step % 2 == half
            ]
            if self.norms and places:
                shortfalls = self.norms.shortfalls(*_measured(models, [pairs[place] for place in places]))
                for place, row in zip(places, shortfalls.tolist(), strict=True):
                    faults[place] = self._worst(pairs[place], row)
        return faults

    def _worst(self, pair: Split, shortfalls: list[float]) -> Fault | None:
        side = unfinished(pair)
        if side is not None and shortfalls[side] > _CUT_SHARE * self.deviations:
            return Fault("truncated", f"the {SIDES[side]} is short, and does not end its sentence")
        shortfall, measure = max(
            zip(shortfalls, MEASURES, strict=True), key=lambda each: each[0] - each[1].slack
        )
        if shortfall - measure.slack > self.deviations:
            return Fault(measure.reason, f"{measure.meaning} ({shortfall:.1f} deviations)")
        return None


def _split(pairs: Iterable[Any], tokenization: Tokenization) -> list[Split]:
    def words(text: str) -> list[str]:
        return list(map(fold, tokenization.split(text)))

    return [Split((source, target), (words(source), words(target))) for source, target in pairs]


def _script(pairs: Sequence[Split], side: int) -> str | None:
    return detect_script("".join(own_text(pair, side)[:100] for pair in pairs[:: len(pairs) // 2000 + 1]))


def _check_models(given: Models, pairs: Sequence[Split]) -> None:
    if given.aligner and pairs:
        given.aligner.check_coverage(given.aligner.coverage(given.aligner.encode([p.texts for p in pairs])))
    for side, path in enumerate(given.lms):
        if path:
            check_fit(open_lm(path), [pair.texts[side] for pair in pairs], path.name)


def _judges(given: Models, halves: Sequence[Sequence[Split]], folder: Path, jobs: int | None) -> list[Models]:
    """For each half, models that have not seen it."""
    size = sum(map(len, halves))
    if size < _ENOUGH_PAIRS and not given.aligner:
        warn(
            f"{size:,} pairs are few to learn from, so some faults will be missed. A model given with --aligner helps."
        )
    if 2 * min(map(len, halves)) < _FEWEST_PAIRS:
        return [given, given]
    with stage("learning"):
        return [given.completed(halves[1 - half], folder / str(half), jobs) for half in (0, 1)]


def _norms(judges: Sequence[Models], halves: Sequence[Sequence[Split]], clean: bool) -> Norms | None:
    if (size := sum(map(len, halves))) < _FEWEST_PAIRS:
        lack = f"it takes {_FEWEST_PAIRS} sound pairs to tell what is normal"
        if clean:
            raise ComboError(f"{lack}, and the dev text has {size}. Give more, or leave it out.")
        warn(f"{lack}, so only the rules are applied. Give clean pairs with --dev-source and --dev-target.")
        return None
    thinned = (half[:: size // _NORM_PAIRS + 1] for half in halves)
    lengths, values = zip(*map(_measured, judges, thinned), strict=True)
    return Norms.of(np.concatenate(lengths), np.concatenate(values), clean)


def _measured(models: Models, pairs: Sequence[Split]) -> tuple[Vector, Matrix]:
    """By the longer side, so that a pair which lost part of the other is held to the norms of what it was."""
    return np.log(sizes(pairs).max(axis=1)), models(pairs)
