"""A fine-tuned encoder as one of an estimator's regressors. It needs the neural extra."""

from dataclasses import dataclass

from combo import ComboError
from combo.toolkit import CrossEncoder, Examples, State, Vector, at_least, normalize, require_neural


@dataclass(frozen=True)
class Encoder:
    """A fine-tuned encoder that reads the source and the translation, and no feature. Needs the neural extra."""

    model: str = "FacebookAI/xlm-roberta-base"
    epochs: int = 3
    rate: float | None = None
    layers: int | None = None

    slow = True

    def __post_init__(self) -> None:
        require_neural("the regressor 'encoder'")
        at_least(1, self, "epochs")
        if self.layers is not None:
            at_least(1, self, "layers")
        if self.rate is not None and not 0 < self.rate < 1:
            raise ComboError(f"encoder: rate must be between 0 and 1, such as 2e-5, not {self.rate:g}.")

    def fit(self, examples: Examples, labels: Vector, seed: int) -> State:
        pairs = _pairs(examples)
        return CrossEncoder.fit(self.model, pairs, labels, self.epochs, self.rate, seed, self.layers).state

    def predict(self, state: State, examples: Examples) -> Vector:
        return CrossEncoder(state).predict(_pairs(examples))


def _pairs(examples: Examples) -> list[tuple[str, str]]:
    return list(zip(map(normalize, examples.sources), map(normalize, examples.texts), strict=True))
