"""A fine-tuned encoder as one of an estimator's regressors. It needs the neural extra."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError
from combo.base.text.normalize import normalize
from combo.core.plugins.protocols import State
from combo.core.plugins.spec import at_least
from combo.models.neural import require
from combo.qe.regressors import Examples

if TYPE_CHECKING:
    from combo.models.neural.regressor import Regressor

_last: list[tuple[State, "Regressor"]] = []
"""The state that was unpacked last, and its network."""


@dataclass(frozen=True)
class Encoder:
    """Reads the source and the translation together, and no feature.

    Its state is the files of the tuned network, as bytes: safetensors, the tokeniser and their settings.
    """

    model: str = "FacebookAI/xlm-roberta-base"
    epochs: int = 3
    rate: float | None = None

    folds = 1

    def __post_init__(self) -> None:
        require("the regressor 'encoder'")
        at_least(1, self, "epochs")
        if self.rate is not None and not 0 < self.rate < 1:
            raise ComboError(f"encoder: rate must be between 0 and 1, such as 2e-5, not {self.rate:g}.")

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State:
        from combo.models.neural.regressor import Regressor

        network = Regressor.fit(self.model, _pairs(examples), labels, self.epochs, self.rate, seed)
        with tempfile.TemporaryDirectory(prefix="combo-") as folder:
            network.save(Path(folder))
            return {file.name: np.fromfile(file, np.uint8) for file in sorted(Path(folder).iterdir())}

    def predict(self, state: State, examples: Examples) -> tuple[Vector, Matrix]:
        return _unpacked(state).predict(_pairs(examples)), np.zeros(examples.features.shape)


def _pairs(examples: Examples) -> list[tuple[str, str]]:
    return [
        (normalize(one), normalize(other))
        for one, other in zip(examples.sources, examples.texts, strict=True)
    ]


def _unpacked(state: State) -> "Regressor":
    from combo.models.neural.regressor import Regressor

    if not (_last and _last[0][0] is state):
        with tempfile.TemporaryDirectory(prefix="combo-", ignore_cleanup_errors=True) as folder:
            for name, content in state.items():
                content.tofile(Path(folder) / Path(name).name)
            _last[:] = [(state, Regressor.load(Path(folder)))]
    return _last[0][1]
