from dataclasses import dataclass

import numpy as np

from combo import ComboError, Register, Segment, hookimpl


@dataclass(frozen=True)
class Brackets:
    """Vetoes a translation that leaves a bracket unmatched, unless its source does so too.

    `pairs` lists each opening bracket with its closing one. Without a source, nothing is vetoed.
    """

    pairs: str = "()[]{}\uff08\uff09"

    columns = ("brackets.unmatched",)
    veto = True

    def __post_init__(self) -> None:
        if not self.pairs or len(self.pairs) % 2 or len(set(self.pairs)) < len(self.pairs):
            raise ComboError("pairs must list distinct opening and closing brackets, such as ()[].")

    def unmatched(self, text: str) -> int:
        opening = dict(zip(self.pairs[1::2], self.pairs[::2], strict=True))
        stack: list[str] = []
        for mark in filter(self.pairs.__contains__, text):
            stack = stack[:-1] if stack[-1:] == [opening.get(mark)] else [*stack, mark]
        return len(stack)

    def __call__(self, segment: Segment) -> np.ndarray:
        applies = segment.source is not None and not self.unmatched(segment.source)
        return np.array([[self.unmatched(text) if applies else 0] for text in segment.texts], float)


@hookimpl
def register_features(register: Register) -> None:
    register("brackets", Brackets)
