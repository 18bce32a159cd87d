"""Reading what a program wrote. Each error here continues a sentence that starts with the program's name."""

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.io.formats.detect import detect
from combo.io.formats.nbest_features import FeatureParser
from combo.io.formats.nbest_fields import START, parse_fields


def read_replies(lines: list[str], count: int, format: str) -> list[list[Hypothesis]]:
    """A list for each of `count` sources, or an error if there is any doubt which line belongs to which."""
    if format == "nbest" or (format == "auto" and detect(lines[:20], "", "its output") == "moses"):
        return _lists(lines, count)
    while len(lines) > count and not lines[-1].strip():
        lines.pop()
    if len(lines) != count:
        raise ComboError(
            f"wrote {len(lines):,} {'line' if len(lines) == 1 else 'lines'} for {count:,}. It must write one for "
            "each that it reads, and its messages to standard error."
        )
    return [[Hypothesis(line)] for line in lines]


def _lists(lines: list[str], count: int) -> list[list[Hypothesis]]:
    parse_features = FeatureParser()
    lists: dict[int, list[Hypothesis]] = {}
    for line in filter(str.strip, lines):
        if not (start := START.match(line)):
            raise ComboError(f"wrote {line[:40]!r} in place of 'id ||| text ||| features ||| total'.")
        fields = parse_fields(line[start.end() :], parse_features)
        try:
            known = (fields.score, fields.features, fields.token_scores, fields.alignment)
        except ValueError:
            raise ComboError("wrote word scores that are not all numbers.") from None
        lists.setdefault(int(start[1]), []).append(Hypothesis(fields.text, "", 0, *known, record=line))
    ids = sorted(lists)
    if ids not in (list(range(count)), list(range(1, count + 1))):
        raise ComboError(
            f"wrote {len(ids):,} n-best lists for {count:,} lines. It must write one for each, numbered from 0 or 1."
        )
    return [lists[id] for id in ids]
