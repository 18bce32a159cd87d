"""Systems' scores for each segment, document or domain."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from combo.base.arrays import Matrix
from combo.base.errors import ComboError, warn
from combo.core.corpus import Corpus
from combo.core.metrics import Metric
from combo.flow.evaluation import Evaluation, counted, score_fields, tested_scores

_REMEDIES = {
    "document": "a line for each segment, with its document",
    "domain": "a line for each segment, with its document, a tab and its domain",
}


class Group(NamedTuple):
    labels: dict[str, Any]
    places: Sequence[int]
    """Of its segments, among those that are scored."""


def groups_of(corpus: Corpus, by: str) -> list[Group]:
    """In the order in which they first appear."""
    if by == "segment":
        return _segments(corpus)
    members: dict[str | None, list[int]] = defaultdict(list)
    for place, segment in enumerate(corpus):
        members[getattr(segment, by)].append(place)
    if not any(members):
        raise ComboError(
            f"--by needs each segment's {by}, and the input names none. Give --documents: {_REMEDIES[by]}."
        )
    if nameless := members.get(None):
        warn(f"{len(nameless):,} of the {len(corpus):,} segments have no {by}, and are scored as one group.")
    return [Group({by: name, "segments": len(places)}, places) for name, places in members.items()]


def _segments(corpus: Corpus) -> list[Group]:
    """Numbered from 1, as the lines of the input are, and with whatever labels the input has."""
    rows = [
        {"segment": each.index + 1, "document": each.document, "domain": each.domain, "id": each.id}
        for each in corpus
    ]
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    return [Group({key: row[key] for key in keys}, (place,)) for place, row in enumerate(rows)]


def breakdown(
    by: str,
    groups: Sequence[Group],
    systems: Sequence[str],
    metrics: Mapping[str, Metric],
    statistics: Sequence[Matrix],
    overall: Evaluation,
) -> Iterator[dict[str, Any]]:
    """A record for each group and system. Only domains are large enough for intervals and significance."""
    places = {system: place for place, system in enumerate(systems)}
    for group in groups:
        records = [{**group.labels, "system": system} for system in systems]
        for (key, metric), by_segment in zip(metrics.items(), statistics, strict=True):
            own = counted(metric, by_segment[list(group.places)])
            fields = _fields(by, key, metric, own, places[overall.baseline])
            for record, found in zip(records, fields, strict=True):
                record.update(found)
        yield from (records[places[system]] for system in overall.scores)


def _fields(by: str, key: str, metric: Metric, statistics: Matrix, baseline: int) -> list[dict[str, Any]]:
    """For each system. The scores are None where a judge failed on the whole group."""
    if not len(statistics):
        nothing = score_fields(key, None) if by == "domain" else {key: None}
        return [nothing] * statistics.shape[1]
    if by == "domain":
        return [score_fields(key, score) for score in tested_scores(metric, statistics, baseline)]
    scores = metric.sentence_score(statistics[0]) if by == "segment" else metric.score(statistics.sum(axis=0))
    return [{key: score} for score in scores.tolist()]
