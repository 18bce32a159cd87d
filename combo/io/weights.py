"""Reading weights: a moses.ini, `name value` lines of cdec or Joshua, Z-MERT's parameters, JSON, or bare numbers."""

import json
import math
import re

from combo.base.errors import ComboError
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.io.formats.nbest_features import FeatureParser
from combo.io.lines import Lines
from combo.options.shared import AnyPath

_SECTION = re.compile(r"\[([\w-]+)\]")
_OLD_MOSES = {"weight-d": "d", "weight-l": "lm", "weight-t": "tm", "weight-w": "w", "weight-i": "I"}
_NO_WEIGHT = re.compile(r"$|#|[\w-]+\s+=|normalization=\s*[A-Za-z]")
"""A blank line, a comment or a setting of Joshua or Z-MERT."""
_ZMERT = re.compile(r"([^|]*[^|\s])\s*\|\|\|\s*(\S+)(?:\s+(?:Opt|Fix)(?:\s+\S+){4})?")
"""A name and a weight. params.txt adds whether to tune it, and two ranges; the final weights have neither."""


def read_weights(path: AnyPath, encoding: str | None = None) -> dict[str, float] | list[float]:
    lines = Lines(path, encoding, MAX_RECORD_CHARACTERS)
    texts = [line.strip() for line in lines]
    if "".join(texts).startswith("{"):
        return _from_json(lines, "\n".join(texts))
    is_ini = any(map(_SECTION.fullmatch, texts))
    if not is_ini and any(_ZMERT.match(text) for text in texts if not _NO_WEIGHT.match(text)):
        return _from_zmert(lines, texts)
    section, fields = "", []
    for number, text in enumerate(texts, 1):
        if header := _SECTION.fullmatch(text):
            section = header[1]
            if section in _OLD_MOSES:
                fields.append(f"{_OLD_MOSES[section]}:")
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


def _from_zmert(lines: Lines, texts: list[str]) -> dict[str, float] | list[float]:
    """Z-MERT pairs weights with features by their order. Later Joshuas go by name, and number theirs: lm_0."""
    names, weights = [], []
    for number, text in enumerate(texts, 1):
        if not _NO_WEIGHT.match(text):
            found = _ZMERT.fullmatch(text)
            if not (found and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", found[2])):
                raise lines.error(
                    number, "expected Z-MERT's 'name ||| 0.5 Opt -Inf +Inf -1 +1' or 'name ||| 0.5'."
                )
            names.append(found[1])
            weights.append(float(found[2]))
    by_name = any(re.fullmatch(r"(lm|tm_\w+)_\d+", name) for name in names)
    return dict(zip(names, weights, strict=True)) if by_name else weights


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
