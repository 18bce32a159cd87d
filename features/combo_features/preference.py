"""What readers prefer, learned from their scores or reviews, or from a judge's."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo import Segment
from combo.toolkit import HUMAN_SCORE, Indices, Matrix, State, Vector, carried_over, judges_scores
from combo_features import judges
from combo_features.fullness import fullness
from combo_features.mbr import Support
from combo_features.origin import System
from combo_features.shrinkage import Design, posterior_mean

# The prior, in spreads of the scores within a segment. A judge takes over most of its work.
_AGREEMENT = {False: 0.12, True: 0.06}
_FULLNESS = {False: 8.0, True: 2.0}
_WROTE, _AGREES, _LENGTH, _PUNCTUATION, _WORDS = range(5)
_VARIANCES = np.array([0.03, 0.01, 0.005, 0.001, 0.003])
"""The share of the scores' variance that each group of columns is expected to explain."""
_WIDEST_GAP = 0.15
_SUPPORT = Support()


@dataclass(frozen=True)
class Preference:
    """How much better than its rivals readers would score a hypothesis. 0 unless tuned to scores or reviews.

    A Bayesian regression on who wrote it, how far each system agrees with it, its length, its punctuation and its
    words. With little to learn from, it stays close to the untuned choice.
    """

    columns = ("preference",)
    weights = {"preference": 1.0}

    def __call__(self, segment: Segment) -> Matrix:
        return np.zeros((len(segment), 1))

    def fit(self, segments: Sequence[Segment]) -> State:
        from scipy import sparse

        prior = _prior(segments)
        described = [
            (number, each.features[HUMAN_SCORE], guess, dense, keys)
            for number, segment in enumerate(segments)
            for each, usable, guess, dense, keys in zip(
                segment.hypotheses,
                segment.usable,
                _guesses(prior, segment),
                *segment.cached(_describe),
                strict=True,
            )
            if usable and HUMAN_SCORE in each.features
        ]
        state = {"keys": np.zeros(0, np.int64), "tokens": np.zeros(0), "agreement": prior.agreement}
        if not described:
            return {**state, "systems": prior.systems, "length": np.zeros(1)}
        owners, scores, guesses, dense, keys = zip(*described, strict=True)
        distinct, places = np.unique(np.concatenate(keys), return_inverse=True)
        tokens = sparse.csr_array(
            (np.ones(len(places)), places, np.cumsum([0, *map(len, keys)])), (len(keys), len(distinct))
        )
        count = len(segments[0].job.systems)
        groups = np.repeat([_WROTE, _AGREES, _LENGTH], [count, count, 1])
        groups = np.append(groups, np.where(distinct % 2, _WORDS, _PUNCTUATION))
        design = Design(np.array(dense), tokens, np.array(owners), groups)
        weights = posterior_mean(design, np.array(scores), np.array(guesses), _VARIANCES)
        systems, length, wording = np.split(weights, [2 * count, 2 * count + 1])
        used = np.abs(wording) > 1e-12
        learned = {"systems": prior.systems + systems, "length": length}
        return {**state, **learned, "keys": distinct[used], "tokens": wording[used]}

    def adapt(self, state: State, old_systems: Sequence[str], new_systems: Sequence[str]) -> State:
        wrote, agrees = np.split(state["systems"], 2)
        wrote = carried_over(wrote, old_systems, new_systems)
        agrees = carried_over(agrees, old_systems, new_systems, votes=True)
        return {**state, "systems": np.concatenate([wrote, agrees])}

    def restore(self, state: State) -> "Learned":
        """Models from the first release have no weights for length and agreement."""
        return Learned(
            state["systems"],
            dict(zip(state["keys"].tolist(), state["tokens"].tolist(), strict=True)),
            float(state["length"][0]) if "length" in state else 0.0,
            state.get("agreement", np.zeros(2)),
        )


@dataclass(frozen=True)
class Learned:
    systems: Vector
    tokens: dict[int, float]
    length: float
    agreement: Vector
    """Its weight, and its variance in a typical segment."""

    def __call__(self, segment: Segment) -> Matrix:
        dense, keys = segment.cached(_describe)
        wording = [sum(self.tokens.get(key, 0.0) for key in row.tolist()) for row in keys]
        weight, variance = self.agreement
        general = self.length * dense[:, -1] + weight * _agreement(segment, variance)
        return ((dense[:, :-1] * self.systems).sum(axis=1) + wording + general)[:, None]


def _prior(segments: Sequence[Segment]) -> Learned:
    """Agreement tells which translation of a segment is sound, but not which system is better."""
    job = segments[0].job
    variance = float(np.mean([_deviations(each)[1] for each in segments]))
    weight = _AGREEMENT[bool(job.judges)]
    usable = np.array([each.usable[each.firsts] for each in segments])
    leads = np.array([_agreement(each, variance)[each.firsts] for each in segments]) * usable
    wrote = _FULLNESS[bool(job.judges)] * fullness(segments) - weight * leads.sum(axis=0) / (
        usable.sum(axis=0) + 20
    )
    return Learned(np.append(wrote, np.zeros(len(wrote))), {}, 0.0, np.array([weight, variance]))


def _guesses(prior: Learned, segment: Segment) -> Vector:
    """What the prior and the judges' own columns expect, which is not for this feature to learn."""
    guesses = prior(segment)[:, 0]
    return (
        guesses + judges.WEIGHT * segment.cached(judges_scores).mean(axis=1)
        if segment.job.judges
        else guesses
    )


def _deviations(segment: Segment) -> tuple[Vector, float]:
    """Of the hypotheses' mean chrF with the systems, from the mean of the usable; and their variance."""
    count = len(segment.job.systems)
    support = (segment.cached(_describe)[0][:, count:-1] * segment.job.votes).sum(axis=1)
    if not segment.usable.any():
        return np.zeros(len(segment)), 0.0
    return support - support[segment.usable].mean(), float(support[segment.usable].var())


def _agreement(segment: Segment, typical_variance: float) -> Vector:
    deviations, variance = _deviations(segment)
    return deviations / np.sqrt(variance + typical_variance / 2 + 1e-12)


def _describe(segment: Segment) -> tuple[Matrix, list[Indices]]:
    """Two columns for each system and one for length; and keys for each hypothesis's tokens, odd for words."""
    keys: list[Indices] = [np.array(sorted(set(map(_key, tokens))), np.int64) for tokens in segment.tokens]
    sizes = np.log1p([len(text) for text in segment.texts])
    gaps = (sizes - segment.votes(scale=0) @ sizes).clip(-_WIDEST_GAP, _WIDEST_GAP)
    return np.column_stack([System()(segment), _SUPPORT(segment), gaps]), keys


def _key(token: str) -> int:
    return zlib.crc32(token.encode(errors="surrogatepass")) << 1 | token[0].isalnum()
