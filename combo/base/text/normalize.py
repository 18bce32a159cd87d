"""The forms under which texts are compared. Output never passes through here."""

import html
import re
import unicodedata
from functools import lru_cache

_PLAIN = {
    **dict.fromkeys("“”„‟«»", '"'),
    **dict.fromkeys("‘’‚‛‹›", "'"),
    **dict.fromkeys("‐‑", "-"),
    **dict.fromkeys("\xad\u200b\u2060\ufeff", ""),
    **dict.fromkeys("\xa0\u202f", " "),
}
_FANCY = re.compile(f"[{''.join(_PLAIN)}]")
# Only with the semicolon: html.unescape alone would also rewrite the "&copy=1" of a URL.
_ENTITY = re.compile(r"&#?\w{1,8};")


def normalize(text: str) -> str:
    """Without differences of encoding: NFC, entities decoded, and plain quotes, hyphens and spaces."""
    if "&" in text:
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    if text.isascii():
        return text
    return _FANCY.sub(lambda fancy: _PLAIN[fancy[0]], unicodedata.normalize("NFC", text))


@lru_cache(maxsize=1 << 14)
def fold(token: str) -> str:
    """The form under which two words agree: normalised, and in lower case."""
    return normalize(token).lower()


def with_ends_of(source: str, text: str) -> str:
    """The text with the white space that its source starts or ends with, as in `Total: `."""
    core = source.strip()
    if not core or not text.strip() or len(core) == len(source):
        return text
    start, _, end = source.partition(core)
    text = start + text.lstrip() if start else text
    return text.rstrip() + end if end else text


def is_blank(text: str) -> bool:
    """Whether a reader would see nothing."""
    return not text[:1].isalnum() and not normalize(text).strip()
