"""What a run did, or would do."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from combo.base.tables import Tabular, format_table

State = Literal["cached", "ran", "will run", "may run"]


class Outcome(NamedTuple):
    name: str
    """The step's, and for work on a set, `step/set`."""
    kind: str
    state: State
    reason: str
    files: tuple[Path, ...] = ()


@dataclass(frozen=True)
class Run(Tabular):
    """What `run` returns. Print it to read it."""

    folder: Path
    tasks: Sequence[Outcome]
    """In the order in which they run."""

    def records(self) -> Iterator[dict[str, Any]]:
        for each in self.tasks:
            yield {"task": each.name, "kind": each.kind, "state": each.state, "reason": each.reason}

    def tally(self) -> str:
        counts = Counter(each.state for each in self.tasks)
        return f"Tasks: {', '.join(f'{count} {state}' for state, count in counts.items())}."

    def __str__(self) -> str:
        rows = [["task", "kind", "state", "why"], *(list(each.values()) for each in self.records())]
        return f"{format_table(rows, text_columns=4)}\n\n{self.tally()}"
