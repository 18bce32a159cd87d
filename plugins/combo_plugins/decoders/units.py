"""Splicing by whole sentences, clauses and closed spans."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from combo.core.hypothesis import Hypothesis
from combo.core.plugins.spec import at_least
from combo.core.segment import Segment
from combo.models.consensus.evidence import ORDER
from combo.models.consensus.posteriors import WORD_COST
from combo_plugins.decoders.splicing.cuts import Level
from combo_plugins.decoders.splicing.exchanges import Exchange, best_choices
from combo_plugins.decoders.splicing.posterior_decoder import PosteriorDecoder
from combo_plugins.decoders.splicing.unit_scores import COLUMNS, token_values
from combo_plugins.decoders.splicing.unit_splices import UnitSplices

_ROUNDING = 1e-9
_JUDGES_MARGIN = 0.1
"""In the judges' spreads: what an exchange must gain to be kept."""


@dataclass
class Units(PosteriorDecoder):
    """Gives the best translation its rivals' better sentences, clauses, and words that nothing else depends on.

    `smallest` is the least unit. Each seam must gain `margin` expected matches. With a judge, up to `judge_calls`
    splices of a segment are put to it. docs/combine/splicing.md has the rules.
    """

    smallest: Level = "span"
    sentences: int = 8
    nbest: int = 2
    margin: float = 0.1
    judge_calls: int = 12

    restyles = True
    columns = tuple(f"units.{name}" for name in COLUMNS)
    weights = dict(zip(columns, (*[1 / ORDER] * ORDER, -WORD_COST, 0.0), strict=True))

    def __post_init__(self) -> None:
        at_least(1, self, "sentences", "nbest")
        at_least(2, self, "judge_calls")
        at_least(0, self, "margin")

    def __call__(self, segment: Segment, weights: Mapping[str, float]) -> list[Hypothesis]:
        """The splices that beat every system's sentence, then those sentences with the same features.

        Values are for each word of a typical sentence, and count from those of the best.
        """
        if not segment.votes().any() or not segment.lengths.any():
            return []
        splices = self._splices(segment, weights)
        exchanges = splices.exchanges(self.sentences, self.smallest)
        gains = {
            each: gain
            for each, gain in zip(exchanges, splices.gains(exchanges), strict=True)
            if gain > _ROUNDING and splices.is_borne_out(each) and splices.keeps_structure(each)
        }
        best = map(splices.spliced, best_choices(list(gains), list(gains.values()), self.nbest))
        return [*filter(None, best), *splices.originals()]

    def steered(
        self, segment: Segment, weights: Mapping[str, float], favourite: str, scores: Mapping[str, float]
    ) -> list[Hypothesis]:
        """For the judges: the favourite with one unit exchanged; and once those have `scores`, with all that gained."""
        splices = self._splices(segment, weights)
        exchanges = splices.exchanges(self.sentences, self.smallest, favourite)
        trials: dict[Exchange, Hypothesis] = {}
        for _, exchange in sorted(zip(splices.gains(exchanges), exchanges, strict=True), reverse=True):
            if len(trials) == self.judge_calls - 1:
                break
            if splices.keeps_structure(exchange) and (trial := splices.spliced([exchange])):
                trials[exchange] = trial
        least = scores[favourite] + _JUDGES_MARGIN
        gains = {
            each: scores[trial.text] - least
            for each, trial in trials.items()
            if scores.get(trial.text, least) > least
        }
        best = map(splices.spliced, best_choices(list(gains), list(gains.values()), 1))
        return list({each.text: each for each in (*trials.values(), *filter(None, best))}.values())

    def _splices(self, segment: Segment, weights: Mapping[str, float]) -> UnitSplices:
        vector = np.array([weights.get(column, 0.0) for column in self.columns])
        return UnitSplices(
            segment, token_values(segment, self.model_for(segment)), self.columns, vector, self.margin
        )
