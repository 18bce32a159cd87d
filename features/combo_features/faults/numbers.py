"""Numbers that a translation changed or lost. They are compared by value, and may be converted or spelled out."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from combo import Issue
from combo_features.faults.evidence import Evidence, Finding, Grade
from combo_features.numerals import Number, number_words, numbers_in, spellings

_MOST = 200
_WORD = re.compile(r"[^\W\d_]+")
_BREAK = re.compile(r"""[.,;:!?()"'/…-]""")
_CLOCK = re.compile(
    r"\d ?[ap]\.? ?m\b|\d ?(?:uhr|h\b|hod|час|год|[点點時时시])|\d[:h]\d\d|o'clock|下午|午後", re.IGNORECASE
)
_IMPERIAL = re.compile(
    r"\d(?:['\"′″]|[ -]?(?:°? ?f|mph|mi|ft|in(?=[.,)])|lbs?|oz|yds?|gal|mpg|psi|sq)\b)"
    r"|\b(?:miles?|f[oe]+t|inch(?:es)?|pounds?|ounces?"
    r"|yards?|gallons?|pints?|acres?|stone|cups?|fahrenheit|degrees)\b",
    re.IGNORECASE,
)
_OPTIONAL = re.compile(
    r" ?(?:[月월折成割]|世[纪紀])|(?<=\b\d)/\d|(?<=\b1[0-2])/\d|(?<=\d/\d)\b|(?<=\d/1[0-2])\b"
    r"|(?<=[A-Za-z]\d)[A-Za-z]|(?<=\d0)(?:'?s\b|er\b|年代|-[хеі]\b)"
)
"""After a month, a discount, a century, a small part of a date or a fraction, a digit inside a word, or a decade."""
_ERA = re.compile(r"(?:令和|平成|昭和|民國|民国) ?$")
_UNIT_RATIOS = (7, 12, 24, 60)
"""Days and weeks, months and years, hours and days, minutes and hours."""
_IDIOMS = {14, 24, 25, 50, 100, 360, 365, 1000}
"""As in a fortnight, round the clock, half, or entirely."""


class _Side(NamedTuple):
    text: str
    language: str | None
    numbers: Sequence[Number]

    @classmethod
    def of(cls, text: str, language: str | None) -> "_Side":
        numbers = list(numbers_in(text)[:_MOST])
        known = number_words(language)
        if known and not known.keys().isdisjoint(_BREAK.sub(" ", text.lower()).split()):
            found = (each for each in _WORD.finditer(text) if each[0].lower() in known)
            numbers += [
                Number(each[0], each.start(), frozenset([float(known[each[0].lower()])]), in_digits=False)
                for each in found
                if not _is_part(each, text, language)
            ][:_MOST]
        return cls(text, language, numbers)


def wrong_numbers(evidence: Evidence) -> Iterator[Finding]:
    source = _Side.of(evidence.source, evidence.norms.source_language)
    if not source.numbers:
        return
    rows: dict[tuple[str, bool], list[int]] = defaultdict(list)
    digits = sorted(number.text for number in source.numbers)
    for row in evidence.rows:
        text = evidence.prose[row]
        numbers = numbers_in(text)
        if sorted(each.text for each in numbers) != digits or any(each.scaled for each in numbers):
            for change in _changes(source, _Side.of(text, evidence.norms.language)):
                rows[change].append(row)
    flagged = sorted({row for own in rows.values() for row in own})
    for (detail, is_sure), own in rows.items():
        grade = Grade.INACCURATE if is_sure else evidence.if_outvoted(flagged, Grade.DOUBTFUL)
        yield from (Finding(row, Issue("number", detail), grade) for row in own)


def _is_part(word: re.Match[str], text: str, language: str | None) -> bool:
    """Of a larger number, as in twenty-one or three hundred."""
    before, after = text[max(word.start() - 30, 0) : word.start()], text[word.end() : word.end() + 30]
    neighbours = {*_WORD.findall(before.lower())[-2:], *_WORD.findall(after.lower())[:2]}
    larger = {
        word for value in (1, 2, 100, 1000) for each in spellings(value, language) for word in each.split()
    }
    return before.endswith("-") or not neighbours.isdisjoint(larger | number_words(language).keys())


def _changes(source: _Side, target: _Side) -> Iterator[tuple[str, bool]]:
    """Each in words, and whether it is beyond doubt."""
    has_clock = bool(_CLOCK.search(source.text) or _CLOCK.search(target.text))
    added = _unmatched(target, source, has_clock)
    # Beside a new number in digits, a word for one or two that happens to be in the text excuses nothing.
    is_suspect = any(each.in_digits for each in added)
    lost = _unmatched(source, target, has_clock, least_spelled=3 if is_suspect else 0)
    converts = bool(added) and bool(_IMPERIAL.search(source.text) or _IMPERIAL.search(target.text))
    for number in lost:
        if converts or any(_is_other_unit(number, other) for other in added):
            continue
        rivals = [other for other in added if _may_replace(other, number)]
        if rivals:
            other = min(
                rivals, key=lambda each: abs(each.start / len(target.text) - number.start / len(source.text))
            )
            added.remove(other)
            yield (
                f"changed {_shown(number, source)} to {_shown(other, target)}",
                max(number.values, default=3) > 2,
            )
        elif number.in_digits and _needs_digits(number, target.language):
            yield f"lost {number.text}", bool(number.scaled) or min(number.values, default=0) > 31


def _shown(number: Number, side: _Side) -> str:
    rest = side.text[number.start + len(number.text) :]
    scale = re.match(r" ?\w+", rest) if number.scaled and number.text[-1].isdecimal() else None
    return number.text + (scale[0] if scale else "")


def _may_replace(other: Number, number: Number) -> bool:
    """Chinese numerals are parts of many words, and a small number may be a month or stand for an article."""
    if any(not each.in_digits and len(each.text) < 3 for each in (number, other)):
        return False
    if other.in_digits and number.in_digits:
        return True
    return all(3 <= value < 100 for each in (number, other) for value in each.values or [0])


def _needs_digits(number: Number, language: str | None) -> bool:
    """Whether the number could not have been put in words that are unknown here."""
    value = max(number.values, default=0)
    if value in _IDIOMS or value <= (3 if spellings(3, language, ordinal=True) else 12):
        return bool(number.parts) and value >= 1
    return value > 100 or bool(spellings(3, language))


def _is_other_unit(number: Number, other: Number) -> bool:
    pairs = (sorted((one, two)) for one in number.values for two in other.values)
    return any(
        small * ratio == large or (small, large) == (2, 14)
        for small, large in pairs
        for ratio in _UNIT_RATIOS
        if small <= 3
    )


def _unmatched(side: _Side, other: _Side, has_clock: bool, least_spelled: int = 0) -> list[Number]:
    plain = {value for each in other.numbers if not each.scaled for value in each.values}
    bare = {value for each in other.numbers for value in each.values}
    scaled = {value for each in other.numbers for value in each.scaled}
    parts = {value for each in other.numbers for value in each.parts}
    wholes = {value for each in other.numbers if not each.parts for value in each.values}
    lowered = other.text.lower()

    def is_there(value: float, among: set[float]) -> bool:
        if value in among or (has_clock and value <= 24 and not among.isdisjoint((value + 12, value - 12))):
            return True
        if (value < 100 or 1800 < value < 2700) and any(_is_same_year(value, each) for each in among):
            return True
        return value >= least_spelled and (
            _is_spelled(value, lowered, other.language) or _is_roman(value, other.text)
        )

    def is_matched(number: Number) -> bool:
        if number.scaled & (plain | scaled) or _OPTIONAL.match(side.text, number.start + len(number.text)):
            return True
        # Where both have a scale, such as million, the scales must agree too.
        among = plain if number.scaled.isdisjoint(number.values) and number.scaled else bare | scaled
        if any(is_there(value, among if number.parts else among | parts) for value in number.values):
            return True
        if _ERA.search(side.text, max(number.start - 3, 0), number.start):
            return True
        if has_clock and number.values == {0}:
            return True
        # A date or a time may be written in another order, or with its month in words.
        missing = [
            part
            for part in number.parts
            if not is_there(part, parts | wholes) and not (has_clock and part == 0)
        ]
        is_date = len(number.parts) > 2 or side.text[number.start + len(number.text) :][:1] == "."
        return bool(number.parts) and (not missing or (is_date and len(missing) == 1 and missing[0] <= 12))

    return [number for number in side.numbers if not is_matched(number)]


def _is_same_year(one: float, other: float) -> bool:
    """In two digits, or in the Buddhist era."""
    small, large = sorted((one, other))
    return 1800 < large < 2700 and (small == large % 100 or large - small == 543)


def _is_roman(value: float, text: str) -> bool:
    if not (value.is_integer() and 1 < value < 40):
        return False
    tens, units = divmod(int(value), 10)
    numeral = "X" * tens + ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")[units]
    # Ukrainian and Russian often write them in Cyrillic letters of the same shape.
    return bool(re.search(rf"\b{numeral}(?:e|è|ème)?\b", text.replace("Х", "X").replace("І", "I")))


def _is_spelled(value: float, text: str, language: str | None) -> bool:
    """A word counts by its stem, and as part of a compound."""
    if value != int(value) or value > 1e12:
        return False
    forms = spellings(int(value), language) | spellings(int(value), language, ordinal=True)
    return any(_stem_is_in(form, text, value, language) for form in forms)


def _stem_is_in(form: str, text: str, value: float, language: str | None) -> bool:
    stem = form[:-1] if len(form) > 4 else form
    if not form.isalpha():
        return all(word[:5] in text for word in re.split("[ -]", form))
    start = text.find(stem)
    while start >= 0:
        # The five of fifteen is no five.
        word = _WORD.match(text, start)
        if not word or number_words(language).get(word[0], value) == value:
            return True
        start = text.find(stem, start + 1)
    return False
