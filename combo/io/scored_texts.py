"""Scores that come with their texts: the JSON of comet-score, and JSON lines such as MetricX writes."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from hashlib import blake2b
from statistics import fmean
from typing import Any

from combo.base.errors import ComboError
from combo.base.text.normalize import normalize
from combo.io.lines import Lines

_SOURCE = ("src", "source")
_TEXT = ("mt", "hypothesis", "translation", "text")
_SCORE = ("COMET", "prediction", "score")
_FORM = 'Write {"source": "...", "hypothesis": "...", "score": 0.5} on each line.'


def text_key(source: str, text: str) -> bytes:
    """The same for texts that differ only in spacing or encoding."""
    joined = "\n".join(" ".join(normalize(each).split()) for each in (source, text))
    return blake2b(joined.encode(errors="surrogatepass"), digest_size=12).digest()


def holds_json(lines: Lines) -> bool:
    return next(lines.chunks(), "").lstrip().startswith(("{", "["))


@dataclass(frozen=True)
class ScoredTexts:
    scores: Mapping[bytes, float]
    """By `text_key`."""
    are_errors: bool
    """Whether lower is better, as in MetricX's output."""

    def __call__(self, source: str, text: str) -> float:
        """A record with no source serves for any. NaN is a missing score."""
        score = self.scores.get(text_key(source, text))
        return self.scores.get(text_key("", text), math.nan) if score is None else score


def read_scored_texts(lines: Lines) -> ScoredTexts:
    """A null score is left out. Of two scores for one source and text, the last holds; with no source, the mean."""
    scores = {}
    sourceless = defaultdict(list)
    are_errors = False
    for where, record in _records(lines):
        source, text, score = (_field(record, names) for names in (_SOURCE, _TEXT, _SCORE))
        source = "" if source is ... or source is None else source
        number = type(score) in (int, float) and abs(score) < 1e30
        if not (isinstance(source, str) and isinstance(text, str) and (number or score is None)):
            raise ComboError(
                f"{lines.name}, {where}: it needs a source, a translation and a number, of which only "
                f"the source may be left out. {_FORM}"
            )
        are_errors = "prediction" in record and "hypothesis" in record
        if number and source.strip():
            scores[text_key(source, text)] = float(score)
        elif number:
            sourceless[text_key("", text)].append(score)
    return ScoredTexts(scores | {key: fmean(found) for key, found in sourceless.items()}, are_errors)


def _records(lines: Lines) -> Iterator[tuple[str, Any]]:
    first = next((line.strip() for line in lines if line.strip()), "")
    if first.endswith("}") and _field(_parse(lines, first, 1), _TEXT) is not ...:
        for number, line in enumerate(lines, 1):
            if line.strip():
                yield f"line {number:,}", _parse(lines, line, number)
        return
    whole = _parse(lines, "\n".join(lines), 1)
    for group in whole.values() if isinstance(whole, dict) else [whole]:
        for number, record in enumerate(group if isinstance(group, list) else [group], 1):
            yield f"record {number:,}", record


def _parse(lines: Lines, text: str, start: int) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = start + getattr(error, "lineno", 1) - 1
        raise lines.error(line, f"this is not JSON ({getattr(error, 'msg', 'too deep')}). {_FORM}") from None


def _field(record: Any, names: tuple[str, ...]) -> Any:
    """Ellipsis where the record has none of the names."""
    return next((record[name] for name in names if isinstance(record, Mapping) and name in record), ...)
