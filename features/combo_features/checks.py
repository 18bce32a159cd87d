"""What a translation must carry over from its source."""

import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np
import regex

from combo import Segment
from combo.toolkit import Matrix, TokenKind, Vector, normalize, split_verbatim, token_kind

# Digit groups are joined across their separators, which differ between languages: 1,000.5 and 1 000,5.
_NUMBER = regex.compile(r"\d+(?:[.,٫٬]\d+|[ '\u2009]\d{3}(?!\d))*")
_TAG_NAME = regex.compile(r"</?[\w:.-]+")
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
        wanted = carried_items(normalize(segment.source))
        for row, text in zip(values, segment.normalized, strict=True):
            count_changes(wanted, carried_items(text), row)
        spellings = segment.spellings
        in_source = set(segment.source_tokens)
        shared = np.array(
            [token in in_source and token.isalpha() for token in spellings.vocabulary], dtype=float
        )
        copied = np.bincount(spellings.owners, shared[spellings.symbols], len(segment))
        values[:, -1] = copied / np.maximum(segment.lengths, 1)
        return values


def count_changes(wanted: Counter[tuple[str, str]], found: Counter[tuple[str, str]], row: Vector) -> None:
    """Adds the lost and the invented of each kind to the row."""
    if found != wanted:
        for change, items in enumerate((wanted - found, found - wanted)):
            for (kind, _), count in items.items():
                row[2 * _KINDS.index(kind) + change] += count


def carried_items(text: str) -> Counter[tuple[str, str]]:
    """By kind, each in the form under which it is compared."""
    found: Counter[tuple[str, str]] = Counter()
    prose, markup = split_verbatim(text, addresses=False)
    for number in _NUMBER.findall("\n".join(prose)):
        found["numbers", "".join(str(unicodedata.digit(c)) for c in number if c.isdecimal()).lstrip("0")] += 1
    for item in markup:
        if token_kind(item) is TokenKind.TAG:  # by name, since an attribute such as alt may be translated
            found["tags", _TAG_NAME.findall(item)[0].lower()] += 1
        else:
            found["placeholders", item.replace(" ", "")] += 1
    return found
