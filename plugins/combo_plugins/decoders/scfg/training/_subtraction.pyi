from collections.abc import Sequence

_Links = Sequence[tuple[int, int]]

class Extractor:
    """Counts the rules of one shard, with the extras of combo.smt.grammar.features. See subtraction.hpp."""

    def __init__(
        self,
        gaps: int,
        source_symbols: int,
        target_symbols: int,
        abstract: bool,
        minimal: bool,
        plain: str,
        weight: float,
    ) -> None:
        """`plain` is the label of what has no syntax, and `weight` the count of one occurrence."""

    def add(
        self,
        source: Sequence[str],
        target: Sequence[str],
        links: _Links,
        pieces: Sequence[tuple[int, int, int, int, str, int, int, int]],
        /,
    ) -> None: ...
    def run(self) -> bytes: ...

def span_pairs(
    source_size: int, target_size: int, links: _Links, longest: int, tight: bool, /
) -> list[tuple[int, int, int, int]]:
    """The source's start and end, then the target's, of each phrase pair. See combo/smt/rules/spans.hpp."""
