"""Letting the judges choose each unit of a splice, as QE-fusion does (Vernikos and Popescu-Belis 2024)."""

from dataclasses import replace

import numpy as np

from combo.core.combiner import Combiner
from combo.core.fusion import judges_scores
from combo.core.segment import Segment

ROUNDS = 2
"""One for single exchanges, and one for all those that gained, together."""


def steered(combiner: Combiner, segment: Segment) -> Segment:
    """A judged segment, with the splices that are to be judged next, and those that have been."""
    assessment = segment.assessment
    assert assessment
    decoder = next(each for each in combiner.decoders if each.steers)
    segment, earlier = combiner.screen(segment), assessment.splices
    if not segment.voters.any():
        return segment
    favourite = int(np.where(segment.voters, judges_scores(segment).mean(axis=1), -np.inf).argmax())
    known = combiner.screen(segment.extended(segment.hypotheses, earlier)) if earlier else segment
    judged = known.usable & ~np.isnan(assessment.scores(known.hypotheses)).all(axis=1)
    values = judges_scores(known, standings=False).mean(axis=1).tolist()
    scores = {
        text: value for text, value, is_judged in zip(known.texts, values, judged, strict=True) if is_judged
    }
    if segment.texts[favourite] not in scores:
        return segment
    weights = decoder.weights_among(combiner.weights)
    splices = decoder.plugin.steered(segment, weights, segment.texts[favourite], scores)
    new = [replace(each, system=decoder.system) for each in splices if each.text not in segment.texts]
    return segment.extended(segment.hypotheses, new)
