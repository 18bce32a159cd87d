"""Reading weights: a moses.ini, a cdec or Joshua file of `name value` lines, JSON, or bare numbers."""

import json
import math
import re

from combo.base.errors import ComboError
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.io.binary import AnyPath
from combo.io.formats.nbest_features import FeatureParser
from combo.io.lines import Lines

_SECTION = re.compile(r"\[([\w-]+)\]")
_OLD_MOSES = {"weight-d": "d", "weight-l": "lm", "weight-t": "tm", "weight-w": "w", "weight-i": "I"}
_NO_WEIGHT = re.compile(r"$|#|[\w-]+\s+=")
"""A blank line, a comment or one of Joshua's settings."""


def read_weights(path: AnyPath, encoding: str | None = None) -> dict[str, float] | list[float]:
    lines = Lines(path, encoding, MAX_RECORD_CHARACTERS)
    texts = [line.strip() for line in lines]
    if "".join(texts).startswith("{"):
        return _from_json(lines, "\n".join(texts))
    is_ini = any(map(_SECTION.fullmatch, texts))
    section, fields = "", []
    for number, text in enumerate(texts, 1):
        if header := _SECTION.fullmatch(text):
            section = header[1]
            fields += [f"{_OLD_MOSES[section]}:"] if section in _OLD_MOSES else []
        elif not _NO_WEIGHT.match(text) and (not is_ini or section in ("weight", *_OLD_MOSES)):
            fields.append(_as_features(lines, number, text))
    if not fields:
        raise ComboError(f"{lines.name} holds no weights. Write a name and a number on each line.")
    weights = FeatureParser()(" ".join(fields)) or {}
    return weights if any(map(re.compile("[=:]").search, fields)) else list(weights.values())


def _as_features(lines: Lines, number: int, text: str) -> str:
    """The line in the notation of an n-best list's features."""
    name, *values = text.split()
    for field in (text, " ".join([f"{name}=", *values])):
        weights = FeatureParser()(field)
        if weights and all(map(math.isfinite, weights.values())):
            return field
    raise lines.error(number, "expected a name and a finite weight, such as 'LM0= 0.5' or 'lm_0 0.5'.")


def _from_json(lines: Lines, text: str) -> dict[str, float]:
    try:
        weights = json.loads(text)
    except json.JSONDecodeError as error:
        raise lines.error(error.lineno, f"not valid JSON: {error.msg}.") from None
    if isinstance(weights.get("weights"), dict):
        weights = weights["weights"]
    for name, weight in weights.items():
        if not isinstance(weight, int | float):
            raise ComboError(f"{lines.name}: the weight of {name} must be a number.")
    return weights
