"""Scores from a pretrained left-to-right language model. They need the neural extra."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from combo import ComboError, Segment
from combo.toolkit import Matrix, open_neural_lm, require_neural


@dataclass(frozen=True)
class NeuralLm:
    """Natural log-probabilities from a language model such as GPT-2. Needs the neural extra.

    The columns: the total, the mean for each token, and the least of a token. `model` is the Hugging Face name
    of a model that knows the target language; `path` is a folder to use in its place.
    """

    model: str | None = None
    path: Path | None = None

    batched = True
    columns = ("neural_lm.total", "neural_lm.mean", "neural_lm.least")
    weights = {"neural_lm.mean": 0.02}

    def __post_init__(self) -> None:
        require_neural("the feature 'neural_lm'")
        if not (self.model or self.path):
            raise ComboError("neural_lm needs a network: neural_lm:model=NAME, or neural_lm:path=FOLDER.")

    def prepare(self, sample: Sequence[Segment]) -> "NeuralLm":
        open_neural_lm(str(self.path or self.model))
        return self

    def __call__(self, segment: Segment) -> Matrix:
        network = open_neural_lm(str(self.path or self.model))
        scores = network.scores([text.strip() for text in segment.normalized])
        return np.array(
            [[each.sum(), each.sum() / max(len(each), 1), each.min(initial=0)] for each in scores]
        )
