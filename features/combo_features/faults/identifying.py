"""Which language a text is in, by Compact Language Detector 2."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import pycld2

_LONGEST = 200
_UNPRINTABLE = re.compile(r"[^\w .,'’-]")
_OTHER_CODES = {"iw": "he", "jw": "jv", "nb": "no", "nn": "no", "tl": "fil", "cmn": "zh", "yue": "zh"}
_THREE_LETTERS = (
    "eng:en deu:de ger:de fra:fr fre:fr spa:es ita:it por:pt nld:nl ces:cs pol:pl rus:ru ukr:uk zho:zh chi:zh "
    "jpn:ja kor:ko ara:ar arb:ar hin:hi tur:tr swe:sv fin:fi"
)


class Guess(NamedTuple):
    language: str | None
    share: float = 0.0
    """Of the text that is in it."""
    score: float = 0.0
    """A plain sentence scores about 1,000. Mistaken guesses mostly score far less."""


@lru_cache(maxsize=1024)
def identify(text: str, expected: str | None = None, forced: bool = False) -> Guess:
    """Doubt favours the `expected` language. Unless `forced`, an unsure guess has no language."""
    text = text[:_LONGEST]
    if not text.isprintable():
        text = _UNPRINTABLE.sub(" ", text)
    hint = _own_codes().get(expected or "")
    _, code, percent, score = pycld2.detect(text, isPlainText=True, hintLanguage=hint, bestEffort=forced)[2][
        0
    ]
    return Guess(None if code == "un" else _plain(code), percent / 100, score)


def main_language(texts: Sequence[str], guess: bool = False) -> str | None:
    """That of nearly all the texts. With `guess`, short ones are enough."""
    long = [text for text in texts if len(text) >= 30][:60]
    if len(long) < 5:
        whole = " ".join(texts)
        found = identify(whole, forced=guess)
        return found.language if guess or (found.share > 0.9 and found.score > 700) else None
    language, count = Counter(identify(text).language for text in long).most_common(1)[0]
    return language if count >= 0.7 * len(long) else None


def language_code(given: str) -> str | None:
    """From a tag such as pt-BR or deu_Latn, or an English name. None for a language that cannot be told here."""
    code = _plain(given)
    codes = dict(pair.split(":") for pair in _THREE_LETTERS.split())
    codes.update((name.lower(), _plain(own)) for name, own in pycld2.LANGUAGES)
    code = code if code in _own_codes() else codes.get(code, "")
    return code if code in _own_codes() else None


def language_name(code: str) -> str:
    return next(name.replace("_", " ").title() for name, own in pycld2.LANGUAGES if _plain(own) == code)


def _plain(tag: str) -> str:
    code = re.split("[-_ ]", tag.strip().lower())[0]
    return _OTHER_CODES.get(code, code)


@cache
def _own_codes() -> dict[str, str]:
    detected = set(pycld2.DETECTED_LANGUAGES)
    return {_plain(code): code for name, code in reversed(pycld2.LANGUAGES) if name in detected}
