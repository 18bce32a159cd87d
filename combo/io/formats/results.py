"""Writing what `combine`, `rerank` and `features` give."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TextIO

from combo.io.formats.nbest_writer import result_line
from combo.io.output import json_line
from combo.io.rows import RowWriter

if TYPE_CHECKING:
    from combo.core.translation import FeatureRow, Translation


def _features_as_moses(rows: Iterable["FeatureRow"], stream: TextIO) -> None:
    stream.writelines(result_line(row, row.hypothesis, row.features, None) for row in rows)


def _features_as_table(delimiter: str, rows: Iterable["FeatureRow"], stream: TextIO) -> None:
    writer = RowWriter(stream, delimiter)
    for number, row in enumerate(rows):
        if not number:
            writer.write([*_labels(row), *row.features])
        writer.write([*_labels(row).values(), *row.features.values()])


def _features_as_jsonl(rows: Iterable["FeatureRow"], stream: TextIO) -> None:
    stream.writelines(json_line({**_labels(row), "features": row.features}) for row in rows)


TRANSLATION_FORMATS = ("text", "moses", "jsonl", "tsv", "csv")
"""The built-in formats that hold the results of `combine`. Any other format that can write does too."""
FEATURE_WRITERS: Mapping[str, Callable[[Iterable["FeatureRow"], TextIO], None]] = {
    "moses": _features_as_moses,
    "tsv": partial(_features_as_table, "\t"),
    "csv": partial(_features_as_table, ","),
    "jsonl": _features_as_jsonl,
}


def _labels(row: "FeatureRow") -> dict[str, Any]:
    hypothesis = row.hypothesis
    return {
        "id": result_id(row),
        "system": hypothesis.system,
        "rank": hypothesis.rank,
        "text": hypothesis.text,
    }


def result_id(place: "Translation | FeatureRow") -> Any:
    counts = place.id == str(place.index) and getattr(place, "document", None) is None
    return place.index if place.id is None or counts else str(place.id)
