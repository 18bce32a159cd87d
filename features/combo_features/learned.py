"""What the features that `combo qe train` builds from its training file share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any

from combo import ComboError, Segment
from combo.toolkit import Batch, Matrix, State


@dataclass(frozen=True)
class Learned(ABC):
    state: State = field(default_factory=dict, init=False, repr=False, compare=False)

    batched = True

    @abstractmethod
    def learn(self, batch: Batch) -> State:
        """From labelled rows. They are never the rows that the result is applied to in training."""

    @abstractmethod
    def measure(self, batch: Batch) -> Matrix: ...

    def restore(self, state: State) -> Any:
        restored = type(self)()
        object.__setattr__(restored, "state", state)
        return restored

    def __call__(self, segment: Segment) -> Matrix:
        if not self.state:
            raise only_in_estimators(self, "what it learns from labelled translations")
        return self.measure(Batch.of(segment))


def only_in_estimators(feature: Any, needed: str) -> ComboError:
    return ComboError(
        f"the feature '{feature.columns[0].partition('.')[0]}' needs {needed}, so it works only inside a quality "
        "estimator. Make one with combo qe train."
    )
