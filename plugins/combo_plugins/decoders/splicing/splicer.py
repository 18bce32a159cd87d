"""A decoder that makes new sentences out of the engines' words. Subclasses say which may follow which."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from combo.base.arrays import Indices, Vector
from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.plugins.protocols import State
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, Unregistered, at_least
from combo.core.segment import Segment
from combo.models.consensus.evidence import spelled_ngrams
from combo.models.consensus.posteriors import NgramPosteriors
from combo.models.lm.opening import open_lm
from combo_plugins.decoders.splicing import scoring
from combo_plugins.decoders.splicing._search import Search
from combo_plugins.decoders.splicing.inputs import Inputs
from combo_plugins.decoders.splicing.proofreading import Proofreader

if TYPE_CHECKING:
    from combo_plugins.decoders.splicing._search import Found

_TRUST_POWER = 4
_WEIGHTS = {
    **{"match1": 0.4, "match2": 0.25, "match3": 0.25, "match4": 0.25, "words": -0.55, "letters": 0.03},
    **{"novel2": -0.35, "novel3": -0.05, "novel4": -0.03, "lm": 0.03},
}


@dataclass
class Splicer(ABC):
    aligner: str = "match"
    synonyms: Path | None = None
    lm: Path | None = None
    systems: bool = False
    sentences: int = 32
    nbest: int = 12
    beam: int = 5
    posteriors: NgramPosteriors | None = field(default=None, init=False, repr=False)

    splices = True
    name: ClassVar[str]
    path_weights: ClassVar[Mapping[str, float]]
    """The features of the search space, in the order of its PathFeatures, with their default weights."""

    def __post_init__(self) -> None:
        at_least(1, self, "sentences", "nbest")
        at_least(0, self, "beam")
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
    def search(self, search: Search) -> "Found": ...

    def columns(self, job: Job) -> tuple[str, ...]:
        return tuple(f"{self.name}.{name}" for name in self._names(job.systems))

    @property
    def weights(self) -> dict[str, float]:
        weights = {**_WEIGHTS, **self.path_weights}
        return {f"{self.name}.{name}": weights.get(name, 0.0) for name in self._names(())}

    def prepare(self, sample: Sequence[Segment]) -> "Splicer":
        return self if self.posteriors else self._believing(NgramPosteriors.estimate(sample))

    fit = staticmethod(NgramPosteriors.fit)

    def restore(self, state: State) -> "Splicer":
        return self._believing(NgramPosteriors.restore(state))

    def __call__(self, segment: Segment, weights: Mapping[str, float]) -> list[Hypothesis]:
        """The splices, then the segment's own sentences with the same features.

        Values are for each word of a typical sentence, and count from those of the best of its own.
        """
        if not segment.votes().any():
            return []
        posteriors = self.posteriors or NgramPosteriors.estimate([segment])
        chances = posteriors.chances(segment)
        inputs = Inputs.of(segment, self.confidence(segment, chances), self.sentences, self._aligner)
        own_weights = {name.removeprefix(f"{self.name}."): weight for name, weight in weights.items()}
        path_columns = (*self.path_weights, "", "")[:3]
        lm = open_lm(self.lm) if self.lm else None
        scorer = scoring.Scoring(
            segment, inputs, chances, posteriors.rates, self.systems, lm, path_columns, own_weights
        )
        positions, offsets, paths = self.search(scorer.search)

        # A sentence that was not spliced has no path, and is given the worst of those that were.
        vector, count = np.array([own_weights.get(name, 0.0) for name in scorer.names]), len(inputs.rows)
        places = {segment.texts[row]: place for place, row in enumerate(inputs.rows.tolist())}
        worst = int(np.argmin(paths[:count] @ vector[-3:]))
        own_paths = paths[[places.get(text, worst) for text in segment.texts]]
        own = scorer.features(segment.spellings.symbols, segment.spellings.offsets, own_paths)
        made = scorer.features(inputs.spellings.symbols[positions], offsets, paths[count:])
        pivot = own[inputs.rows[np.argmax(own[inputs.rows] @ vector)]]
        kept = [scorer.names.index(name) for name in self._names(segment.job.systems)]
        rows = ((np.vstack([made, own]) - pivot)[:, kept] / (segment.typical_length + 1)).tolist()

        columns = self.columns(segment.job)
        features = [dict(zip(columns, row, strict=True)) for row in rows]
        splices = [
            Hypothesis(text, features=features[place], origins=origins)
            for place, text, origins in self._written(segment, inputs, positions, offsets)
            if text not in places
        ]
        own_features = zip(segment.texts, features[len(made) :], strict=True)
        return splices + [Hypothesis(text, features=values) for text, values in own_features]

    def _written(
        self, segment: Segment, inputs: Inputs, positions: Indices, offsets: Indices
    ) -> Iterator[tuple[int, str, tuple[str, ...]]]:
        """The place, text and origins of each splice that passes proofreading."""
        rows = inputs.rows.tolist()
        systems = [segment.hypotheses[row].system for row in rows]
        texts, tokens = [segment.texts[row] for row in rows], [segment.tokens[row] for row in rows]
        reader = Proofreader(texts, tokens, inputs.confidence, self.keeps_length)
        flat, owners = positions.tolist(), inputs.spellings.owners.tolist()
        for place, (start, end) in enumerate(pairwise(offsets.tolist())):
            path = flat[start:end]
            text = inputs.seams.text(path)
            if reader.accepts(text, [inputs.seams.tokens[p] for p in path]):
                yield place, text, tuple(systems[owners[p]] for p in path)

    @property
    def keeps_length(self) -> bool:
        return True

    def confidence(self, segment: Segment, chances: Vector) -> Vector:
        """Each hypothesis's vote, weighted by how likely its n-grams are."""
        votes, lengths = segment.votes(), segment.lengths
        likely = segment.cached(spelled_ngrams).sums(chances).sum(axis=1) / (lengths + votes @ lengths) + 1e-3
        return np.where(votes > 0, np.maximum(votes * (likely / likely.max()) ** _TRUST_POWER, 1e-12), 0.0)

    def _names(self, systems: Sequence[str]) -> tuple[str, ...]:
        grams = scoring.GRAM_COLUMNS + scoring.system_columns(systems) * self.systems
        surface = scoring.SYMBOL_COLUMNS + scoring.SEARCH_COLUMNS + scoring.LM_COLUMNS * bool(self.lm)
        return (*grams, *surface, *self.path_weights)

    def _believing(self, posteriors: NgramPosteriors) -> "Splicer":
        changed = copy(self)
        changed.posteriors = posteriors
        return changed
