"""Styles of double quotation mark."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import cycle

from combo.base.text.structure.parser import parse_structure

STRAIGHT = '"'
QUOTE = re.compile('["„“”«»「」]|&quot;')
_MARK = re.compile('["„“”«»「」]')
_CODE = re.compile(r"""[=\\{}|]|\w\("|\s--?\w+ "|":\s*["\d\[]""")
_LEAD = re.compile(r'(?<![\w.])[a-z][\w.-]{2,30} "')
_CJK = "\u3000-\u30ff\u3400-\u9fff\uff00-\uffef"
_UNSPACED = re.compile(f"[{_CJK}]")
_SPACED = re.compile(f"(?<=[{_CJK}]) (?=[“”「」])|(?<=[“”「」]) (?=[{_CJK}])")
_STRAIGHT = re.compile('(?<![0-9])"|&quot;')


def quote_styles(text: str) -> frozenset[str]:
    """Each is named by its opening mark. Quotes in markup and code, and the sign for inches, do not count."""
    if not QUOTE.search(text):
        return frozenset()
    prose = parse_structure(text).prose
    found = {
        STRAIGHT: _STRAIGHT.search(prose),
        "„": "„" in prose,
        "“": "„" not in prose and ("“" in prose or "”" in prose),
        "«": "«" in prose or "»" in prose,
        "「": "「" in prose,
    }
    return frozenset(style for style, is_there in found.items() if is_there)


def breaks_style(styles: frozenset[str], style: str) -> bool:
    """Another typographic style may stand inside the text's own."""
    return bool(styles) and (style not in styles or (STRAIGHT in styles and len(styles) > 1))


def quote_pair(texts: Iterable[str], typographic: int = 1) -> str | None:
    """The opening and the closing mark that these texts use most. A typographic pair counts so many times."""
    pairs = Counter("".join(marks) for text in texts for marks in _pairs(text, "") or ())
    counts = {
        pair: count * (1 if STRAIGHT in pair else typographic)
        for pair, count in pairs.items()
        if pair.count(STRAIGHT) != 1
    }
    return max(counts, key=lambda pair: (counts[pair], pair), default=None)


def with_quotes(text: str, pair: str, source: str = "") -> str:
    """The text with these marks. It stays as it is unless its own plainly pair up, with none nested or in code."""
    if not _pairs(text, source):
        return text
    marks = cycle(pair)
    changed = _MARK.sub(lambda _: next(marks), text)
    if changed == text:
        return text
    return _SPACED.sub("", changed) if pair in ("“”", "「」") else changed


def _pairs(text: str, source: str) -> list[tuple[str, str]] | None:
    found = list(_MARK.finditer(text))
    if not found or len(found) % 2:
        return None
    prose = parse_structure(text).prose
    if len(found) != len(_MARK.findall(prose)) or _CODE.search(prose):
        return None
    if any(lead in source for lead in _LEAD.findall(text)):  # as in: echo "hello"
        return None
    pairs = list(zip(found[::2], found[1::2], strict=True))
    for opening, closing in pairs:
        inside = text[opening.end() : closing.start()]
        if _UNSPACED.search(text[max(opening.start() - 2, 0) : closing.end() + 2]):
            is_plain = opening[0] in '"“「' and closing[0] in '"”」'
        else:
            is_apart = not (text[: opening.start()][-1:].isalnum() or text[closing.end() :][:1].isalnum())
            is_plain = is_apart and closing[0] != "„" and inside == inside.strip()
        if not (is_plain and inside):
            return None
    return [(opening[0], closing[0]) for opening, closing in pairs]
