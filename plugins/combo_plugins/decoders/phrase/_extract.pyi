from collections.abc import Sequence

class PhraseExtractor:
    """Counts phrase pairs. The six extras are monotone, swap and other: towards the phrase before, then after."""

    def __init__(self, longest: int, /) -> None: ...
    def add(
        self, source: Sequence[str], target: Sequence[str], links: Sequence[tuple[int, int]], count: float, /
    ) -> None: ...
    def run(self) -> bytes: ...
