"""A decoder that makes new sentences out of the engines' words. Subclasses say which may follow which."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

import numpy as np

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.errors import ComboError
from combo.base.text.normalize import with_ends_of
from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, Unregistered, at_least
from combo.core.segment import Segment
from combo.models.consensus.evidence import spelled_ngrams
from combo.models.lm.opening import open_lm
from combo_plugins.decoders.splicing import scoring
from combo_plugins.decoders.splicing._search import Search
from combo_plugins.decoders.splicing.inputs import Inputs
from combo_plugins.decoders.splicing.mending import Mender
from combo_plugins.decoders.splicing.posterior_decoder import PosteriorDecoder
from combo_plugins.decoders.splicing.proofreading import Proofreader

Found: TypeAlias = tuple[Indices, Indices, Matrix]
"""The splices' positions and offsets, and the path features of the inputs and then of the splices."""

_TRUST_POWER = 4
_WEIGHTS = {
    **{"match1": 0.4, "match2": 0.25, "match3": 0.25, "match4": 0.25, "words": -0.55, "letters": 0.03},
    **{"novel2": -0.35, "novel3": -0.05, "novel4": -0.03, "lm": 0.03},
}


@dataclass
class Splicer(PosteriorDecoder, ABC):
    aligner: str = "match"
    synonyms: Path | None = None
    lm: Path | None = None
    systems: bool = False
    sentences: int = 32
    nbest: int = 12
    beam: int = 5
    guarded: bool = field(default=True, kw_only=True)
    margin: float = field(default=0.1, kw_only=True)

    name: ClassVar[str]
    path_weights: ClassVar[Mapping[str, float]]
    """The features of the search space, in the order of its PathFeatures, with their default weights."""

    def __post_init__(self) -> None:
        at_least(1, self, "sentences", "nbest")
        at_least(0, self, "beam", "margin")
        spec = Spec.parse(self.aligner)
        if self.synonyms:
            if isinstance(spec, Unregistered):
                raise ComboError(
                    f"{self.name}: synonyms cannot be passed to {spec.name}. Make it with its own."
                )
            spec = Spec(spec.name, {**spec.options, "synonyms": self.synonyms})
        self._aligner: Any = installed().create("aligner", spec)
        if self.lm:
            open_lm(self.lm)

    @abstractmethod
    def search(self, search: Search) -> Found: ...

    def columns(self, job: Job) -> tuple[str, ...]:
        return tuple(f"{self.name}.{name}" for name in self._names(job.systems))

    @property
    def weights(self) -> dict[str, float]:
        weights = {**_WEIGHTS, **self.path_weights}
        return {f"{self.name}.{name}": weights.get(name, 0.0) for name in self._names(())}

    def __call__(self, segment: Segment, weights: Mapping[str, float]) -> list[Hypothesis]:
        """The splices, then the segment's own sentences with the same features.

        Values are for each word of a typical sentence, and count from those of the best of its own.
        """
        if not segment.votes().any():
            return []
        model = self.model_for(segment)
        posteriors = model.of(segment)
        inputs = Inputs.of(
            segment, self.confidence(segment, posteriors), self.sentences, self._aligner, self.is_guarded
        )
        scorer = scoring.Scoring(
            segment,
            inputs,
            posteriors,
            model.rates,
            by_system=self.systems,
            lm=open_lm(self.lm) if self.lm else None,
            path_columns=tuple(self.path_weights),
            weights={name.removeprefix(f"{self.name}."): weight for name, weight in weights.items()},
        )
        positions, offsets, paths = self.search(scorer.search)
        if self.is_guarded and len(offsets) > 1:
            found = [positions[start:end].tolist() for start, end in pairwise(offsets.tolist())]
            mend = Mender(
                inputs, [segment.texts[row] for row in inputs.rows.tolist()], segment.voice.language
            )
            positions, offsets = scoring.flattened(
                mend(found, scorer.scores, self.margin * scorer.match_weight)
            )
        values = scorer.relative_features(positions, offsets, paths)
        used = [scorer.names.index(name) for name in self._names(segment.job.systems)]
        columns = self.columns(segment.job)
        rows = (values[:, used] / segment.smoothed_length).tolist()
        features = [dict(zip(columns, row, strict=True)) for row in rows]

        input_texts = {segment.texts[row].strip() for row in inputs.rows.tolist()}
        splices = [
            Hypothesis(text, features=features[place], origins=origins)
            for place, text, origins in self._written(segment, inputs, positions, offsets)
            if text.strip() not in input_texts
        ]
        originals = zip(segment.texts, features[-len(segment) :], strict=True)
        return splices + [Hypothesis(text, features=row) for text, row in originals]

    def _written(
        self, segment: Segment, inputs: Inputs, positions: Indices, offsets: Indices
    ) -> Iterator[tuple[int, str, tuple[str, ...]]]:
        """The place, text and origins of each splice that passes proofreading."""
        rows = inputs.rows.tolist()
        systems = [segment.hypotheses[row].system for row in rows]
        texts, tokens = [segment.texts[row] for row in rows], [segment.tokens[row] for row in rows]
        reader = Proofreader(texts, tokens, inputs.trusted, self.keeps_length)
        flat, owners = positions.tolist(), inputs.spellings.owners.tolist()
        for place, (start, end) in enumerate(pairwise(offsets.tolist())):
            path = flat[start:end]
            text = inputs.seams.text(path)
            if reader.accepts(text, [inputs.seams.tokens[p] for p in path]):
                yield place, with_ends_of(segment.source or "", text), tuple(systems[owners[p]] for p in path)

    @property
    def is_guarded(self) -> bool:
        return self.guarded

    @property
    def restyles(self) -> bool:
        return self.is_guarded

    @property
    def keeps_length(self) -> bool:
        return True

    def confidence(self, segment: Segment, posteriors: Vector) -> Vector:
        """Each hypothesis's vote, weighted by how likely its n-grams are."""
        votes, lengths = segment.votes(), segment.lengths
        likely = (
            segment.cached(spelled_ngrams).sums(posteriors).sum(axis=1) / (lengths + votes @ lengths) + 1e-3
        )
        return np.where(votes > 0, np.maximum(votes * (likely / likely.max()) ** _TRUST_POWER, 1e-12), 0.0)

    def _names(self, systems: Sequence[str]) -> tuple[str, ...]:
        names = scoring.column_names(systems if self.systems else (), with_lm=bool(self.lm))
        return (*names, *self.path_weights)
