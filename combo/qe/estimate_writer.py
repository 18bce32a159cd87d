"""Writing estimates."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, TextIO

from combo.base.errors import ComboError
from combo.base.issues import Issue, joined
from combo.flow.queue import riskiest
from combo.io.output import json_line
from combo.io.rows import RowWriter
from combo.qe.estimator import Estimator
from combo.qe.predicting import Estimate
from combo.qe.tagger import spaced_gaps, spaced_tags

FORMATS = ("text", "tsv", "csv", "jsonl", "tags", "gap-tags")
_DIGITS = 4


def write_estimates(
    estimates: Iterable[Estimate],
    out: TextIO,
    format: str,
    model: Estimator | None,
    threshold: float | None = None,
    worst: int | None = None,
) -> None:
    """Scores worse than `threshold` are flagged for review. With `worst`, only the riskiest are written."""
    sign = model.scale.sign if model else 1
    if format == "tags" and not (model and model.tagger):
        raise ComboError("word tags need a model (-m) that was trained with --post-edits or --tags.")
    if format == "gap-tags" and not (model and model.gap_tagger):
        raise ComboError(
            "gap tags need a model (-m) that learned omissions, from --post-edits or from --tags for gaps and words."
        )
    if worst is not None:
        estimates = riskiest(estimates, worst)
    table = RowWriter(out, "," if format == "csv" else "\t")
    for count, estimate in enumerate(estimates):
        score = round(estimate.score, _DIGITS)
        review = None if threshold is None else sign * score < sign * threshold
        if format == "text":
            out.write(f"{score:.{_DIGITS}f}" + {None: "", True: "\treview", False: "\tskip"}[review] + "\n")
        elif format in ("tags", "gap-tags"):
            tags = spaced_tags(estimate.text, estimate.words or ())
            if format == "gap-tags":
                *gaps, last = spaced_gaps(estimate.text, estimate.omissions or ())
                tags = [*chain.from_iterable(zip(gaps, tags, strict=True)), last]
            out.write(" ".join("BAD" if bad else "OK" for bad in tags) + "\n")
        elif format == "jsonl":
            out.write(json_line(_record(estimate, review)))
        else:
            cells = _cells(_record(estimate, review))
            if not count:
                table.write(cells)
            table.write(cells.values())


def _record(estimate: Estimate, review: bool | None) -> dict[str, Any]:
    record = {
        "line": estimate.index + 1,
        "estimate": round(estimate.score, _DIGITS),
        "interval": estimate.interval and [round(end, _DIGITS) for end in estimate.interval],
        "review": review,
        "source": estimate.source,
        "translation": estimate.text,
        "drivers": {name: round(effect, _DIGITS) for name, effect in estimate.drivers.items()},
        "words": _listed(estimate.words),
        "omissions": _listed(estimate.omissions),
        "issues": [issue._asdict() for issue in estimate.issues],
        "risk": estimate.risk,
    }
    return {key: value for key, value in record.items() if value is not None}


def _listed(marks: Iterable[Any] | None) -> list[dict[str, Any]] | None:
    if marks is None:
        return None
    return [{**each._asdict(), "chance": round(each.chance, _DIGITS)} for each in marks]


def _cells(record: dict[str, Any]) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for key, value in record.items():
        if key == "interval":
            cells["low"], cells["high"] = value
        elif key == "review":
            cells[key] = "review" if value else "skip"
        elif key == "drivers":
            cells[key] = ", ".join(f"{name} {effect:+.3g}" for name, effect in value.items())
        elif key == "words":
            cells["bad_words"] = " ".join(word["text"] for word in value if word["tag"] == "BAD")
        elif key == "omissions":
            cells[key] = len(value)
        elif key == "issues":
            cells[key] = joined(Issue(**each) for each in value)
        else:
            cells[key] = value
    return cells
