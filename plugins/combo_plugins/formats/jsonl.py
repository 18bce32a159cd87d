"""JSON Lines: an object a segment, in the shapes that people and programs give it."""

import json
import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TextIO

from combo import ComboError, Hypothesis, Segment
from combo.base.errors import listing, warn
from combo.core.corpus import Corpus
from combo.io.formats.jsonl_writer import segment_line
from combo.io.formats.likeness import SAMPLE_ROWS
from combo.io.formats.nbest_fields import START
from combo.io.formats.nbest_writer import original_fields
from combo.io.formats.part import UNNAMED, Part, check_system_count
from combo.io.formats.protocol import CONTENTS
from combo.io.formats.results import result_id
from combo.io.formats.table_layout import role_of
from combo.io.lines import Lines
from combo.io.output import json_line
from combo.options.reading import ReadOptions
from combo_plugins.formats.columns import Columns, assign_columns, survey_rows

if TYPE_CHECKING:
    from combo import Translation

_GROUPS = ("translation", "translations", "systems", "outputs")
"""Keys whose value may be an object with a key for each engine or language."""

_LISTS = ("hypotheses", "nbest", "n_best", "candidates")
_SOCKEYE_KEYS = {"sentence_id", "translation", "score"}
_JSON = re.compile(r'\{\s*"(?:[^"\\]|\\.)*"\s*:|\[\s*(?:\{\s*"|".*"\s*\]$)')

Object = dict[str, Any]


class _Misshapen(Exception):
    """A value of the wrong kind. The reader adds the line."""


@dataclass
class Jsonl:
    """JSON Lines, an object for each segment. The one format that holds everything."""

    extensions = (".jsonl", ".ndjson", ".json")
    holds = tuple(CONTENTS)

    def guess(self, head: Sequence[str], extension: str) -> bool:
        lines = [line.strip(" ") for line in head if line.strip()]
        return bool(_JSON.match(lines[0].lstrip())) and 2 * len(list(filter(_JSON.match, lines))) > len(lines)

    def read_part(self, lines: Lines, options: ReadOptions) -> Part:
        return _read_jsonl(lines, options)

    def write_corpus(self, corpus: Corpus, out: TextIO, contents: Collection[str]) -> None:
        out.writelines(segment_line(segment, corpus.language) for segment in corpus)

    def write_translations(self, translations: Iterable["Translation"], out: TextIO) -> None:
        for each in translations:
            known = {"document": each.document, "source": each.source}
            record = {
                "id": result_id(each),
                **{key: value for key, value in known.items() if value is not None},
            }
            record.update(text=each.text, system=each.system)
            record.update(confidence=round(each.confidence, 4), margin=round(each.margin, 6))
            record["issues"] = [issue._asdict() for issue in each.issues]
            record["risk"] = each.risk
            if each.review is not None:
                record["review"] = each.review
            if each.words:
                record["words"] = [
                    {**word._asdict(), "confidence": round(word.confidence, 4)} for word in each.words
                ]
            if each.nbest:
                record["nbest"] = [{"text": c.text, "system": c.system, "score": c.score} for c in each.nbest]
            out.write(json_line(record))


def _read_jsonl(lines: Lines, options: ReadOptions) -> Part:
    textual: dict[str, bool] = {}
    top: list[Object] = []
    language = None
    for number, row in _objects(lines):
        if len(top) < SAMPLE_ROWS:
            top.append(row)
        for key, value in row.items():
            textual[key] = textual.get(key, False) or _holds_text(value)
        check_system_count(len(textual) // 2, f"{lines.name}, line {number:,}")
        language = language or row.get("language")
    columns = _columns(lines.name, textual, top, options)

    def rows() -> Iterator[Segment]:
        for number, row in _objects(lines):
            try:
                yield _segment(row, columns)
            except _Misshapen as error:
                raise lines.error(number, str(error)) from None

    one_text = list(columns.systems.values()) == [UNNAMED] and "hypotheses" not in columns.systems
    named_rows = one_text and "id" in columns.single
    part = survey_rows(lines.name, rows, named_rows)
    return replace(part, language=language if isinstance(language, str) and language.isascii() else None)


def _objects(lines: Lines) -> Iterator[tuple[int, Object]]:
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            value = json.loads(line, strict=False)
            if "\\ud" in line or "\\uD" in line:
                json.dumps(value, ensure_ascii=False).encode()
        except UnicodeError:
            raise lines.error(
                number, "a \\u escape stands for half a character. Was a text cut short?"
            ) from None
        except (ValueError, RecursionError) as error:
            cause = (
                f" ({error.msg} at column {error.colno:,})" if isinstance(error, json.JSONDecodeError) else ""
            )
            raise lines.error(
                number,
                f"not valid JSON{cause}. Each line must be one whole object; "
                "jq -c '.[]' makes that of an array.",
            ) from None
        if (
            isinstance(value, list)
            and number == 1
            and lines.filled == 1
            and all(type(v) is dict for v in value)
        ):
            yield from ((number, _flatten(item)) for item in value)  # A whole JSON document on one line.
        else:
            yield number, _flatten(value if isinstance(value, dict) else {"text": value})


def _flatten(row: Object) -> Object:
    for key in _GROUPS:
        if isinstance(row.get(key), dict) and _text_key(row[key]) is None:
            row.update(row.pop(key))
    return _with_scores(row)


def _with_scores(row: Object) -> Object:
    """With a list of `scores` moved into the list of texts beside it. Sockeye's are costs, so change sign."""
    key = next((key for key in ("translations", *_LISTS) if isinstance(row.get(key), list)), None)
    # Sockeye sorts its keys, which tells its output of one translation from others' with those keys.
    is_sockeye = row.keys() >= _SOCKEYE_KEYS and ("scores" in row or list(row) == sorted(row))
    if is_sockeye:
        best, cost = row.pop("translation"), row.pop("score")
        key = "translations"
        row = {key: [best], "scores": [cost]} | {name: row[name] for name in row if "factor" not in name}
    scores = row.get("scores")
    if key is None or not isinstance(scores, list) or not isinstance(row[key], list):
        return row
    # Any numbers after the first of a list are those of Sockeye's target factors.
    totals = [each[0] if isinstance(each, list) and each else each for each in scores]
    if len(totals) == len(row[key]) and all(type(each) in (int, float) for each in totals):
        if is_sockeye:
            totals = [-math.inf if abs(cost) == math.inf else -cost for cost in totals]
        pairs = zip(row[key], totals, strict=True)
        row[key] = [
            {"text": text, "score": score} if isinstance(text, str) else text for text, score in pairs
        ]
    return row


def _holds_text(value: Any) -> bool:
    items = value if isinstance(value, list) else [value]
    return any(isinstance(item, str) or (isinstance(item, dict) and _text_key(item)) for item in items)


def _text_key(value: Object) -> str | None:
    return "text" if "text" in value else next((key for key in value if role_of(key) == "text"), None)


def _columns(file: str, textual: dict[str, bool], top: Sequence[Object], options: ReadOptions) -> Columns:
    samples = {
        key: [row[key] if isinstance(row.get(key), str) else "" for row in top]
        for key in textual
        if textual[key]
    }
    columns = assign_columns(file, list(textual), samples, options)
    if columns.inferred:
        warn(
            f"{file}: the keys are read as {columns.described(list(textual))}. "
            "To change that, use --source-column, --reference-column or --ignore-column."
        )
    # One list or one translation makes the other texts remarks about it rather than rival engines.
    generic = [key for key in _LISTS if key in columns.systems] or [
        key for key in columns.systems if role_of(key)
    ]
    if generic:
        main = generic[0]
        if others := [
            key for key in columns.systems if key != main and (key != "text" or main not in _LISTS)
        ]:
            warn(
                f"{file}: '{main}' is read as the translation, and {listing(others)} left out. "
                f"To read those as engines, pass --ignore-column {main}."
            )
        columns.systems = {main: UNNAMED}
    if textual and not (columns.systems or columns.references or "source" in columns.single):
        raise ComboError(
            f"{file} has no key that holds text, only: {listing(textual)}. "
            'Write each line as {"text": "..."}, or with a key for each engine.'
        )
    return columns


def _segment(row: Object, columns: Columns) -> Segment:
    single = {role: row.get(key) for role, key in columns.single.items()}
    hypotheses = []
    for key, system in columns.systems.items():
        value = row.get(key)
        if key in _LISTS and not value and "text" in row:
            value = row["text"]
        if (
            system == UNNAMED
            and "id" in single
            and isinstance(single.get("system"), str)
            and key not in _LISTS
        ):
            system = str(single["system"])
        items = value if isinstance(value, list) else [value]
        own = [_hypothesis(item, system, key) for item in items]
        if isinstance(value, str) and len(columns.systems) == 1:
            own[0].score = (
                _number(single["score"], "score") if type(single.get("score")) in (int, float) else None
            )
        hypotheses += own or [Hypothesis("", system)]
    references = []
    for key in columns.references:
        references += _references(row.get(key), key)
    source = _text(single["source"], columns.single["source"]) if "source" in single else None
    id, document = (None if single.get(role) is None else str(single[role]) for role in ("id", "document"))
    domain = str(single["domain"]).strip() if type(single.get("domain")) in (str, int) else None
    return Segment(
        hypotheses,
        source,
        references,
        id=id,
        document=document,
        domain=domain or None,
        context=columns.context(row),
    )


def _references(value: Any, key: str) -> list[str]:
    """A text, a list of them, or an object with one for each translator: {"refA": {"ref": "..."}}."""
    if isinstance(value, dict):
        named = (value[name] for name in sorted(value))
        value = [
            each.get("ref", each.get("text", each)) if isinstance(each, dict) else each for each in named
        ]
    return [_text(item, key) for item in (value if isinstance(value, list) else [value])]


def _hypothesis(value: Any, system: str, key: str) -> Hypothesis:
    if not isinstance(value, dict):
        return Hypothesis(_text(value, key), system)
    text_key = _text_key(value)
    if text_key is None:
        raise _Misshapen(f"an object under '{key}' has no 'text'.")
    # In an "nbest", "system" only says where a combination found the hypothesis.
    if key == "hypotheses" and "system" in value:
        system = _text(value["system"], "system")
    hypothesis = Hypothesis(_text(value[text_key], text_key), system)
    if value.get("score") is not None:
        hypothesis.score = _number(value["score"], "score")
    if features := value.get("features"):
        if not isinstance(features, dict):
            raise _Misshapen("'features' must be an object of names and numbers.")
        hypothesis.features = {name: _number(number, name) for name, number in features.items()}
    if (scores := value.get("token_scores")) is not None:
        hypothesis.token_scores = tuple(
            _number(score, "token_scores") for score in _list(scores, "token_scores")
        )
    if (links := value.get("alignment")) is not None:
        hypothesis.alignment = tuple(map(_link, _list(links, "alignment")))
    if isinstance(tree := value.get("derivation"), str):
        hypothesis.derivation = tree
    if isinstance(line := value.get("nbest_line"), str) and START.match(line) and "\n" not in line:
        hypothesis.record = line
        if (fields := original_fields(hypothesis)) and fields.features != hypothesis.features:
            hypothesis.record = None  # The object was edited, and is believed over the line.
    return hypothesis


def _text(value: Any, key: str) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, dict | list | bool):
        raise _Misshapen(f"'{key}' should be text but is {json.dumps(value)[:40]}. See --ignore-column.")
    if "\0" in (text := str(value)):
        raise _Misshapen(f"'{key}' holds a NUL character, which no text does. Remove that character.")
    return text


def _number(value: Any, key: str) -> float:
    """JSON has no infinity, so numbers may come as strings. NaN counts as the worst of scores."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise _Misshapen(f"'{key}' should be a number but is {json.dumps(value)[:40]}.") from None
    return -math.inf if math.isnan(number) else number


def _list(value: Any, key: str) -> list[Any]:
    if not isinstance(value, list):
        raise _Misshapen(f"'{key}' should be a list but is {json.dumps(value)[:40]}.")
    return value


def _link(value: Any) -> tuple[int, int]:
    if not (isinstance(value, list) and len(value) == 2 and all(type(n) is int and n >= 0 for n in value)):
        raise _Misshapen("each link of 'alignment' should be a pair of positions, such as [0, 1].")
    return value[0], value[1]
