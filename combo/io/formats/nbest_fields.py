"""One line of an n-best list: `id ||| text ||| features ||| total`, and the fields that decoders add."""

import json
import math
import re
from dataclasses import dataclass, field

from combo.io.formats.nbest_features import FeatureParser

BAR = "|||"
WORD_SCORES = "WordScores="
EXACT_TEXT = "Text="
"""Begins a last field, a JSON string, that holds a text which the text field cannot."""

START = re.compile(r"\s*([0-9]{1,18})[ \t]*\|\|\|")
_LINKS = re.compile(r"\s*(?:\d{1,9}-\d{1,9}(?:\s+|$))+")
# Moses's phrase segmentation (0-1=0-2) and Marian's soft alignment (0.9,0.1 0.2,0.8).
_OTHER_ALIGNMENT = re.compile(r"\s*(?:(?:\d[\d,-]*=[\d,-]+|[\d.e-]+(?:,[\d.e-]+)+)(?:\s+|$))+")
_PHRASE_MARK = re.compile(r"(?:^| )\|\d+-\d+(?:,[^|]*)?\|(?= |$)")


class ListId(str):
    """A segment's id that came from an n-best list, and so can go back into one."""

    __slots__ = ()


@dataclass(slots=True)
class Fields:
    text: str
    written: str
    """The text field as it stands, with any phrase marks."""
    before: list[str] = field(default_factory=list)
    """The fields between the text and the features."""
    feature_field: str | None = None
    features: dict[str, float] = field(default_factory=dict)
    total: str | None = None
    after: list[str] = field(default_factory=list)

    @property
    def score(self) -> float | None:
        if self.total is None:
            return None
        score = float(self.total)
        return -math.inf if math.isnan(score) else score

    @property
    def alignment(self) -> tuple[tuple[int, int], ...] | None:
        for extra in self.before + self.after:
            if _LINKS.fullmatch(extra):
                return parse_links(extra)
        return None

    @property
    def token_scores(self) -> tuple[float, ...] | None:
        for extra in self.before + self.after:
            if extra.startswith(WORD_SCORES):
                return tuple(map(float, extra.removeprefix(WORD_SCORES).split()))
        return None

    @property
    def has_more(self) -> bool:
        """Whether the line says anything that a Hypothesis has no attribute for."""
        known = (
            _LINKS.fullmatch(extra) or extra.startswith(WORD_SCORES) for extra in self.before + self.after
        )
        return not all(known) or bool(_PHRASE_MARK.search(self.written))


def parse_links(links: str) -> tuple[tuple[int, int], ...]:
    return tuple((int(source), int(target)) for source, target in (link.split("-") for link in links.split()))


def parse_fields(rest: str, parse_features: FeatureParser) -> Fields:
    """Take apart what follows a line's id. The text may hold `|||`, so it ends where the data begin."""
    raw = rest.split(BAR)
    if len(raw) == 3 and "|" not in raw[0] and _is_number(raw[2]) and not _is_extra(middle := raw[1].strip()):
        features = parse_features(middle)
        if features is not None:
            text = raw[0].strip(" \t")
            return Fields(text, text, [], middle, features, raw[2].strip(), [])

    # Of a longer run of bars, the separator is the last three: the rest belong to the text.
    raw = re.split(r"\|\|\|(?!\|)", rest)
    exact = _exact_text(raw[-1].strip()) if len(raw) > 1 else None
    if exact is not None:
        raw.pop()
    fields = [piece.strip() for piece in raw]
    start, feature_place, total_place = _find_data(fields, parse_features)
    written = BAR.join(raw[:start]).strip(" \t")
    found = Fields(_without_marks(written) if exact is None else exact, written)
    data = [place for place in (feature_place, total_place) if place is not None] or [len(fields)]
    found.before, found.after = fields[start : data[0]], fields[data[-1] + 1 :]
    if feature_place is not None:
        found.feature_field = fields[feature_place]
        found.features = parse_features(found.feature_field) or {}
    if total_place is not None:
        found.total = fields[total_place]
    return found


def _find_data(fields: list[str], parse_features: FeatureParser) -> tuple[int, int | None, int | None]:
    """The places of the first field after the text, of the features and of the total."""
    numeric = [
        place
        for place in range(1, len(fields))
        if not _is_extra(fields[place]) and parse_features(fields[place]) is not None
    ]
    named = [place for place in numeric if "=" in fields[place] or ":" in fields[place]]
    filled = [place for place in numeric if fields[place]]
    features: int | None = None
    total: int | None = None
    if named or (filled and not _is_number(fields[filled[-1]])):
        features = (named or filled)[-1]
        if features + 1 < len(fields) and _is_number(fields[features + 1]):
            total = features + 1
    elif filled:
        total = filled[-1]
        features = total - 1 if total - 1 in numeric else None
    elif numeric:
        features = numeric[-1]
    start = features or total or len(fields)
    while start > 1 and (_is_extra(fields[start - 1]) or not fields[start - 1]):
        start -= 1
    return start, features, total


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def _is_extra(field: str) -> bool:
    if field[:1].isdigit():
        return bool(_LINKS.fullmatch(field) or _OTHER_ALIGNMENT.fullmatch(field))
    return field.startswith(WORD_SCORES)


def _exact_text(field: str) -> str | None:
    if not field.startswith(f'{EXACT_TEXT}"'):
        return None
    try:
        text: str = json.loads(field.removeprefix(EXACT_TEXT))
        text.encode()
    except ValueError:
        return None
    return text


def _without_marks(text: str) -> str:
    """Moses ends every phrase with a mark, so a text that does not end with one has none."""
    if text.endswith("|") and any(mark.end() == len(text) for mark in _PHRASE_MARK.finditer(text)):
        return _PHRASE_MARK.sub("", text).strip(" ")
    return text
