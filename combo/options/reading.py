"""What a user can say about how files are to be read."""

from dataclasses import dataclass

from combo.base.errors import ComboError, unknown
from combo.base.limits import MAX_HYPOTHESES

UNDO_STEPS = ("bpe", "sentencepiece", "tokenization", "lowercase")


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    """For files that are neither UTF-8 nor marked as something else."""
    input_format: str | None = None
    """The format of the systems' files. `text` also holds for the source and the references."""
    undo: tuple[str, ...] = ()
    first: int | None = None
    """Take only this many segments from the start of every input."""
    first_id: int | None = None
    """The id that n-best lists give to the first segment."""
    source_column: str | None = None
    reference_columns: tuple[str, ...] = ()
    ignore_columns: tuple[str, ...] = ()
    header: tuple[str, ...] = ()
    """Column names for tables that have no header row."""
    lattice_nbest: int = 100
    """How many distinct paths of a lattice make its system's n-best list."""
    symbols: str | None = None
    """The table for OpenFst and Kaldi lattices whose words are numbers."""

    def __post_init__(self) -> None:
        if not 1 <= self.lattice_nbest <= MAX_HYPOTHESES:
            raise ComboError(
                f"--lattice-nbest must be from 1 to {MAX_HYPOTHESES:,}, not {self.lattice_nbest}."
            )
        for step in self.undo:
            if step not in UNDO_STEPS:
                raise unknown("--undo step", step, UNDO_STEPS)
        if self.first is not None and self.first < 1:
            raise ComboError(f"--first must be at least 1, not {self.first}.")
        if self.first_id is not None and self.first_id < 0:
            raise ComboError(f"--first-id must be at least 0, not {self.first_id}.")
