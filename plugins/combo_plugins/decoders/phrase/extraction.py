"""`combo train phrase`: extracting and scoring phrase pairs (Koehn and others 2003)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from combo.base.arrays import Mask, Vector
from combo.base.errors import ComboError
from combo.io.store import Draft
from combo.smt.aligned import Aligned
from combo.smt.rules.counting import Statistics, build_table
from combo.smt.source import Example
from combo_plugins.decoders.phrase._extract import PhraseExtractor

TABLE = "phrases.table"
PROBABILITIES = ("phrase.backward", "lexical.backward", "phrase.forward", "lexical.forward")
"""Natural logs, in Moses's order. Forward is the target given the source."""
RARITIES = ("phrase.rarity", "source.rarity", "target.rarity")
COUNTS = ("target.count", "source.count", "count")
"""No features: they are kept for export."""
ORIENTATIONS = tuple(
    f"{turn}.{side}" for side in ("before", "after") for turn in ("monotone", "swap", "jump")
)

_ORIENTATION_PRIOR = 0.5
_SPARSE_CLASSES = 50


@dataclass(frozen=True)
class PhraseTraining:
    """Phrases of up to `phrase_length` words, and the `per_source` most frequent translations of each (0 for all)."""

    phrase_length: int = 7
    per_source: int = 100
    smoothing: Literal["kneser-ney", "good-turing", "none"] = "kneser-ney"
    rarity: bool = True
    reordering: bool = True
    distortion_limit: int = 6
    sparse: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.phrase_length <= 20 or self.per_source < 0 or not 0 <= self.distortion_limit <= 30:
            raise ComboError(
                "phrase: phrase_length must be from 1 to 20, per_source at least 0, and distortion_limit from 0 to 30."
            )

    def __call__(self, corpus: Aligned, draft: Draft) -> Mapping[str, Any]:
        runs = corpus.count(partial(extract, self.phrase_length), "extracting phrases")
        score = partial(self.score, copies=corpus.copies)
        build_table(runs, draft.folder / TABLE, corpus.lexicon, score, corpus.scratch, len(ORIENTATIONS))
        classes = {side: f"{side}-classes.tsv" for side in ("source", "target") if self.sparse}
        for side, name in classes.items():
            rows = (f"{word}\t{label}\n" for word, label in corpus.classes(side, _SPARSE_CLASSES).items())
            (draft.folder / name).write_bytes("".join(rows).encode())
        reordering = (
            {"type": "wbe-msd-bidirectional-fe", "columns": ORIENTATIONS} if self.reordering else None
        )
        rarities = RARITIES if self.rarity else ()
        return {
            "tables": [{"file": TABLE, "features": PROBABILITIES + rarities, "reordering": reordering}],
            "weights": dict.fromkeys(rarities, 0.0),
            "distortion_limit": self.distortion_limit,
            "sparse": ["bigrams", "path"] if self.sparse else [],
            "classes": classes or None,
        }

    def score(self, counts: Statistics, copies: int = 1) -> tuple[dict[str, Vector], Mask]:
        backward, forward = self._probabilities(counts)
        logs = (np.log(backward), counts.log_backward, np.log(forward), counts.log_forward)
        columns = dict(zip(PROBABILITIES, logs, strict=True))
        if self.rarity:
            seen = (counts.count, counts.source, counts.target)
            columns |= {
                name: np.exp(1 - np.maximum(each / copies, 1))
                for name, each in zip(RARITIES, seen, strict=True)
            }
        if self.reordering:
            orientations = (counts.extras + _ORIENTATION_PRIOR) / (counts.count + 3 * _ORIENTATION_PRIOR)[
                :, None
            ]
            columns |= dict(zip(ORIENTATIONS, np.log(orientations).T, strict=True))
        columns |= dict(zip(COUNTS, (counts.target, counts.source, counts.count), strict=True))
        ranks = counts.ranks(np.log(forward) + 1e-3 * (counts.log_forward + counts.log_backward))
        return columns, (ranks < self.per_source) | (self.per_source == 0)

    def _probabilities(self, counts: Statistics) -> tuple[Vector, Vector]:
        """Smoothed as in Foster and others (2006)."""
        if self.smoothing != "kneser-ney":
            joint = counts.good_turing(counts.count) if self.smoothing == "good-turing" else counts.count
            return joint / counts.target, joint / counts.source
        discounted = counts.discounted(counts.count)
        types = max(counts.count_of_counts.sum(), 1)
        shared = (counts.count - discounted) * counts.source_types * counts.target_types / types
        joint = np.minimum(discounted + shared, counts.count)
        return joint / counts.target, joint / counts.source


def extract(longest: int, examples: Sequence[Example]) -> bytes:
    extractor = PhraseExtractor(longest)
    for example in examples:
        extractor.add(example.source, example.target, example.links, 1.0)
    return extractor.run()
