"""What a translation must carry over from its source."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from combo import Segment
from combo.toolkit import Matrix, Vector, parse_structure, structure_changes
from combo_features.faults.evidence import prose_of
from combo_features.numerals import DIGITS, has_digits, plain_digits

_ESCAPED = re.compile(r"&(?:quot|apos|amp|#39|#x27|#34);")
_ESCAPABLE = re.compile("[\"'&]")
_KINDS = ("numbers", "tags", "placeholders")


@dataclass(frozen=True)
class Checks:
    """The source's numbers, tags and placeholders that a hypothesis lost, and those that it invented.

    checks.untranslated is the share of its words that are in the source too. All are 0 without a source.
    """

    columns = (
        *(f"checks.{change}_{kind}" for kind in _KINDS for change in ("lost", "invented")),
        "checks.untranslated",
    )
    # A number may rightly be spelled out or converted. A broken tag or placeholder breaks a product.
    weights = dict(zip(columns, (-0.01, -0.01, -1.0, -1.0, -1.0, -1.0, 0.0), strict=True))

    def __call__(self, segment: Segment) -> Matrix:
        values = np.zeros((len(segment), len(self.columns)))
        if not segment.source:
            return values
        source_has_any = may_be_carried(segment.source)
        for row, text in enumerate(segment.texts):
            if source_has_any or may_be_carried(text):
                count_changes(segment.source, text, values[row])
        if "&" in "".join(segment.texts):
            values[:, 3] += _needless_entities(segment)
        spellings = segment.spellings
        in_source = set(segment.source_tokens)
        shared = np.array(
            [token in in_source and token.isalpha() for token in spellings.vocabulary], dtype=float
        )
        copied = np.bincount(spellings.owners, shared[spellings.symbols], len(segment))
        values[:, -1] = copied / np.maximum(segment.lengths, 1)
        return values


def _needless_entities(segment: Segment) -> list[bool]:
    """Such as &quot; for plain text, where a rival has the sign itself. These count as invented tags."""
    escaped = [bool(_ESCAPED.search(text)) for text in segment.texts]
    plain = (text for text, has in zip(segment.normalized, escaped, strict=True) if not has)
    source = segment.source or ""
    is_needless = "<" not in source and not _ESCAPED.search(source) and any(map(_ESCAPABLE.search, plain))
    return [has and is_needless for has in escaped]


def may_be_carried(text: str) -> bool:
    return has_digits(text) or bool(parse_structure(text).marks)


def count_changes(source: str, text: str, row: Vector) -> None:
    """Adds the lost and the invented of each kind to the row."""
    wanted, found = _numbers(source), _numbers(text)
    if found != wanted:
        row[:2] += (Counter(wanted) - Counter(found)).total(), (Counter(found) - Counter(wanted)).total()
    for kind, verb, _ in structure_changes(source, text):
        if kind in ("tag", "placeholder", "choice"):
            row[(2 if kind == "tag" else 4) + (verb == "added")] += 1


@lru_cache(maxsize=64)
def _numbers(text: str) -> list[str]:
    return (
        [plain_digits(each).lstrip("0") for each in DIGITS.findall(prose_of(text))]
        if has_digits(text)
        else []
    )
