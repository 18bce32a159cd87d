"""The human scores of an MQM table, found by the texts that they were given to."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

from combo.base.errors import ComboError
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.core.segment import Segment
from combo.io.formats.mqm import is_mqm, mqm_scores
from combo.io.formats.names import extension
from combo.io.formats.table import Table
from combo.io.formats.table_layout import find_layout
from combo.io.lines import Lines
from combo.io.scored_texts import text_key
from combo.options.shared import AnyPath


class Ratings:
    def __init__(self, table: Table) -> None:
        self._name = table.lines.name
        self._scores: dict[bytes, list[tuple[str, float]]] = defaultdict(list)
        for system, source, text, score in mqm_scores(table):
            for key in {text_key(source, text), text_key("", text)}:
                self._scores[key].append((system, score))

    def score(self, source: str, text: str, system: str | None = None) -> float | None:
        """What the text got as that system's, or else as anyone's. An empty source stands for any."""
        found = self._scores.get(text_key(source, text), ())
        scores = [score for name, score in found if name == system] or [score for _, score in found]
        return fmean(scores) if scores else None

    def of(self, segments: Iterable[Segment], systems: Sequence[str]) -> dict[str, list[float | None]]:
        """For each system, a score for each segment."""
        columns: dict[str, list[float | None]] = {system: [] for system in systems}
        for segment in segments:
            for each in segment.hypotheses:
                if not each.rank:
                    columns[each.system].append(self.score(segment.source or "", each.text, each.system))
        for system, column in columns.items():
            if all(score is None for score in column):
                raise ComboError(
                    f"{self._name} rates no translation of {system}. Give the texts that were rated."
                )
        return columns


def read_ratings(path: AnyPath, encoding: str | None = None) -> Ratings | None:
    """None if the file is no MQM table."""
    lines = Lines(path, encoding, MAX_RECORD_CHARACTERS)
    layout = find_layout(lines.head(), "csv" if extension(path) == ".csv" else "tsv")
    return Ratings(Table(lines, layout)) if layout and is_mqm(layout.header) else None
