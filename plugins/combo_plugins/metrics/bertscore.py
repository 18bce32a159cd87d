"""BERTScore (Zhang et al. 2020), as the bert-score package computes it. It needs the neural extra."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from combo import Segment
from combo.toolkit import Indices, Matrix, Verdict, at_least, open_bertscore, require_neural


@dataclass(frozen=True)
class BertScore:
    """How well the tokens match a reference's in meaning, up to 1. It equals bert-score's. Needs the neural extra.

    `model` is a Hugging Face name; `path` is a folder to use in its place. `layer` is by default the one that
    bert-score reads in that network, or else three quarters of the way up. `measure` is the F-score or a part.
    """

    model: str = "google-bert/bert-base-multilingual-cased"
    path: Path | None = None
    layer: int | None = None
    measure: Literal["f", "precision", "recall"] = "f"

    name = "BERTScore"
    higher_is_better = True
    needs_references = True
    needs_source = False

    def __post_init__(self) -> None:
        require_neural("bertscore")
        if self.layer is not None:
            at_least(0, self, "layer")

    @property
    def _network(self) -> str:
        return str(self.path or self.model)

    @property
    def _scorer(self) -> Any:
        return open_bertscore(self._network, self.layer)

    def judge(self, segments: Sequence[Segment]) -> list[Verdict]:
        """Of several references, the best counts."""
        tokens = self._scorer.embed(text for each in segments for text in (*each.texts, *each.references))
        verdicts = []
        for segment in segments:
            sides = ([tokens[text] for text in side] for side in (segment.texts, segment.references))
            verdicts.append(self._measured(self._scorer.match(*sides)).max(axis=1).tolist())
        return verdicts

    def pairwise(self, segment: Segment, rows: Indices, columns: Indices) -> Matrix:
        return self._measured(self._scorer.match(*self._tokens(segment, rows, columns)))

    def aggregated(self, segment: Segment, rows: Indices, mixtures: Matrix) -> Matrix:
        matches = []
        for shares in mixtures:
            columns = np.flatnonzero(shares)
            matches.append(self._scorer.match_mixture(*self._tokens(segment, rows, columns), shares[columns]))
        return self._measured(np.concatenate(matches, axis=2))

    def embeddings(self, segment: Segment) -> Matrix:
        """The mean of each text's token vectors."""
        tokens = self._scorer.tokens(segment, np.arange(len(segment)))
        return np.array([each.weights @ each.vectors for each in tokens])

    def files(self) -> list[Path]:
        folder = Path(self._network)
        return [folder] if folder.exists() else []

    def signature(self, reference_count: int) -> str:
        return (
            f"nrefs:{reference_count}|model:{self._network}|layer:{self._scorer.layer}|measure:{self.measure}"
        )

    def _tokens(self, segment: Segment, rows: Indices, columns: Indices) -> tuple[list[Any], list[Any]]:
        both = self._scorer.tokens(segment, np.concatenate([rows, columns]))
        return both[: len(rows)], both[len(rows) :]

    def _measured(self, matches: Matrix) -> Matrix:
        precision, recall = matches
        if self.measure != "f":
            return precision if self.measure == "precision" else recall
        total = precision + recall
        return np.divide(2 * precision * recall, total, out=np.zeros_like(total), where=total != 0)
