"""Writing what `combine`, `rerank` and `features` give."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TextIO

from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.nbest_writer import nbest_line
from combo.io.output import json_line, one_line
from combo.io.rows import RowWriter

if TYPE_CHECKING:
    from combo.core.translation import FeatureRow, Translation


def _text(translations: Iterable["Translation"], stream: TextIO) -> None:
    stream.writelines(one_line(each.text) + "\n" for each in translations)


def _moses(translations: Iterable["Translation"], stream: TextIO) -> None:
    for each in translations:
        stream.writelines(_list_line(each, c.hypothesis, c.features, c.score) for c in each.nbest)


def _jsonl(translations: Iterable["Translation"], stream: TextIO) -> None:
    for each in translations:
        known = {"document": each.document, "source": each.source}
        record = {"id": _id(each), **{key: value for key, value in known.items() if value is not None}}
        record.update(text=each.text, system=each.system)
        record.update(confidence=round(each.confidence, 4), margin=round(each.margin, 6))
        if each.words:
            record["words"] = [
                {**word._asdict(), "confidence": round(word.confidence, 4)} for word in each.words
            ]
        if each.nbest:
            record["nbest"] = [{"text": c.text, "system": c.system, "score": c.score} for c in each.nbest]
        stream.write(json_line(record))


def _table(delimiter: str, translations: Iterable["Translation"], stream: TextIO) -> None:
    writer, labels = RowWriter(stream, delimiter), None
    for each in translations:
        if labels is None:
            labels = [name for name in ("document", "source") if getattr(each, name) is not None]
            writer.write(["id", *labels, "text", "system", "confidence", "margin"])
        numbers = round(each.confidence, 4), round(each.margin, 6)
        writer.write([_id(each), *(getattr(each, name) for name in labels), each.text, each.system, *numbers])


def _features_as_moses(rows: Iterable["FeatureRow"], stream: TextIO) -> None:
    stream.writelines(_list_line(row, row.hypothesis, row.features, None) for row in rows)


def _features_as_table(delimiter: str, rows: Iterable["FeatureRow"], stream: TextIO) -> None:
    writer = RowWriter(stream, delimiter)
    for number, row in enumerate(rows):
        if not number:
            writer.write([*_labels(row), *row.features])
        writer.write([*_labels(row).values(), *row.features.values()])


def _features_as_jsonl(rows: Iterable["FeatureRow"], stream: TextIO) -> None:
    stream.writelines(json_line({**_labels(row), "features": row.features}) for row in rows)


TRANSLATION_WRITERS: Mapping[str, Callable[[Iterable["Translation"], TextIO], None]] = {
    "text": _text,
    "moses": _moses,
    "jsonl": _jsonl,
    "tsv": partial(_table, "\t"),
    "csv": partial(_table, ","),
}
FEATURE_WRITERS: Mapping[str, Callable[[Iterable["FeatureRow"], TextIO], None]] = {
    "moses": _features_as_moses,
    "tsv": partial(_features_as_table, "\t"),
    "csv": partial(_features_as_table, ","),
    "jsonl": _features_as_jsonl,
}


def _list_line(
    place: "Translation | FeatureRow",
    hypothesis: Hypothesis,
    features: Mapping[str, float],
    score: float | None,
) -> str:
    # The engine's own features are on the line already.
    added = {name: value for name, value in features.items() if not name.startswith("engine.")}
    return nbest_line(Segment([], index=place.index, id=place.id), hypothesis, added, score) + "\n"


def _labels(row: "FeatureRow") -> dict[str, Any]:
    hypothesis = row.hypothesis
    return {"id": _id(row), "system": hypothesis.system, "rank": hypothesis.rank, "text": hypothesis.text}


def _id(place: "Translation | FeatureRow") -> Any:
    counts = place.id == str(place.index) and getattr(place, "document", None) is None
    return place.index if place.id is None or counts else str(place.id)
