"""The figures above the list of segments. Each key becomes a part of the page; assets/page.html has the words."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.core.job import Job
from combo.core.metrics import Metric
from combo.flow.evaluation import SIGNIFICANT, Evaluation, Score
from combo.report.digest import LENGTH_LIMITS, Digest, band_of

Sections = dict[str, Any]

COMBINED = "(combined)"
MOST_COMPARED = 40
"""Engines in the table of likeness."""
# Browsers draw one Han character differently for each of these.
LANGUAGES = {"Han": "zh", "Japanese": "ja", "Hangul": "ko"}


def overview(digest: Digest, scale: tuple[float, float] | None = (0, 100)) -> Sections:
    values, counts = np.array(sorted(digest.confidences.items())).T
    heights, edges = np.histogram(values, 10, scale, weights=counts)
    bands = sorted(digest.bands.items())
    return {
        "size": digest.size,
        "flagged": digest.flagged,
        "issues": sorted(digest.kinds.items(), key=lambda item: (-item[1], item[0])),
        "confidence": {
            "sign": digest.sign,
            "mean": sum(total for _, (_, total) in bands) / digest.size,
            "heights": heights.tolist(),
            "edges": edges.tolist(),
        },
        "lengths": [
            {"words": _band_name(band), "size": count, "confidence": total / count}
            for band, (count, total) in bands
        ],
    }


def _band_name(band: int) -> str:
    start = (0, *LENGTH_LIMITS)[band] + 1
    return f"{start}–{LENGTH_LIMITS[band]}" if band < len(LENGTH_LIMITS) else f"{start}+"


def engines(digest: Digest, job: Job, order: Vector) -> Sections:
    """`order` is lowest for the engine to list first."""
    totals = digest.tallies
    ranked = np.argsort(order, kind="stable")
    columns = {"failed": totals["failed"], "vote": job.votes}
    columns.update(
        (name, totals[name] / digest.size) for name in ("share", "same", "closest") if name in totals
    )
    compared = np.ix_(ranked[:MOST_COMPARED], ranked[:MOST_COMPARED])
    alike = (100 * totals["alike"] / np.maximum(totals["both"], 1))[compared]
    return {
        "engines": [
            {"name": name, **{key: float(column[place]) for key, column in columns.items()}}
            for place, name in enumerate(job.systems)
        ],
        "order": ranked.tolist(),
        "alike": alike.round(1).tolist() if len(ranked) > 1 else None,
        "judges": [{"name": name, "sign": sign} for name, sign in job.judges.items()],
        "teaching": digest.teaching(),
        "spliced": totals["spliced"] / digest.size,
        "language": job.language or LANGUAGES.get(job.script or ""),
    }


def scores(
    evaluation: Evaluation,
    systems: Sequence[str],
    metrics: Mapping[str, Metric],
    statistics: Sequence[Matrix],
    lengths: Sequence[int],
) -> Sections:
    """`statistics` holds [segment, system, statistic] for each metric."""
    bands = np.array([band_of(length) for length in lengths])
    described = []
    for (key, metric), by_segment in zip(metrics.items(), statistics, strict=True):
        by_length = np.array(
            [metric.score(by_segment[bands == band].sum(axis=0)) for band in np.unique(bands)]
        )
        baseline = evaluation.scores[evaluation.baseline][key]
        rows = [
            {
                **asdict(evaluation.scores[system][key]),
                "standing": _standing(evaluation.scores[system][key], baseline, metric),
                "lengths": by_length[:, place].tolist(),
            }
            for place, system in enumerate(systems)
        ]
        described.append(
            {
                "name": metric.name,
                "sign": metric.sign,
                "signature": evaluation.signatures[key],
                "oracle": (evaluation.oracle or {}).get(key),
                "systems": rows,
            }
        )
    return {
        "scores": {
            "metrics": described,
            "order": [systems.index(system) for system in evaluation.scores],
            "baseline": systems.index(evaluation.baseline),
        }
    }


def _standing(own: Score, baseline: Score, metric: Metric) -> int:
    """1 if clearly better than the baseline, -1 if clearly worse, and otherwise 0."""
    if own.p_value is None or own.p_value >= SIGNIFICANT:
        return 0
    return int(np.sign(metric.sign * (own.score - baseline.score)))
