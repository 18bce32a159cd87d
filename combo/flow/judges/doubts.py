"""Settling how a judge's scores are read, and saying what is odd about them."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from combo.base.arrays import Vector
from combo.base.errors import warn
from combo.core.judgement import Scale
from combo.flow.judges.asking import Asker
from combo.flow.judges.hearing import Sample
from combo.flow.judges.scaling import SURE, ceiling_of, direction_evidence, opposition, scale_of

_WORDS = {1: "higher is better", -1: "lower is better"}
_REMEDY = "To state it, add better=lower or better=higher to its spec."
_FEWEST_CONSTANT = 20


def settled_scales(askers: Sequence[Asker], sample: Sample, expected: Sequence[int]) -> list[Scale]:
    """`expected` has the signs from tuning, if there was any."""
    scales, signed = [], {}
    for place, asker in enumerate(askers):
        scores = sample.of(place)
        sign = _sign(asker, scores, sample.agreements, expected[place] if expected else None)
        scales.append(scale_of(scores, sign))
        signed[asker.name] = [sign * own for own in scores]
        _warn_of_odd_scores(asker.name, scores, sign)
    for first, second in combinations(signed, 2):
        if opposition(signed[first], signed[second]) >= SURE:
            warn(
                f"the judges {first} and {second} rank the translations in opposite ways, and so cancel out. "
                f"One may be read in the wrong direction. {_REMEDY}"
            )
    return scales


def _sign(asker: Asker, scores: Sequence[Vector], agreements: Sequence[float], expected: int | None) -> int:
    """As the judge states it, or as its scores show, or as it was in tuning; or else 1. Says which."""
    if getattr(asker.judge.plugin, "higher_is_better", True) is not None:
        asker.direction = _WORDS[asker.judge.sign]
        return asker.judge.sign
    evidence = direction_evidence(scores, agreements)
    is_sure = abs(evidence) >= SURE
    if is_sure:
        sign = 1 if evidence > 0 else -1
        asker.direction = f"its scores show that {_WORDS[sign]}"
    else:
        sign = expected or 1
        asker.direction = f"{_WORDS[sign]}, as in tuning" if expected else "higher is taken as better"
    judge = f"the judge {asker.name}"
    if sign != (expected or 1):
        warn(f"the scores of {judge} show that {_WORDS[sign]}, so they are read so. {_REMEDY}")
    elif sign * evidence < -1:
        warn(f"{judge} is read as if {_WORDS[sign]}, though its scores hint otherwise. {_REMEDY}")
    elif not (is_sure or expected):
        warn(f"the scores of {judge} do not show their direction, and higher is taken as better. {_REMEDY}")
    return sign


def _warn_of_odd_scores(name: str, scores: Sequence[Vector], sign: int) -> None:
    known = sign * np.concatenate([np.empty(0), *scores])
    known = known[~np.isnan(known)]
    if len(known) < _FEWEST_CONSTANT:
        return
    if not np.ptp(known):
        warn(f"the judge {name} gives every translation the score {sign * known[0]:g}, and so has no say.")
    elif len(strays := known[known > ceiling_of(known)]):
        warn(
            f"{len(strays) / len(known):.1%} of the scores of the judge {name} are far better than all the rest, "
            f"such as {sign * strays.max():g}, and win their segments. If they are on another scale, or are codes "
            "for a failure, correct them or leave them blank."
        )
