"""Scores from a pretrained left-to-right language model. They need the neural extra."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from combo.base.arrays import Matrix
from combo.base.errors import ComboError
from combo.core.segment import Segment
from combo.models.neural import require

if TYPE_CHECKING:
    from combo.models.neural.causal import CausalModel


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
        require("the feature 'neural_lm'")
        if not (self.model or self.path):
            raise ComboError("neural_lm needs a network: neural_lm:model=NAME, or neural_lm:path=FOLDER.")

    def network(self) -> "CausalModel":
        from combo.models.neural.causal import open_causal

        return open_causal(str(self.path or self.model))

    def prepare(self, sample: Sequence[Segment]) -> "NeuralLm":
        self.network()
        return self

    def __call__(self, segment: Segment) -> Matrix:
        scores = self.network().scores([text.strip() for text in segment.normalized])
        return np.array([[own.sum(), own.sum() / max(len(own), 1), own.min(initial=0)] for own in scores])
