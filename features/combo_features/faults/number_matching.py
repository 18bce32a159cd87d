"""Which numbers of one text have no counterpart in another, in digits or in words."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from combo_features.numerals import Number, number_words, numbers_in, spellings

_MOST = 200
_WORD = re.compile(r"[^\W\d_]+")
_BREAK = re.compile(r"""[.,;:!?()"'/…-]""")
_OPTIONAL = re.compile(
    r" ?(?:[月월折成割]|世[纪紀])|(?<=\b\d)/\d|(?<=\b1[0-2])/\d|(?<=\d/\d)\b|(?<=\d/1[0-2])\b"
    r"|(?<=[A-Za-z]\d)[A-Za-z]|(?<=\d0)(?:'?s\b|er\b|年代|-[хеі]\b)"
)
"""After a month, a discount, a century, a small part of a date or a fraction, a digit inside a word, or a decade."""
_ERA = re.compile(r"(?:令和|平成|昭和|民國|民国) ?$")


class Side(NamedTuple):
    text: str
    language: str | None
    numbers: Sequence[Number]

    @classmethod
    def of(cls, text: str, language: str | None) -> "Side":
        numbers = list(numbers_in(text, language)[:_MOST])
        known = number_words(language)
        if known and not known.keys().isdisjoint(_BREAK.sub(" ", text.lower()).split()):
            found = (each for each in _WORD.finditer(text) if each[0].lower() in known)
            numbers += [
                Number(each[0], each.start(), frozenset([float(known[each[0].lower()])]), in_digits=False)
                for each in found
                if not _is_part(each, text, language)
            ][:_MOST]
        return cls(text, language, numbers)

    def without(self, numbers: Collection[Number]) -> "Side":
        return self._replace(numbers=[each for each in self.numbers if each not in numbers])

    def after(self, number: Number) -> str:
        end = number.start + len(number.text)
        return self.text[end : end + 40]

    def shown(self, number: Number) -> str:
        """With its scale, as in 5 million."""
        has_scale = number.scaled.isdisjoint(number.values) and number.scaled and number.text[-1].isdecimal()
        scale = re.match(r" ?[^\s.,;)]+", self.after(number)) if has_scale else None
        return number.text + (scale[0] if scale else "")


def _is_part(word: re.Match[str], text: str, language: str | None) -> bool:
    """Of a larger number, as in twenty-one or three hundred."""
    before, after = text[max(word.start() - 30, 0) : word.start()], text[word.end() : word.end() + 30]
    neighbours = {*_WORD.findall(before.lower())[-2:], *_WORD.findall(after.lower())[:2]}
    larger = {
        word for value in (1, 2, 100, 1000) for each in spellings(value, language) for word in each.split()
    }
    return before.endswith("-") or not neighbours.isdisjoint(larger | number_words(language).keys())


def unmatched(side: Side, other: Side, has_clock: bool, least_spelled: int = 0) -> list[Number]:
    plain = {value for each in other.numbers if not each.scaled for value in each.values}
    bare = {value for each in other.numbers for value in each.values}
    scaled = {value for each in other.numbers for value in each.scaled}
    parts = {value for each in other.numbers for value in each.parts}
    wholes = {value for each in other.numbers if not each.parts for value in each.values}
    own = {value for each in side.numbers for value in each.values}
    has_dates = any(len(each.parts) > 2 for each in other.numbers)
    lowered = other.text.lower()

    def is_there(value: float, among: set[float]) -> bool:
        if value in among or (has_clock and value <= 24 and not among.isdisjoint((value + 12, value - 12))):
            return True
        if (value < 100 or 1800 < value < 2700) and any(_is_same_year(value, each) for each in among - own):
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
        is_date = len(number.parts) == 3 or side.after(number)[:1] == "."
        names_month = is_date and not has_dates and len(missing) == 1 and missing[0] <= 12
        return bool(number.parts) and (not missing or names_month)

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
