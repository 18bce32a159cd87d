"""How the systems write, beside each other: what a model notes in tuning, to know them again in other text.

Each measure compares the systems on the same segments, so that the subject of the text mostly cancels out.
"""

import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import chain

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector, median
from combo.base.text.scripts import text_size
from combo.core.plugins.protocols import State
from combo.core.segment import Segment

MOST_SEGMENTS = 1000
_MOST_TOKENS = 600
_LENGTH_SMOOTHING = 10
_LENGTH_LIMIT = 0.5
"""On a log scale. One line that loops, or is empty, must not outweigh the rest."""


@dataclass(frozen=True, eq=False)
class Profile:
    """Rows go by system."""

    size: int
    """The segments that it was taken from."""
    agreement: Matrix
    """[system, system]: the mean F-score of their word n-grams."""
    agreement_variance: Vector
    """From segment to segment, of `relative_agreement`."""
    lengths: Vector
    """The mean logarithm of a system's length over the median length."""
    length_variance: Vector
    keys: Indices
    """Checksums of the most common tokens."""
    uses: Matrix
    """[system, key]: the segments in which it wrote the token."""
    use_variance: Vector
    """For each key, that of `uses` between the systems if they differed only by chance."""

    @classmethod
    def of(cls, segments: Sequence[Segment], systems: Sequence[str]) -> "Profile | None":
        """None where there is nothing to compare."""
        if len(systems) < 2:
            return None
        firsts = (_firsts(segment, systems) for segment in spread(segments, MOST_SEGMENTS))
        written = [(segment, rows) for segment, rows in firsts if not segment.blank.all()]
        if not written:
            return None
        agreement = np.array([each.word_ngrams.chrf(rows, rows, 1.0) for each, rows in written], dtype=float)
        sizes = np.array([[text_size(each.texts[row]) for row in rows] for each, rows in written])
        logs = np.log(sizes.T + _LENGTH_SMOOTHING)
        lengths = np.clip(logs - median(logs), -_LENGTH_LIMIT, _LENGTH_LIMIT)
        return cls(
            len(written),
            agreement.mean(axis=0),
            relative_agreement(agreement).var(axis=0),
            lengths.mean(axis=1),
            (lengths - lengths.mean(axis=0)).var(axis=1),
            *_uses([[set(each.tokens[row]) for row in rows] for each, rows in written]),
        )

    @classmethod
    def from_arrays(cls, saved: State, systems: int) -> "Profile":
        profile = cls(int(saved["size"]), *(saved[each.name] for each in fields(cls)[1:]))
        tokens = len(profile.keys)
        shapes = [(), (systems, systems), *[(systems,)] * 3, (tokens,), (systems, tokens), (tokens,)]
        arrays = profile.arrays().values()
        if [each.shape for each in arrays] != shapes or not all(np.isfinite(each).all() for each in arrays):
            raise ValueError("the profile does not fit the systems")
        return profile

    def arrays(self) -> State:
        return {name: np.asarray(value) for name, value in vars(self).items()}

    def only(self, rows: Sequence[int]) -> "Profile":
        """Of these systems, in this order."""
        rows = list(rows)
        return Profile(
            self.size,
            self.agreement[np.ix_(rows, rows)],
            self.agreement_variance[rows],
            self.lengths[rows],
            self.length_variance[rows],
            self.keys,
            self.uses[rows],
            self.use_variance,
        )


def spread(segments: Sequence[Segment], most: int) -> Sequence[Segment]:
    return segments[:: len(segments) // (most + 1) + 1]


def first_rows(segment: Segment, systems: Sequence[str]) -> Indices:
    """As `segment.firsts`, which would fix the segment's numbering of the systems."""
    owners = [hypothesis.system for hypothesis in segment.hypotheses]
    return np.array([owners.index(system) for system in systems])


def relative_agreement(agreement: Matrix) -> Matrix:
    """From [..., system, system]: each one's mean agreement with the others, less the mean of those."""
    others = agreement.sum(axis=-1) - agreement.diagonal(axis1=-2, axis2=-1)
    return (others - others.mean(axis=-1, keepdims=True)) / (agreement.shape[-1] - 1)


def _firsts(segment: Segment, systems: Sequence[str]) -> tuple[Segment, Indices]:
    """The segment itself if it has no lists, since its tables serve the combination too."""
    rows = first_rows(segment, systems)
    if len(segment) == len(systems):
        return segment, rows
    return Segment([segment.hypotheses[row] for row in rows]), np.arange(len(rows))


def _uses(written: Sequence[Sequence[set[str]]]) -> tuple[Indices, Matrix, Vector]:
    """From each segment's tokens, by system."""
    count = len(written[0])
    uses = [Counter(chain.from_iterable(own)) for own in zip(*written, strict=True)]
    totals: Counter[str] = Counter()
    disputes: dict[str, int] = {}
    for tokens in written:
        users = Counter(chain.from_iterable(tokens))
        for token, number in users.items():
            if number < count:
                disputes[token] = disputes.get(token, 0) + number * (count - number)
    for own in uses:
        totals.update(own)
    common = sorted(sorted(totals), key=totals.__getitem__, reverse=True)[:_MOST_TOKENS]
    return (
        np.array([zlib.crc32(token.encode(errors="surrogatepass")) for token in common], dtype=np.int64),
        np.array([[own[token] for token in common] for own in uses], dtype=np.float32),
        np.array([disputes.get(token, 0) for token in common], dtype=np.float32) / (count * (count - 1)),
    )
