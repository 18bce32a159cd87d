"""COMET and CometKiwi (Rei et al. 2020, 2022), from Unbabel's checkpoints. They need the neural extra."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from combo import ComboError, Segment
from combo.toolkit import Indices, Matrix, Vector, comet_checkpoint, open_comet, require_neural
from combo_plugins.metrics.learned import LearnedMetric, Triple


@dataclass(frozen=True)
class Comet(LearnedMetric):
    """COMET, or with `qe=true` CometKiwi, which reads no reference. Needs the neural extra.

    `model` is a Hugging Face name, by default Unbabel/wmt22-comet-da or Unbabel/wmt22-cometkiwi-da; `path` is a
    folder or a checkpoint to use in its place. A model that can read a reference needs one, unless `qe=true`,
    which a --judge takes by default.
    """

    higher_is_better = True

    def __post_init__(self) -> None:
        require_neural("comet")

    @property
    def name(self) -> str:
        return "COMET" if self.needs_references else "COMET-QE"

    @property
    def default_model(self) -> str:
        return "Unbabel/wmt22-cometkiwi-da" if self.qe else "Unbabel/wmt22-comet-da"

    @property
    def needs_references(self) -> bool:
        if not (self.model or self.path):
            return not self.qe
        reads_references = "ref" in self._checkpoint.inputs
        if self.qe and not self._checkpoint.can_do_without_references:
            raise ComboError(
                f"{self.network} needs a reference. Leave out qe=true, or choose {self.default_model}."
            )
        if self.qe is False and not reads_references:
            raise ComboError(
                f"{self.network} reads no reference. Leave out qe=false, or choose {self.default_model}."
            )
        return reads_references and not self.qe

    @property
    def needs_source(self) -> bool:
        return not (self.model or self.path) or "src" in self._checkpoint.inputs

    @property
    def can_do_without_references(self) -> bool:
        return not (self.model or self.path) or self._checkpoint.can_do_without_references

    def scores(self, triples: Sequence[Triple]) -> Vector:
        return self._scorer.scores(triples)

    # Only a model that embeds the reference apart has the next three. With another, `hasattr` is false.

    @property
    def pairwise(self) -> Callable[[Segment, Indices, Indices], Matrix]:
        self._check_embeds()
        return lambda segment, rows, columns: self._against(segment, rows, self._embedded(segment, columns))

    @property
    def embeddings(self) -> Callable[[Segment], Matrix]:
        """A row for each hypothesis."""
        self._check_embeds()
        return lambda segment: self._embedded(segment, np.arange(len(segment)))

    @property
    def against_embeddings(self) -> Callable[[Segment, Indices, Matrix], Matrix]:
        """The utility of each of the rows with each embedding as its reference."""
        self._check_embeds()
        return self._against

    @property
    def _checkpoint(self) -> Any:
        return comet_checkpoint(self.network)

    @property
    def _scorer(self) -> Any:
        return open_comet(self.network)

    def _check_embeds(self) -> None:
        if not self.needs_references or (
            (self.model or self.path) and not self._checkpoint.embeds_references
        ):
            raise AttributeError(f"{self.network} does not embed references")

    def _against(self, segment: Segment, rows: Indices, references: Matrix) -> Matrix:
        translations = self._embedded(segment, rows)
        source = segment.cached(self._known)[segment.source or ""]
        return self._scorer.pairwise(source, translations, np.asarray(references))

    def _embedded(self, segment: Segment, places: Indices) -> Matrix:
        """Each text is embedded when it is first asked for, and then kept with its segment."""
        if segment.source is None:
            raise ComboError("COMET compares each translation with its source. Give it with -s.")
        known = segment.cached(self._known)
        texts = [segment.texts[place] for place in places]
        if new := [text for text in (segment.source, *texts) if text not in known]:
            known.update(self._scorer.embed(new))
        return np.array([known[text] for text in texts]).reshape(len(texts), len(known[segment.source]))

    def _known(self, segment: Segment) -> dict[str, Vector]:
        return {}
