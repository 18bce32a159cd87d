"""The values of a text's numbers: digits of any script with any separators, and number words."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from unicode_rbnf import RbnfEngine

DIGITS = re.compile(r"\d+(?:[.,٫٬]\d+|[ '\u2009]\d{3}(?!\d))*")
"""Digit groups are joined across their separators, which differ between languages: 1,000.5 and 1 000,5."""

_DIGIT = re.compile("[0-9\u0660-\u1c59\uff10-\uff19](?<=\\d)")
"""Several times as fast as \\d alone."""
_SEPARATOR = re.compile(r"([.,٫٬ '\u2009])")
_THOUSAND = (
    r"k\b|thousand(?! mil)|tausend|tsd|mille\b|mila\b|mil\b(?! mil)|duizend|tusen|tuha|tis[.í]|tys[.i]|ezer|bin\b"
    r"|тыс|тис|ألف|آلاف|हजार|हज़ार|ribu|nghìn|พัน"
)
_MILLION = r"mil+[ijhy]?[oóõã]|mio\b|mill?\.|mln|mn\b|млн|миллион|мільйон|مليون|ملايين|मिलियन|juta|triệu|ล้าน"
_MILLIARD = (
    r"bn\b|b\b|mil+[ij]?a[ra]+[dt]|mrd|mld|mds?\b|bilh|mil mil|thousand mil|milyar|miliar"
    r"|млрд|миллиард|мільярд|مليار|अरब|tỷ"
)
_BILLION = (1e9, 1e12)
_LONG_SCALE = ("cs", "da", "de", "es", "fr", "hu", "it", "nl", "no", "pl", "sk", "sv")
"""Where a billion is a million million."""
_SCALES = {
    (1e5,): r"lakh|लाख|hundred thousand",
    (1e2,): r"hundred|hundert\b",
    (1.0, 10.0): r"decade|jahrzehnt|décennie|década",
    (1.0, 12.0): r"dozen|dutzend|douzaine|docena",
    (1e3,): _THOUSAND,
    (1e7,): r"crore|करोड़",
    (1e9,): _MILLIARD,
    _BILLION: r"bil+i?[oó]n|बिलियन",
    (1e12,): r"trill|tn\b|трлн|триллион|трильйон",
    (1e6,): _MILLION,
    (1.0, 1e6): r"m\b",
    (1e4,): "[万萬만]",
    (1e8,): "[亿億억]",
}
"""By what they may multiply with."""
_SCALE = re.compile("[ -]?(?:" + "|".join(f"({words})" for words in _SCALES.values()) + ")")
_RANGE = re.compile(r" ?(?:[-–~到至]|[^\W\d]{1,4} )\W{0,2}\d[\d.,]*")
_HAN_DIGITS = {**dict(zip("〇一二三四五六七八九", range(10), strict=True)), "零": 0, "两": 2, "兩": 2}
_HAN_UNITS = {"十": 10, "百": 100, "千": 1000, "백": 100, "천": 1000}
_HAN_MYRIADS = {"万": 1e4, "萬": 1e4, "만": 1e4, "亿": 1e8, "億": 1e8, "억": 1e8, "兆": 1e12, "조": 1e12}
_HAN = "".join([*_HAN_DIGITS, *_HAN_UNITS, *_HAN_MYRIADS])
_HAN_NUMBER = re.compile(rf"(?:\d[\d.,]{{0,20}} ?[多余]?(?=[{_HAN}])|[{_HAN}])+(?:\d{{1,4}}(?![\d.,]))?")
_HAN_PIECE = re.compile(rf"\d[\d.,]*|[{_HAN}]")
_HAS_HAN = re.compile(f"[{_HAN}]")
_LONGEST = 30


class Number(NamedTuple):
    text: str
    start: int
    values: frozenset[float]
    """Several where it can be read in several ways, as 1,234 can."""
    parts: tuple[float, ...] = ()
    """Of what may be several numbers, such as a date or a list."""
    scaled: frozenset[float] = frozenset()
    """With the word after it, as in 5 million."""
    in_digits: bool = True


@lru_cache(maxsize=256)
def numbers_in(text: str, language: str | None = None) -> tuple[Number, ...]:
    """Those in digits, and those in Chinese numerals."""
    numbers, whole = [], text
    if not text.isascii() and _HAS_HAN.search(text):
        numbers = [number for found in _HAN_NUMBER.finditer(text) if (number := _of_han(found))]
        text = _HAN_NUMBER.sub(lambda found: "\0" * len(found[0]), text)
    for found in DIGITS.finditer(text) if has_digits(text) else ():
        values, parts = _readings(found[0])
        after = whole[found.end() : found.end() + 40].lower()
        scale = _SCALE.match(after)
        factors = list(_SCALES)[(scale.lastindex or 1) - 1] if scale else ()
        if not scale and (span := _RANGE.match(after)) and (scale := _SCALE.match(after, span.end())):
            factors = (1.0, *list(_SCALES)[(scale.lastindex or 1) - 1])  # as in 4 to 6 million
        if factors[-2:] == _BILLION and language:
            factors = (*factors[:-2], _BILLION[language in _LONG_SCALE])
        scaled = frozenset(_rounded(value * factor) for value in values for factor in factors)
        numbers.append(Number(found[0], found.start(), values, parts, scaled))
    return tuple(numbers)


def has_digits(text: str) -> bool:
    return bool(_DIGIT.search(text))


def plain_digits(text: str) -> str:
    if text.isascii():
        return "".join(filter(str.isdecimal, text))
    return "".join(str(unicodedata.digit(sign)) for sign in text if sign.isdecimal())


def _readings(written: str) -> tuple[frozenset[float], tuple[float, ...]]:
    pieces = _SEPARATOR.split(written)
    groups, marks = [plain_digits(group)[:_LONGEST] for group in pieces[::2]], pieces[1::2]
    if not marks:
        is_time = len(groups[0]) == 4 and groups[0][0] == "0"  # as in 0430
        return frozenset([float(groups[0])]), (float(groups[0][:2]), float(groups[0][2:])) if is_time else ()

    def is_grouped(count: int) -> bool:
        """In threes, or in twos and a last three as in India."""
        sizes = [len(group) for group in groups[1:count]]
        return not sizes or (len(set(marks[: count - 1])) == 1 and sizes[-1] == 3 and set(sizes) <= {2, 3})

    values = []
    if len(groups) < 8 and is_grouped(len(groups)) and groups[0] != "0" and marks[-1] != "٫":
        values.append(float("".join(groups)))
    round_thousand = bool(values) and groups[-1].endswith("0")
    if (
        len(groups) < 8
        and marks[-1] in ".,٫"
        and marks[-1] not in marks[:-1]
        and is_grouped(len(groups) - 1)
        and not round_thousand
    ):
        values.append(float(f"{''.join(groups[:-1])}.{groups[-1]}"))
    return frozenset(values), () if groups[-1] == "000" or groups[0] == "0" else tuple(map(float, groups))


def _of_han(found: re.Match[str]) -> Number | None:
    pieces = _HAN_PIECE.findall(found[0][:_LONGEST])
    total = section = current = 0.0
    for piece in pieces:
        if piece in _HAN_DIGITS:
            current = 10 * current + _HAN_DIGITS[piece]
        elif piece in _HAN_UNITS:
            section, current = section + (current or 1) * _HAN_UNITS[piece], 0
        elif piece in _HAN_MYRIADS:
            factor = _HAN_MYRIADS[piece]
            total = (
                (total + section + current) * factor
                if total < factor
                else total + (section + current) * factor
            )
            section = current = 0
        else:
            current = max(_readings(piece.rstrip(".,"))[0], default=0)
    value = _rounded(total + section + current)
    # The sign after digits may be another word, as in 5千米 or 3조.
    digits = [each for piece in pieces if piece[0].isdecimal() for each in _readings(piece.rstrip(".,"))[0]]
    if not digits:
        return Number(found[0], found.start(), frozenset([value]), in_digits=False) if value else None
    return Number(found[0], found.start(), frozenset(digits[:1]), tuple(digits[1:]), frozenset([value]))


def _rounded(value: float) -> float:
    return float(f"{value:.12g}")


@cache
def _speller(language: str | None) -> "RbnfEngine | None":
    from unicode_rbnf import RbnfEngine

    return (
        RbnfEngine.for_language(language)
        if language and language in RbnfEngine.get_supported_languages()
        else None
    )


@lru_cache(maxsize=4096)
def spellings(value: int, language: str | None, ordinal: bool = False) -> frozenset[str]:
    """In lower case, in every gender and case that the Unicode CLDR knows. Empty for a language that it lacks."""
    from unicode_rbnf import FormatPurpose
    from unicode_rbnf.engine import RbnfError

    if speller := _speller(language):
        with suppress(ValueError, RbnfError):
            spelled = speller.format_number(
                value, FormatPurpose.ORDINAL if ordinal else FormatPurpose.CARDINAL
            )
            return frozenset(text.lower() for text in spelled.text_by_ruleset.values() if text)
    return frozenset()


@cache
def number_words(language: str | None) -> Mapping[str, int]:
    """Those from three up that are one word. One and two have too many other uses."""
    values = (*range(3, 21), *range(30, 100, 10))
    return {
        word: value
        for value in values
        for word in spellings(value, language)
        if word.isalpha() and len(word) > 2 and not _HAS_HAN.search(word)
    }
