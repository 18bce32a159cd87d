"""Writing one hypothesis as a line of an n-best list."""

import json
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.nbest_features import FeatureParser, format_features
from combo.io.formats.nbest_fields import BAR, EXACT_TEXT, WORD_SCORES, Fields, ListId, parse_fields
from combo.io.output import format_number, one_line

if TYPE_CHECKING:
    from combo.core.translation import FeatureRow, Translation

_parse_features = FeatureParser()
_AWKWARD = re.compile(r"\|\|\||\|$|^[ \t]|[ \t]$|[\n\0]")


def nbest_line(
    segment: Segment,
    hypothesis: Hypothesis,
    features: Mapping[str, float] | None = None,
    score: float | None = None,
    dialect: str | None = None,
) -> str:
    """A Moses-format line, without its line end, with `features` added and `score` as the total.

    The id and every other field of the line that the hypothesis was read from are kept. A `dialect`
    rewrites the engine's own features in that decoder's notation.
    """
    fields = original_fields(hypothesis)
    own = fields.feature_field if fields and dialect is None else None
    if fields is None:
        fields = Fields(hypothesis.text, "")
        if hypothesis.score is not None:
            fields.total = format_number(hypothesis.score)
        _add_extras(fields, hypothesis, dialect)
    elif dialect is not None and not fields.has_more:
        fields.before, fields.after = [], []
        _add_extras(fields, hypothesis, dialect)
    features = features or {}
    added = format_features(features)
    feature_field = f"{own} {added}".strip()
    # A label that is there already would merge with its namesake.
    if own is None or (added and not _reads_as(feature_field, {**fields.features, **features})):
        feature_field = format_features({**hypothesis.features, **features}, dialect or "moses")
    total = fields.total if score is None else format_number(score)

    text, exact = _text_fields(hypothesis.text, fields)
    id = segment.id if isinstance(segment.id, ListId) else str(segment.index)
    totals = [] if total is None else [total]
    return f" {BAR} ".join([id, text, *fields.before, feature_field, *totals, *fields.after, *exact])


def result_line(
    place: "Translation | FeatureRow",
    hypothesis: Hypothesis,
    features: Mapping[str, float],
    score: float | None,
) -> str:
    """The line, with its end, for a hypothesis that Combo scored. The engine's own features are on it already."""
    added = {name: value for name, value in features.items() if not name.startswith("engine.")}
    return nbest_line(Segment([], index=place.index, id=place.id), hypothesis, added, score) + "\n"


def original_fields(hypothesis: Hypothesis) -> Fields | None:
    """The fields of the n-best line that a hypothesis was read from, if it was."""
    if not isinstance(hypothesis.record, str):
        return None
    return parse_fields(hypothesis.record.partition(BAR)[2], _parse_features)


def format_links(alignment: tuple[tuple[int, int], ...]) -> str:
    return " ".join(f"{source}-{target}" for source, target in alignment)


def _reads_as(field: str, features: Mapping[str, float]) -> bool:
    read = _parse_features(field)
    return read is not None and read.keys() == features.keys() and read == features


def _add_extras(fields: Fields, hypothesis: Hypothesis, dialect: str | None) -> None:
    extras = fields.before if dialect == "marian" else fields.after
    if hypothesis.alignment:
        extras.append(format_links(hypothesis.alignment))
    if hypothesis.derivation:
        extras.append(hypothesis.derivation.replace(BAR, "&#124;" * 3))
    if hypothesis.token_scores:
        extras.append(" ".join([WORD_SCORES, *map(format_number, hypothesis.token_scores)]))


def _text_fields(text: str, fields: Fields) -> tuple[str, list[str]]:
    """The text field, safe for any decoder's tools, and the exact text where that differs from it."""
    if not _AWKWARD.search(text):
        return fields.written if fields.written.endswith("|") and text == fields.text else text, []
    safe = one_line(text).replace("\0", " ").replace(BAR, "&#124;" * 3).strip(" \t")
    return safe, [EXACT_TEXT + json.dumps(text, ensure_ascii=False).replace("|", "\\u007c")]
