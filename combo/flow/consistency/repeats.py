"""A string that comes again in one document and context gets the result of its first occurrence."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from combo.core.combiner import Combiner
from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.risk import HARD
from combo.core.segment import Segment
from combo.core.similarity import pairwise_chrf1
from combo.core.translation import translate
from combo.io.formats.shelf import Shelf
from combo.io.parallel import map_segments

_LEAST_LIKENESS = 0.5
"""In chrF."""


class _First(NamedTuple):
    place: int
    result: Hypothesis
    candidates: list[str]


def with_repeats(plain: Corpus, voiced: Corpus, combiner: Combiner, jobs: int | None) -> Corpus:
    """`voiced` has the segments of `plain`, which is the cheaper to read."""
    keys = np.fromiter(map(_key, plain), np.int64, len(plain))
    distinct, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    repeated = (counts > 1) & (distinct != 0)
    if not repeated.any():
        return voiced
    leads = np.zeros(len(keys), dtype=bool)
    leads[firsts[repeated]] = True
    follows = np.isin(keys, distinct[repeated])
    leaders = (
        segment
        for segment, is_first in zip(voiced, leads[: np.flatnonzero(leads)[-1] + 1], strict=False)
        if is_first
    )
    results = map_segments(partial(_first, combiner), leaders, jobs, "repeated strings", int(leads.sum()))
    shelf = Shelf((key, first) for key, first in zip(keys[leads].tolist(), results, strict=True) if first)

    def segments() -> Iterator[Segment]:
        for segment, key, is_repeated in zip(voiced, keys, follows, strict=False):
            for first in shelf[int(key)] if is_repeated else ():
                if first.place != segment.index and _is_alike(first, segment):
                    segment.voice = replace(segment.voice, repeat=first.result)
            yield segment

    return replace(voiced, segments=segments)


def _key(segment: Segment) -> int:
    """0 for a segment with no source."""
    if not (segment.source or "").strip():
        return 0
    known = ascii((segment.source, segment.document, segment.context)).encode()
    return int.from_bytes(blake2b(known, digest_size=8).digest(), "big", signed=True)


def _first(combiner: Combiner, segment: Segment) -> _First | None:
    """A result that is known to be wrong is not passed on."""
    candidates = [each.written or each.text for each in segment.hypotheses if not each.rank]
    best = translate(combiner, 1, segment)
    if not best.text or best.risk >= HARD:
        return None
    winner = best.nbest[0].hypothesis
    return _First(segment.index, Hypothesis(winner.text, winner.system, origins=winner.origins), candidates)


def _is_alike(first: _First, segment: Segment) -> bool:
    """Engines that all write something new, and mostly agree on it or stray far, know of another context."""
    own = [each.text for each in segment.hypotheses if not each.rank and each.text.strip()]
    if not own or not set(own).isdisjoint([first.result.text, *first.candidates]):
        return True
    if 2 * max(Counter(own).values()) > len(own):
        return False
    both = Segment(list(map(Hypothesis, [first.result.text, *own])))
    return bool(
        pairwise_chrf1(both, np.zeros(1, dtype=np.int64), np.arange(1, len(both))).max() >= _LEAST_LIKENESS
    )
