"""Choosing the sentences to splice, and laying them out for the native search."""

from dataclasses import dataclass
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from combo.base.arrays import Indices, Mask, Vector
from combo.base.ngrams import Numbered
from combo.core.ranking import ranked
from combo.core.segment import Segment
from combo_plugins.decoders.splicing._search import Sentences
from combo_plugins.decoders.splicing.one_voice import off_voice
from combo_plugins.decoders.splicing.seams import Seams
from combo_plugins.decoders.splicing.shapes import Kind

_DIGITS = 12
_LEAST_TRUST = 0.25
"""Of the mean confidence. A sentence below it, perhaps one cut short, excuses no loss."""


@dataclass(frozen=True)
class Inputs:
    rows: Indices
    """Their places in the segment, the most trusted first."""
    confidence: Vector
    spellings: Numbered
    seams: Seams
    native: Sentences

    @property
    def trusted(self) -> Mask:
        return self.confidence >= _LEAST_TRUST * self.confidence.mean()

    @classmethod
    def of(
        cls, segment: Segment, confidence: Vector, most: int, aligner: Any, one_voice: bool = False
    ) -> "Inputs":
        """Equal texts count as one, with their confidence summed. Each system's first goes in before any other."""
        summed: dict[int, float] = {}
        places: dict[str, int] = {}
        # Rounded, since the last digits depend on the order of the systems, and must settle no tie.
        confidence = np.where(confidence > 0, np.maximum(confidence.round(_DIGITS), 10.0**-_DIGITS), 0.0)
        for row in ranked(segment, confidence, (confidence == 0).astype(int))[
            : np.count_nonzero(confidence)
        ].tolist():
            place = places.setdefault(segment.texts[row], row)
            summed[place] = summed.get(place, 0.0) + confidence[row]
        firsts = {places.get(segment.texts[first]) for first in segment.firsts.tolist()}
        chosen = sorted(summed, key=lambda row: (row not in firsts, -summed[row]))[:most]
        rows = np.array(sorted(chosen, key=lambda row: -summed[row]))
        shares = np.array([summed[row] for row in rows.tolist()])
        shares /= shares.sum()
        spellings, words = segment.spellings.only(rows), segment.words.only(rows)
        seams = Seams(spellings, [segment.texts[row] for row in rows], shares)
        if one_voice and (flags := off_voice(segment, rows.tolist())) is not None:
            seams.styles[np.concatenate(flags)] = 0
        fields = (
            spellings.symbols,
            words.symbols,
            seams.kinds >= Kind.STOP,
            seams.gives,
            seams.takes,
            seams.marks,
            seams.roles,
            seams.styles,
        )
        links = _links(aligner, words, segment.job.language)
        return cls(
            rows,
            shares,
            spellings,
            seams,
            Sentences(np.column_stack(fields).astype(np.int32), spellings.offsets, shares, links),
        )


def _links(aligner: Any, words: Numbered, language: str | None) -> Indices:
    if hasattr(aligner, "all_pairs"):
        return aligner.all_pairs(words, language)
    starts = words.offsets.tolist()
    sentences = [[words.vocabulary[word] for word in words.symbols[a:b]] for a, b in pairwise(starts)]
    links = np.full((len(sentences), len(words.symbols)), -1, dtype=np.int32)
    for left, right in permutations(range(len(sentences)), 2):
        for i, j in aligner(sentences[left], sentences[right]):
            links[right, starts[left] + i] = starts[right] + j
    return links
