"""The choices in training and tuning an engine. Nothing heavy is imported, since the command line reads them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from combo.base.errors import ComboError


@dataclass(frozen=True)
class Training:
    tokenized: bool = False
    source_trees: Path | None = None
    target_trees: Path | None = None
    max_length: int = 100
    aligners: Sequence[str] = ()
    alignments: Sequence[Path] = ()
    symmetrize: str = "grow-diag-final-and"
    split_compounds: bool = True
    reorder: str | None = None
    order: int = 4
    classes: int = 200
    class_order: int = 6
    lm: Sequence[Path] = ()
    memory: int = 2 << 30
    encoding: str | None = None
    first: int | None = None
    jobs: int | None = 1

    def __post_init__(self) -> None:
        if self.alignments and not self.tokenized:
            raise ComboError(
                "--alignments count tokens, so they need text that is tokenised. Add --tokenized."
            )
        if self.reorder not in (None, "tags", "classes"):
            raise ComboError(f"--reorder takes tags or classes, not '{self.reorder}'.")
        if self.reorder == "tags" and self.source_trees is None:
            raise ComboError(
                "--reorder tags reads the tags in --source-trees. Give those, or use --reorder classes."
            )
        if not 1 <= self.max_length <= 1_000 or self.classes < 0:
            raise ComboError("--max-length must be from 1 to 1,000, and --classes at least 0.")

    @property
    def all_aligners(self) -> Sequence[str]:
        return self.aligners or (() if self.alignments else ("hmm",))


@dataclass(frozen=True)
class Tuning:
    metric: str = "bleu"
    tuner: str = "risk"
    rounds: int = 8
    """0 leaves the starting weights."""
    nbest: int = 100
    seed: int = 0
    language: str | None = None

    def __post_init__(self) -> None:
        if self.rounds < 0 or self.seed < 0 or self.nbest < 2:
            raise ComboError("--rounds and --seed must be at least 0, and --nbest at least 2.")
