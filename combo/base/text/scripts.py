"""Which script a text, or a language, is written in."""

import re
from collections import Counter
from functools import cache

import regex

UNSPACED = ("Han", "Japanese", "Thai", "Lao", "Khmer", "Myanmar", "Tibetan")
"""Scripts that put no spaces between words. Japanese is Han mixed with kana."""

_KANA = r"\p{Hiragana}\p{Katakana}ーｰ"
UNSPACED_CHARACTERS = _KANA + "".join(rf"\p{{{name}}}" for name in UNSPACED if name != "Japanese")

_DENSE = re.compile("[\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7af]")
_LANGUAGES = {
    "Latin": "af ca cs cy da de en es et eu fi fr ga gl ha hr hu id is it lt lv ms mt nb nl nn no pl pt ro "
    "sk sl sq sv sw tl tr vi xh yo zu",
    "Cyrillic": "be bg ky mk ru tg uk",
    "Han": "zh cmn yue zho chi",
    "Japanese": "ja jpn",
    "Arabic": "ar fa ps ur",
    "Devanagari": "hi mr ne",
    "Hangul": "ko",
    "Greek": "el",
    "Hebrew": "he yi",
    "Thai": "th",
    "Lao": "lo",
    "Khmer": "km",
    "Myanmar": "my",
    "Tibetan": "bo dz",
    "Bengali": "as bn",
    "Tamil": "ta",
    "Telugu": "te",
    "Kannada": "kn",
    "Malayalam": "ml",
    "Gujarati": "gu",
    "Gurmukhi": "",
    "Oriya": "or",
    "Sinhala": "si",
    "Georgian": "ka",
    "Armenian": "hy",
    "Ethiopic": "am ti",
}
_SUBTAGS = {"latn": "Latin", "cyrl": "Cyrillic", "arab": "Arabic", "hans": "Han", "hant": "Han"}


def script_of_language(language: str) -> str | None:
    """For a tag such as de, zh-TW or sr-Latn. None where the tag does not settle it."""
    code, *subtags = language.lower().replace("_", "-").split("-")
    stated = (_SUBTAGS[subtag] for subtag in subtags if subtag in _SUBTAGS)
    usual = (script for script, codes in _LANGUAGES.items() if code in codes.split())
    return next(stated, None) or next(usual, None)


def detect_script(text: str) -> str | None:
    """The script that carries most of the text, or None if that is no script known here."""
    counts: Counter[str | None] = Counter()
    for character, count in Counter(text).items():
        if character.isalpha():
            counts[_script_of(character)] += count
    if counts["Japanese"] * 10 > counts["Han"]:
        counts["Japanese"] += counts.pop("Han", 0)
    for dense in ("Han", "Japanese", "Hangul"):  # one character says as much as about three letters
        counts[dense] *= 3
    script, count = counts.most_common(1)[0]
    return script if count else None


def text_size(text: str) -> int:
    """A length that compares across scripts: a Chinese, Japanese or Korean character counts as three letters."""
    if text.isascii() or not _DENSE.search(text):
        return len(text)
    return len(text.encode(errors="replace"))


def letters_of(script: str) -> str:
    """The script as a character class for the regex module."""
    return rf"[\p{{Han}}{_KANA}]" if script == "Japanese" else rf"[\p{{{script}}}]"


@cache
def _script_of(character: str) -> str | None:
    return next((script for script in _LANGUAGES if regex.match(letters_of(script), character)), None)
