"""Whether the systems still write as they did in tuning.

A change counts where it is both large and beyond chance. The limits were chosen on the judged sets and the older
WMT sets, to keep false alarms rare.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Mask, Matrix, Vector, median
from combo.flow.profile import Profile, relative_agreement

_ENOUGH_SEGMENTS = 10
_AGREEMENT_CHANGE = 0.05
_LENGTH_CHANGE = 0.06
_SURE_CHANGE = 4.0
"""In standard errors, as is the next."""
_CLEAR = 3.0
_HABITS_KEPT = 0.7
_HABITS_LOST = 0.4
_COPY_AGREEMENT = 0.95
_DISTINCT_AGREEMENT = 0.8
_LOST_AGREEMENT = 0.3
_HABIT_RIDGE = 3.0
_COMMON_TOKEN = 20.0
"""The variance past which a token counts for less, so that one quotation mark does not settle everything."""


class Change(NamedTuple):
    """Of a mean, for each system."""

    amount: Vector
    errors: Vector
    """Its size in standard errors."""

    def beyond(self, limit: float) -> int | None:
        """The system that changed most, if any did by so much."""
        sizes = np.where(self.errors > _SURE_CHANGE, np.abs(self.amount), 0)
        return int(sizes.argmax()) if sizes.max() > limit else None


@dataclass(frozen=True)
class Comparison:
    """Two profiles. The measures are for those whose rows stand for the same systems."""

    tuned: Profile
    now: Profile

    def only(self, rows: Sequence[int]) -> "Comparison":
        return Comparison(self.tuned.only(rows), self.now.only(rows))

    @property
    def agreement(self) -> Change:
        amount = relative_agreement(self.now.agreement - self.tuned.agreement)
        return self._change(amount, self.tuned.agreement_variance, self.now.agreement_variance)

    @property
    def length(self) -> Change:
        """Beside the mean of the others."""
        amount = self.now.lengths - self.tuned.lengths
        return self._change(amount - amount.mean(), self.tuned.length_variance, self.now.length_variance)

    def _change(self, amount: Vector, tuned_variance: Vector, variance: Vector) -> Change:
        # A few segments can show far less variance than there is.
        error = np.sqrt(
            tuned_variance / self.tuned.size + np.maximum(variance, tuned_variance) / self.now.size
        )
        return Change(amount, np.abs(amount) / (error + 1e-6))

    @cached_property
    def habits(self) -> "Habits":
        places = {key: place for place, key in enumerate(self.now.keys.tolist())}
        shared = [(place, places[key]) for place, key in enumerate(self.tuned.keys.tolist()) if key in places]
        before, after = np.array(shared, dtype=int).reshape(-1, 2).T
        uses, variance = _centred(self.tuned.uses[:, before]), self.tuned.use_variance[before]
        chi_square = (uses**2).sum(axis=0) / (len(uses) - 1) / (variance + 1)
        # As James and Stein do: a token on which the systems differ no more than by chance is no habit.
        leanings = uses / (variance + _HABIT_RIDGE) * (1 - 1 / np.maximum(chi_square, 1))
        # Where a habit is gone, the systems no longer differ, so its variance is also judged from the tuning set.
        growth = self.now.uses[:, after].mean(axis=0) / (self.tuned.uses[:, before].mean(axis=0) + 1)
        variance = np.maximum(self.now.use_variance[after], growth * variance)
        return Habits(leanings, _centred(self.now.uses[:, after]), variance)


@dataclass(frozen=True)
class Habits:
    """The words and marks that a system uses more often than the others, or less. Arrays are [system, token]."""

    leanings: Matrix
    """In tuning."""
    uses: Matrix
    """Now, less the mean of the systems."""
    variance: Vector

    def evidence(self, leanings: Matrix, uses: Matrix, noise: float) -> Vector:
        """In standard errors, how far the uses follow the leanings. `noise` times `variance` is theirs."""
        weights = leanings / np.sqrt(1 + self.variance / _COMMON_TOKEN)
        return (weights * uses).sum(axis=-1) / np.sqrt(noise * weights**2 @ self.variance + 1e-9)

    @property
    def kept(self) -> Mask:
        seen, expected = self._own()
        return seen > np.maximum(_CLEAR, _HABITS_KEPT * expected)

    def lost(self) -> int | None:
        """The system that most clearly has other habits, if any has."""
        seen, expected = self._own()
        shortfall = np.where(seen < _HABITS_LOST * expected, _HABITS_KEPT * expected - seen, 0)
        return int(shortfall.argmax()) if shortfall.max() > _CLEAR else None

    def swapped(self) -> tuple[int, int] | None:
        """The two systems that most clearly have each other's habits, if any have."""
        pairs = np.transpose(np.triu_indices(len(self.uses), 1))
        first, second = pairs.T
        leanings = self.leanings[first] - self.leanings[second]
        seen = self.evidence(leanings, self.uses[second] - self.uses[first], noise=2)
        expected = self.evidence(leanings, leanings * self.variance, noise=2)
        seen[seen < _HABITS_KEPT * expected] = 0
        return tuple(pairs[seen.argmax()].tolist()) if seen.max() > _CLEAR else None

    def _own(self) -> tuple[Vector, Vector]:
        """Each system's evidence for its own habits, and what it would be if nothing had changed."""
        # Beside the mean, each system would seem to have the opposite of every other's habits.
        leanings, uses = self.leanings - median(self.leanings), self.uses - median(self.uses)
        noise = 1 - 1 / len(uses)
        seen = self.evidence(leanings, uses, noise)
        expected = self.evidence(leanings, leanings * self.variance, noise)
        # The leanings are shrunk, and the other systems show by how much.
        return seen, expected * np.clip(median(seen / (expected + 1)), 1, 2)


def _centred(uses: Matrix) -> Matrix:
    return uses - uses.mean(axis=0)


def changes(comparison: Comparison, systems: Sequence[str]) -> Iterator[str]:
    """In words. A system that changed shifts the others' measures too, so they are compared again without it."""
    if min(comparison.tuned.size, comparison.now.size) < _ENOUGH_SEGMENTS:
        return
    rows = list(range(len(systems)))
    while len(rows) > 1 and (found := _clearest(comparison.only(rows), [systems[row] for row in rows])):
        blamed, message = found
        yield message
        rows = [row for place, row in enumerate(rows) if place not in blamed]


def _clearest(comparison: Comparison, systems: Sequence[str]) -> tuple[Sequence[int], str] | None:
    """One change, and the systems that it accounts for."""
    pairs = np.triu_indices(len(systems), 1)
    before, after = comparison.tuned.agreement[pairs], comparison.now.agreement[pairs]
    copies = (after > _COPY_AGREEMENT) & (before < _DISTINCT_AGREEMENT)
    for first, second in np.transpose(pairs)[copies].tolist():
        return (first, second), f"{systems[first]} and {systems[second]} are now copies of each other"
    if pair := comparison.habits.swapped():
        first, second = sorted(systems[each] for each in pair)
        return pair, f"{first} writes as {second} did, and {second} as {first} did, as if they were swapped"
    if (after < _LOST_AGREEMENT * before).all():
        return range(len(systems)), "they hardly agree with each other"

    def rivals(place: int) -> str:
        return "the others" if len(systems) > 2 else systems[1 - place]

    if (place := comparison.agreement.beyond(_AGREEMENT_CHANGE)) is not None:
        way = "more" if comparison.agreement.amount[place] > 0 else "less"
        return [place], f"{systems[place]} agrees {way} with the others than it did"
    if (place := comparison.length.beyond(_LENGTH_CHANGE)) is not None:
        way = "longer" if comparison.length.amount[place] > 0 else "shorter"
        return [place], f"{systems[place]} writes {way} translations than it did, beside {rivals(place)}"
    if (place := comparison.habits.lost()) is not None:
        return [place], f"{systems[place]} prefers other words and marks than it did, beside {rivals(place)}"
    return None


def renamed(tuned: Profile, now: Profile, old: Sequence[str], new: Sequence[str]) -> dict[str, str]:
    """For each unknown system that writes as a missing one did, that one's name."""
    if min(tuned.size, now.size) < _ENOUGH_SEGMENTS:
        return {}
    kept = [(old.index(name), place) for place, name in enumerate(new) if name in old]
    habits = Comparison(tuned, now).habits
    leanings, uses = habits.leanings, habits.uses
    if kept:  # The means are of different systems, and those in common are a better baseline.
        leanings = leanings - leanings[[before for before, _ in kept]].mean(axis=0)
        uses = uses - uses[[after for _, after in kept]].mean(axis=0)
    likeness = {
        (before, after): float(habits.evidence(leanings[before], uses[after], noise=1))
        for before in range(len(old))
        for after in range(len(new))
        if old[before] not in new and new[after] not in old
    }
    guesses: dict[int, int] = {}
    for before, after in sorted(likeness, key=likeness.__getitem__, reverse=True):
        if before not in guesses and after not in guesses.values():
            guesses[before] = after
    if len(kept) + len(guesses) < (3 if kept else 2):  # Beside one system, any other has the same habits.
        return {}
    befores, afters = zip(*guesses.items(), *kept, strict=True)
    paired = Comparison(tuned.only(befores), now.only(afters))
    alike = paired.habits.kept & (paired.agreement.errors < _CLEAR) & (paired.length.errors < _CLEAR)
    return {
        new[after]: old[before] for (before, after), same in zip(guesses.items(), alike, strict=False) if same
    }
