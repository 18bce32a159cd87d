"""Numbers that a translation changed or lost. They are compared by value, and may be converted or spelled out."""

import re
from collections import defaultdict
from collections.abc import Iterator

from combo import Issue
from combo_features.faults.evidence import Evidence, Finding, Grade
from combo_features.faults.number_matching import Side, unmatched
from combo_features.numerals import Number, numbers_in, spellings

_CLOCK = re.compile(
    r"\d ?[ap]\.? ?m\b|\d ?(?:uhr|h\b|hod|час|год|[点點時时시])|\d[:h]\d\d|o'clock|下午|午後", re.IGNORECASE
)
_IMPERIAL = re.compile(
    r"(?:\W{1,3}(?:to |and |or |by |x )?\d[\d.,]*)?(?:['\"′″]|in\b|[ -]?(?:(?:million|square|cubic|nautical|fluid) )?"
    r"(?:°? ?f|mph|mi|ft|in(?=[.,)])|lbs?|oz|yds?|gal|mpg|psi|sq|miles?|f[oe]+t|inch(?:es)?|pounds?|ounces?"
    r"|yards?|gallons?|pints?|acres?|stone|cups?|degrees|(?:st|nd|rd|th) floor)\b)",
    re.IGNORECASE,
)
"""What follows a number that may rightly become another."""
_TIME_UNIT = re.compile(
    r"[ -]?(?:h\b|hr|hour|heure|hora|or[ae]|stund|час|min|мин|sec|day|tag|month|mona|mes|[分小个時])",
    re.IGNORECASE,
)
_MINUS = re.compile(
    r"[-−–]|minus|moins|menos|meno|минус|мінус|мороз|below|unter|sous|bajo|零下|负|マイナス|氷点下|영하"
)
_UNIT_RATIOS = (7, 12, 24, 60)
"""Days and weeks, months and years, hours and days, minutes and hours."""
_IDIOMS = {24, 25, 50, 100, 101, 360, 365, 1000}
"""As in round the clock, half, entirely, or a first course."""
_EMERGENCY = {112, 911, 999}


def wrong_numbers(evidence: Evidence) -> Iterator[Finding]:
    source = Side.of(evidence.source, evidence.norms.source_language)
    if not source.numbers:
        return
    rows: dict[tuple[str, bool], list[int]] = defaultdict(list)
    digits = sorted(number.text for number in source.numbers)
    negative = [number for number in source.numbers if _is_negative(number, source.text)]
    changes: dict[str, list[tuple[str, bool]]] = {}
    for row in evidence.rows:
        text = evidence.prose[row]
        numbers = numbers_in(text, evidence.norms.language)
        if sorted(each.text for each in numbers) != digits or any(each.scaled for each in numbers):
            if text not in changes:
                changes[text] = list(_changes(source, Side.of(text, evidence.norms.language)))
            for change in changes[text]:
                rows[change].append(row)
        if negative and not _MINUS.search(text.lower()):
            # A fall of 5% needs no sign, but a temperature does.
            rows[f"lost the minus of {negative[0].text}", "°" in source.after(negative[0])[:2]].append(row)
    flagged = sorted({row for own in rows.values() for row in own})
    for (detail, is_sure), own in rows.items():
        grade = Grade.INACCURATE if is_sure else evidence.if_outvoted(flagged, Grade.DOUBTFUL)
        yield from (Finding(row, Issue("number", detail), grade) for row in own)


def _is_negative(number: Number, text: str) -> bool:
    before = text[max(number.start - 3, 0) : number.start]
    return len(before) == 3 and before[1:] in (" -", " −", "(-") and not before[0].isdecimal()


def _changes(source: Side, target: Side) -> Iterator[tuple[str, bool]]:
    """Each in words, and whether it is beyond doubt."""
    if _amounts(source) == _amounts(target):
        return
    has_clock = bool(_CLOCK.search(source.text) or _CLOCK.search(target.text))
    added = unmatched(target, source, has_clock)
    # Beside a new number in digits, a word for one or two that happens to be in the text excuses nothing.
    least_spelled = 3 if any(each.in_digits for each in added) else 0
    lost = unmatched(source, target.without(added), has_clock, least_spelled)
    if lost:
        added = unmatched(target, source.without(lost), has_clock)
    for number in lost:
        rivals = [other for other in added if _may_replace(other, number, has_clock)]
        if rivals:
            place = number.start / len(source.text)
            other = min(rivals, key=lambda each: abs(each.start / len(target.text) - place))
            added.remove(other)
            if not _is_converted(number, source, other, target):
                is_spelled = number not in unmatched(source._replace(numbers=[number]), target, has_clock)
                yield f"changed {source.shown(number)} to {target.shown(other)}", not is_spelled
        elif number.in_digits and _needs_digits(number, source, target):
            significant = "".join(filter(str.isdecimal, number.text)).strip("0")
            yield f"lost {source.shown(number)}", len(significant) > 2


def _amounts(side: Side) -> set[object]:
    return {number.scaled or number.values or number.parts for number in side.numbers}


def _may_replace(other: Number, number: Number, has_clock: bool) -> bool:
    """Chinese numerals are parts of many words, and a time in words has other numbers, as in half past."""
    if other.in_digits and number.in_digits:
        return True
    if has_clock or any(not each.in_digits and len(each.text) < 3 for each in (number, other)):
        return False
    return all(3 <= value < 100 for each in (number, other) for value in each.values or [0])


def _is_converted(number: Number, source: Side, other: Number, target: Side) -> bool:
    if _IMPERIAL.match(source.after(number)) or _IMPERIAL.match(target.after(other)):
        return True
    pairs = [sorted((one, two)) for one in number.values for two in other.values]
    if any(set(pair) <= _EMERGENCY for pair in pairs):
        return True
    is_duration = bool(_TIME_UNIT.match(source.after(number)) or _TIME_UNIT.match(target.after(other)))
    return is_duration and any(
        small * ratio == large or (small, large) in ((2, 14), (2, 15))
        for small, large in pairs
        for ratio in _UNIT_RATIOS
    )


def _needs_digits(number: Number, source: Side, target: Side) -> bool:
    """Whether the number could not have been put in words that are unknown here."""
    value, after = max(number.values, default=0.0), source.after(number)
    before = source.text[max(number.start - 1, 0) : number.start]
    is_duration = value % 6 == 0 or value in (14, 15, 45)
    if (is_duration and _TIME_UNIT.match(after)) or _IMPERIAL.match(after) or ":" in (before, after[:1]):
        return False
    if (after[:1] == "%" and re.search("[折割成]", target.text)) or (value == 7 and "24" in source.text):
        return False
    if value > 1800 and re.search("令和|平成|昭和|民[國国]", target.text):
        return False
    if not value.is_integer() or not number.values:
        return value not in (0.5, 1.5)
    knows_ordinals = bool(spellings(3, target.language, ordinal=True))
    if value in _IDIOMS or value <= (3 if knows_ordinals else 12):
        return False
    # Round numbers are the ones that are spelled out, in more forms than are known for some languages.
    return value > 1000 or (bool(spellings(3, target.language)) and (knows_ordinals or value % 100 != 0))
