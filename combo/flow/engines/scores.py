"""Hypotheses of engines that give token log-probabilities."""

from collections.abc import Sequence

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.flow.engines.protocol import Reply


def scored(text: str, logprobs: Sequence[float]) -> Hypothesis:
    """The total is the mean, as a sum would favour short texts and give one sample its engine's whole vote."""
    if not logprobs:
        return Hypothesis(text)
    features = {"logprob": sum(logprobs), "tokens": float(len(logprobs))}
    return Hypothesis(
        text, score=sum(logprobs) / len(logprobs), features=features, token_scores=tuple(logprobs)
    )


def best_first(attempts: Sequence[Hypothesis | ComboError]) -> Reply:
    """Those that succeeded, or else the first failure. Equal samples all stay, as each is a vote."""
    good = [each for each in attempts if isinstance(each, Hypothesis)]
    if not good:
        return next(each for each in attempts if isinstance(each, ComboError))
    return sorted(good, key=lambda each: (not each.text, -(each.score or 0.0)))
