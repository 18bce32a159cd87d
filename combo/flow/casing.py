"""Scoring without regard to case, and noticing where that is called for."""

from collections.abc import Iterable, Sequence

from combo.base.errors import listing, warn
from combo.core.metrics import Metric
from combo.core.segment import Segment

_CASED_SHARE = 0.5
_STRAY_SHARE = 0.05
"""Of the lines of lower-cased text, so many may have a capital, as in a placeholder or a copied word."""


def heeds_case(metric: Metric) -> bool:
    return "case:lc" not in metric.signature(1).split("|")


def lower_cased_signature(signature: str) -> str:
    settings = ["case:lc" if each == "case:mixed" else each for each in signature.split("|")]
    return "|".join(settings if "case:lc" in settings else [*settings, "case:lc"])


def warn_of_one_sided_case(sample: Sequence[Segment], systems: Sequence[str]) -> None:
    references = _is_cased(reference for segment in sample for reference in segment.references)
    written: dict[str, list[str]] = {system: [] for system in systems}
    for segment in sample:
        for each in segment.hypotheses:
            if not each.rank:
                written[each.system].append(each.text)
    unlike = [system for system in systems if {references, _is_cased(written[system])} == {True, False}]
    if unlike:
        sides = ["the references", f"the translations of {listing(unlike)}"]
        cased, lower = sides if references else reversed(sides)
        warn(
            f"{lower} are in lower case but {cased} are not, so every capital counts as an error. "
            "To score without regard to case, pass --lowercase."
        )


def _is_cased(texts: Iterable[str]) -> bool | None:
    """None for a script that has no case, and where the texts do not show it."""
    lines = [text for text in texts if any(map(str.isalpha, text))]
    with_case = [line for line in lines if _mostly_has_case(line)]
    if 2 * len(with_case) <= len(lines):
        return None
    share = sum(line != line.lower() for line in with_case) / len(with_case)
    if share >= _CASED_SHARE:
        return True
    return False if share <= _STRAY_SHARE else None


def _mostly_has_case(line: str) -> bool:
    letters = list(filter(str.isalpha, line[:200]))
    return 2 * sum(letter.lower() != letter.upper() for letter in letters) > len(letters)
