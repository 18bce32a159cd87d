"""A segment as the line of JSON that holds everything about it."""

import math
from typing import Any

from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.nbest_writer import original_fields
from combo.io.output import json_line


def segment_line(segment: Segment, language: str | None = None) -> str:
    row = {
        "id": segment.index if segment.id is None else segment.id,
        "document": segment.document,
        "domain": segment.domain,
        "language": language,
        "source": segment.source,
        "references": segment.references or None,
        "hypotheses": list(map(_hypothesis, segment.hypotheses)),
    }
    return json_line(_known(row))


def _hypothesis(hypothesis: Hypothesis) -> dict[str, Any]:
    fields = original_fields(hypothesis)
    row = {
        "system": hypothesis.system,
        "text": hypothesis.text,
        "score": None if hypothesis.score is None else _number(hypothesis.score),
        "features": {name: _number(value) for name, value in hypothesis.features.items()} or None,
        "token_scores": hypothesis.token_scores and list(map(_number, hypothesis.token_scores)),
        "alignment": hypothesis.alignment,
        "derivation": hypothesis.derivation,
        "nbest_line": hypothesis.record if fields and fields.has_more else None,
    }
    return _known(row)


def _known(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if value is not None}


def _number(value: float) -> float | str:
    return value if math.isfinite(value) else str(value)
