"""What the report keeps of one segment."""

import json
import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby, pairwise
from statistics import fmean
from typing import Any

import numpy as np

from combo.base.arrays import Mask, Matrix, Vector
from combo.base.issues import Issue
from combo.base.text.normalize import fold, is_blank
from combo.core.credit import credit
from combo.core.hypothesis import Hypothesis
from combo.core.metrics import Metric, metric_named
from combo.core.plugins.registry import installed
from combo.core.references import scored
from combo.core.segment import Segment
from combo.core.similarity import pairwise_chrf1
from combo.core.splicing import NetworkBuilder
from combo.core.translation import Translation
from combo.flow.tuning.human import JUDGEMENT
from combo.report.teaching import Lesson, lesson_of

MOST_ALTERNATIVES = 10
"""Hypotheses shown from n-best lists, besides each system's first."""
MOST_NETWORK_TOKENS = 1000
_MAJORITY = 0.5 + 1e-6


@dataclass(frozen=True)
class Entry:
    index: int
    confidence: float
    length: int
    packed: bytes
    """What the page shows of the segment, as compressed JSON."""
    issues: Sequence[Issue] = ()
    tallies: Mapping[str, Any] = field(default_factory=dict)
    """Numbers and arrays to be summed over the segments."""
    statistics: Sequence[Matrix] = ()
    """For each metric, a row for each system and then one for the result."""
    risk: float = 0.0
    lesson: Lesson | None = None


def to_json(value: object) -> bytes:
    # A lone surrogate becomes its JSON escape.
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.encode(errors="backslashreplace")


def pack(segment: Segment, details: Mapping[str, object], **shown: object) -> bytes:
    """Two JSON objects with a tab between. The page parses the `details` only when they are asked for."""
    labels = {"number": segment.index + 1, "id": segment.id, "document": segment.document}
    fields = {**labels, "source": segment.source, "references": list(segment.references), **shown}
    parts = (
        {key: value for key, value in part.items() if value not in (None, [])} for part in (fields, details)
    )
    return zlib.compress(b"\t".join(map(to_json, parts)))


def describe(given: Segment, result: Translation, metrics: Sequence[Metric] = ()) -> Entry:
    """The entry for a screened segment and the translation that was made of it."""
    segment = given.extended(given.hypotheses, [Hypothesis(result.text)])
    segment.usable = np.append(given.usable, not segment.blank[-1])
    systems, last = segment.job.systems, len(given)
    rows = _candidate_rows(given, result)
    scores = _sentence_scores(segment, [*rows, last])
    writers = [word.system for word in result.words] or [result.system or ""] * len(segment.tokens[last])
    origins = [systems.index(writer) if writer in systems else -1 for writer in writers]
    spliced = result.system not in (None, *systems)
    confidence = round(100 * result.confidence, 1)
    if all(map(is_blank, [*segment.texts, *segment.references, segment.source or ""])):
        confidence = 100.0  # a blank line needs no review
    words = segment.words.ngrams(1)
    disputed = (words.support(segment.votes()) < _MAJORITY)[words.ids[0, segment.words.offsets[last] :]]
    packed = pack(
        segment,
        {"candidates": _candidates(segment, rows, scores), "network": _network(segment)},
        confidence=confidence,
        risk=result.risk,
        result=_by_origin(result.text, segment.tokens[last], origins, disputed.tolist()),
        writers=_writers(given, result.text, origins if spliced else ()),
        spliced=spliced or None,
        issues=list(result.issues),
        score=scores.get(last),
        **_human_score(segment, result.text),
        **_judgements(segment, result.text),
    )
    tallies = _tallies(given, result.text, scores)
    tallies.update(share=credit(segment)[last], spliced=int(spliced))
    firsts = (segment.hypotheses[first] for first in segment.firsts)
    texts = [*(each.written or each.text for each in firsts), result.text]
    length = segment.source_length if segment.source is not None else len(segment.tokens[last])
    references = scored(segment.references)
    statistics = [metric.statistics(texts, references or [""]) for metric in metrics]
    if not references:
        statistics = [np.zeros_like(rows) for rows in statistics]
    lesson = lesson_of(given, result)
    return Entry(
        segment.index, confidence, length, packed, result.issues, tallies, statistics, result.risk, lesson
    )


def _writers(segment: Segment, text: str, origins: Sequence[int]) -> list[int]:
    """The systems that wrote the text, or one of the sentences that it was spliced from."""
    if is_blank(text):
        return []
    pieces = {origin for origin in origins if origin >= 0}
    texts = {text, *(segment.texts[segment.firsts[origin]] for origin in pieces)}
    same = segment.system_ids[[each in texts for each in segment.texts]]
    return sorted({*pieces, *same.tolist()})


def _candidates(segment: Segment, rows: Sequence[int], scores: Mapping[int, float]) -> list[dict[str, Any]]:
    """The distinct texts of these rows, with the words marked that the last hypothesis lacks."""
    lacking = lacking_in_last(segment)
    candidates: dict[str, dict[str, Any]] = {}
    for row in rows:
        text = segment.texts[row]
        if text not in candidates:
            candidates[text] = {"text": marked(text, segment.tokens[row], lacking[row]), "writers": []}
            if scores:
                candidates[text]["score"] = scores[row]
            if not segment.usable[row]:
                candidates[text]["failed"] = True
            candidates[text].update(_human_score(segment, text), **_judgements(segment, text))
        candidates[text]["writers"].append([int(segment.system_ids[row]), segment.hypotheses[row].rank])
    return list(candidates.values())


def lacking_in_last(segment: Segment) -> list[Mask]:
    """For each token of each hypothesis, whether the last hypothesis lacks it."""
    words = segment.words.ngrams(1)
    only_last = np.append(np.zeros(len(segment) - 1), 1.0)
    return np.split((words.support(only_last) == 0)[words.ids[0]], segment.words.offsets[1:-1])


def _tallies(segment: Segment, result: str, scores: Mapping[int, float]) -> dict[str, Any]:
    """Of the systems' first hypotheses. The digest's sums turn the masks into counts."""
    firsts = segment.firsts
    written = ~segment.blank[firsts]
    tallies: dict[str, Any] = {
        "alike": pairwise_chrf1(segment, firsts, firsts),
        "both": np.outer(written, written),
        "same": written & [segment.texts[first] == result for first in firsts],
        "failed": ~segment.usable[firsts],
    }
    if scores:
        first_scores = np.array([scores[first] for first in firsts.tolist()])
        tallies["closest"] = written & (first_scores == first_scores.max())
    return tallies


def _candidate_rows(segment: Segment, result: Translation) -> list[int]:
    """Each system's first hypothesis, the top of any lists without repeats, and the one that was chosen."""
    distinct: dict[tuple[str, str], int] = {}
    for row, each in enumerate(segment.hypotheses):
        distinct.setdefault((each.system, each.text), row)
    by_rank = sorted(distinct.values(), key=lambda row: segment.hypotheses[row].rank)
    chosen = (row for row in by_rank if segment.texts[row] == result.text)
    return sorted({*by_rank[: len(segment.firsts) + MOST_ALTERNATIVES], *chosen})


def _sentence_scores(segment: Segment, rows: Sequence[int]) -> dict[int, float]:
    if not any(segment.references):
        return {}
    scores = sentence_chrf([segment.texts[row] for row in rows], segment.references)
    return dict(zip(rows, scores.round(1).tolist(), strict=True))


def sentence_chrf(texts: Sequence[str], references: Sequence[str]) -> Vector:
    return _chrf().sentence_score(_chrf().statistics(texts, references))


def _human_score(segment: Segment, text: str) -> dict[str, float]:
    """In tuning to human scores, the mean of those that the text got."""
    same = (each.features for each in segment.hypotheses if each.text == text)
    scores = [features[JUDGEMENT] for features in same if JUDGEMENT in features]
    return {"judged": float(f"{np.mean(scores):.4g}")} if scores else {}


def _judgements(segment: Segment, text: str) -> dict[str, list[tuple[float, list[Issue]] | None]]:
    """For each judge, the score that it gave the text, as a mean over the systems that wrote it, and the errors."""
    known = segment.assessment.judgements if segment.assessment else {}
    keys = dict.fromkeys((each.system, text) for each in segment.hypotheses if each.text == text)
    verdicts: list[tuple[float, list[Issue]] | None] = []
    for by_system in zip(*(known[key] for key in keys if key in known), strict=True):
        given = [each for each in by_system if each is not None and math.isfinite(each.score)]
        errors = list(dict.fromkeys(issue for each in given for issue in each.issues))
        verdicts.append((float(f"{fmean(each.score for each in given):.4g}"), errors) if given else None)
    return {"judgements": verdicts} if verdicts else {}


def _starts(text: str, tokens: Sequence[str]) -> list[int]:
    starts, end = [], 0
    for token in tokens:
        starts.append(text.index(token, end))
        end = starts[-1] + len(token)
    return starts


def marked(text: str, tokens: Sequence[str], marks: Sequence[bool] | Mask) -> list[str]:
    """The text in pieces, of which every second one is a run of marked tokens."""
    starts = _starts(text, tokens)
    cuts = []
    for mark, run in groupby(range(len(tokens)), marks.__getitem__):
        if mark:
            places = list(run)
            cuts += [starts[places[0]], starts[places[-1]] + len(tokens[places[-1]])]
    return [text[start:end] for start, end in pairwise([0, *cuts, len(text)])]


def _by_origin(
    text: str, tokens: Sequence[str], origins: Sequence[int], marks: Sequence[bool]
) -> list[tuple[int, list[str]]]:
    """Each stretch that one system wrote, as its place and the marked text."""
    if not tokens:
        return []
    starts = [0, *_starts(text, tokens)[1:], len(text)]
    changes = [place for place in range(1, len(tokens)) if origins[place] != origins[place - 1]]
    return [
        (origins[a], marked(text[starts[a] : starts[b]], tokens[a:b], marks[a:b]))
        for a, b in pairwise([0, *changes, len(tokens)])
    ]


def _network(segment: Segment) -> list[list[tuple[str, float]]]:
    """Around the last hypothesis. Nothing where there is no rival text, or too much of it to read."""
    rivals = {text for text, vote in zip(segment.texts, segment.votes(), strict=True) if vote}
    if segment.blank[-1] or rivals <= {segment.texts[-1]} or segment.lengths.max() > MOST_NETWORK_TOKENS:
        return []
    columns = _confusion().network(segment, len(segment) - 1)
    return [[(word, _percentage(vote)) for word, vote in _recased(column)] for column in columns]


def _recased(column: Sequence[tuple[str, float]]) -> list[tuple[str, float]]:
    """A splice changes a word's case to suit its place. The word keeps the votes of the engines' spelling."""
    (own, vote), *rivals = column
    if vote:
        return list(column)
    vote = sum(share for word, share in rivals if fold(word) == fold(own))
    return [(own, vote), *((word, share) for word, share in rivals if fold(word) != fold(own))]


def _percentage(vote: float) -> float:
    """Whole, but never rounded to 0."""
    return round(100 * vote) or (0.1 if vote else 0)


@cache
def _chrf() -> Metric:
    return metric_named("chrf")


@cache
def _confusion() -> NetworkBuilder:
    return installed().create("decoder", "confusion")
