from collections.abc import Sequence
from dataclasses import dataclass

from combo import Register, Segment, hookimpl
from combo.toolkit import Verdict, at_least, fold, tokenize


@dataclass(frozen=True)
class Leftovers:
    """The per cent of a translation's words that stand in its source too. It needs no reference.

    Only words of at least `shortest` letters count. A translation that has none scores 100.
    """

    shortest: int = 4

    higher_is_better = False

    def __post_init__(self) -> None:
        at_least(1, self, "shortest")

    def words(self, text: str) -> list[str]:
        return [fold(token) for token in tokenize(text) if token.isalpha() and len(token) >= self.shortest]

    def share(self, text: str, source: str) -> float:
        words, foreign = self.words(text), set(self.words(source))
        return 100 * sum(word in foreign for word in words) / len(words) if words else 100.0

    def judge(self, segments: Sequence[Segment]) -> list[Verdict]:
        return [[self.share(text, segment.source or "") for text in segment.texts] for segment in segments]


@hookimpl
def register_metrics(register: Register) -> None:
    register("leftovers", Leftovers)
