"""Whether a column is named for a language."""

import re
from functools import cache

_OWN_NAMES = (
    "deutsch englisch französisch spanisch italienisch français francais anglais allemand espagnol español "
    "espanol inglés alemán francés italiano inglese tedesco português portugues inglês nederlands engels polski "
    "angielski čeština angličtina slovenčina svenska dansk norsk suomi magyar română türkçe ελληνικά русский "
    "английский немецкий українська български العربية עברית فارسی हिन्दी हिंदी ไทย 中文 汉语 英文 英语 简体中文 "
    "繁體中文 中国語 日本語 英語 한국어 영어 mandarin cantonese farsi filipino"
)
_MORE_CODES = (
    "he nb jv jp cn ara ces cze chi dan deu dut ell eng fin fra fre ger heb hin hun ita jpn kor nld nor pol por "
    "ron rus spa swe tha tur ukr vie zho"
)
_BESIDE = {"source", "src", "original", "target", "tgt", "trg", "text", "sentence", "segment"}
_VARIETIES = {
    "simplified",
    "traditional",
    "brazilian",
    "european",
    "british",
    "american",
    "canadian",
    "us",
    "uk",
}
_SUBTAG = re.compile(r"[a-z]{2}|\d{3}|latn|cyrl|arab|han[st]|jpan|hang|deva")


def names_language(column: str) -> bool:
    """As do `English`, `Deutsch`, `en`, `de-DE`, `eng_Latn`, `Chinese (Simplified)` and `source_fr`."""
    words = re.split(r"[\s_.:-]+", re.sub(r"\(.*\)|\[.*\]", " ", column.lower()).strip())
    words = [word for word in words if word not in _BESIDE]
    if len(words) > 1 and words[0] in _VARIETIES:
        words = words[1:]
    if not words or not all(word in _VARIETIES or _SUBTAG.fullmatch(word) for word in words[1:]):
        return False
    return words[0] in _languages()


@cache
def _languages() -> set[str]:
    from pycld2 import LANGUAGES

    known = {each.lower() for pair in LANGUAGES for each in pair if each.isalpha()}
    return known.union(_OWN_NAMES.split(), _MORE_CODES.split())
