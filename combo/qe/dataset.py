"""The input of quality estimation, from files or from lists: translations, and what goes with each."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby, islice
from typing import Any

from combo.base.errors import ComboError
from combo.base.limits import MAX_SYSTEMS
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.segment import Segment
from combo.flow.survey import survey, take_sample
from combo.qe.batch import Row

JUDGED = "translation"
"""The name of the system whose output is judged."""


@dataclass(frozen=True)
class Dataset:
    """Can be streamed more than once."""

    corpus: Corpus
    extras: Mapping[str, Callable[[], Iterable[Any]]] = field(default_factory=dict)
    """For `token_scores` or a field of Row, a value for each segment."""
    label_name: str = ""
    """Of the labels' column or file."""

    def __post_init__(self) -> None:
        if not self.corpus.has_source:
            raise ComboError("quality estimation compares each translation with its source. Give it with -s.")

    def __len__(self) -> int:
        return len(self.corpus)

    def job(self) -> Job:
        return survey(self.corpus, take_sample(self.corpus))

    def rows(self, job: Job, ranked: bool = False) -> Iterator[Row]:
        """If `ranked`, neighbouring rows with one source and group are each other's rivals, in one segment."""
        rows = self._rows(job)
        if not ranked:
            return rows
        rankings = groupby(rows, lambda row: (row.source, row.group))
        return (row for _, ranking in rankings for row in _as_rivals(list(islice(ranking, MAX_SYSTEMS + 1))))

    def _rows(self, job: Job) -> Iterator[Row]:
        streams = [values() for values in self.extras.values()]
        for segment, *values in zip(self.corpus, *streams, strict=False):
            segment.job = job
            place = next(place for place, each in enumerate(segment.hypotheses) if each.system == JUDGED)
            known = dict(zip(self.extras, values, strict=True))
            if scores := known.pop("token_scores", None):
                segment.hypotheses[place].token_scores = tuple(scores)
            row = Row(segment, place, segment.index, **known)
            if row.tags:
                row.tags, row.gaps = _words_and_gaps(row)
            if row.subwords and (scores := row.hypothesis.token_scores):
                _check_subwords(row, len(row.subwords.split()), len(scores))
            yield row


def _as_rivals(ranking: list[Row]) -> list[Row]:
    first = ranking[0].segment
    if len(ranking) > MAX_SYSTEMS:
        raise ComboError(
            f"from segment {first.index + 1:,}, more than the limit of {MAX_SYSTEMS:,} rows are one ranking. "
            "Tell the rankings apart with --groups."
        )
    ranked = [replace(row.hypothesis, system=f"{JUDGED}#{place}") for place, row in enumerate(ranking)]
    others = [each for each in first.hypotheses if each.system != JUDGED]
    segment = Segment([*ranked, *others], first.source, index=first.index)
    for place, row in enumerate(ranking):
        row.segment, row.place = segment, place
    return ranking


def _words_and_gaps(row: Row) -> tuple[list[bool], list[bool] | None]:
    tags = list(row.tags or ())
    words = len(row.hypothesis.text.split())
    if len(tags) not in (words, 2 * words + 1):
        raise ComboError(
            f"segment {row.index + 1:,} has {words:,} words between spaces, but {len(tags):,} tags. Give a tag for "
            f"each word, or {2 * words + 1:,} for gaps and words in turn, and the translations as they were tagged."
        )
    return (tags, None) if len(tags) == words else (tags[1::2], tags[::2])


def _check_subwords(row: Row, pieces: int, scores: int) -> None:
    if scores - pieces not in (0, 1):
        raise ComboError(
            f"segment {row.index + 1:,} has {pieces:,} subwords, but {scores:,} token scores. Give a score for "
            "each subword, and perhaps one for the end of the sentence."
        )
