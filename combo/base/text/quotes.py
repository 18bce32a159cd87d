"""Styles of double quotation mark, and changing one into another."""

import re
from collections import Counter
from collections.abc import Iterable

from combo.base.text.structure.parser import parse_structure

STRAIGHT = '"'
QUOTE = re.compile('["„“”«»「」]|&quot;')
_STRAIGHT = re.compile('(?<![0-9])"|&quot;')
_MARK = re.compile('["„“”«»「」]')
_CODE = re.compile(
    r"""[=\\{}|<>]|[A-Za-z_]\([^()]{0,80}"|(?<!\w)--?\w+ "|\[\s*"|"\s*[:,;]\s*"|"[:,;][^\s"]|\w[:,;]"[A-Za-z]"""
)
"""Signs that straight quotes belong to a command, a formula, JSON or CSV."""
_CODE_TAG = re.compile(r"<(?:code|kbd|pre|samp|tt|var|userinput|codeph|codeblock)\b", re.IGNORECASE)
_LEAD = re.compile(r'(?<![\w.])[a-z][\w.-]{1,30}:? "')
_CJK = "\u3000-\u30ff\u3400-\u9fff\uff00-\uffef"
_UNSPACED = re.compile(f"[{_CJK}]")
_SPACED = re.compile(f"(?<=[{_CJK}]) (?=[“”「」])|(?<=[“”「」]) (?=[{_CJK}])")


def quote_styles(text: str, source: str = "") -> frozenset[str]:
    """Each is named by its opening mark. Quotes in what may be code, and the sign for inches, do not count."""
    if not QUOTE.search(text) or _may_be_code(text, source):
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


def differ_in_marks(texts: Iterable[str]) -> bool:
    """A quick test: texts that have the same marks, or none, cannot differ in style."""
    return len({frozenset(QUOTE.findall(text)) for text in texts} - {frozenset()}) > 1


def breaks_style(styles: frozenset[str], style: str) -> bool:
    """Another typographic style may stand inside the text's own."""
    return bool(styles) and (style not in styles or (STRAIGHT in styles and len(styles) > 1))


def quote_pair(texts: Iterable[str], typographic: int = 1) -> str | None:
    """The opening and the closing mark that these texts use most. A typographic pair counts so many times."""
    pairs = Counter(text[start] + text[end] for text in texts for start, end in _quotations(text, ""))
    counts = {
        pair: count * (1 if STRAIGHT in pair else typographic)
        for pair, count in pairs.items()
        if pair.count(STRAIGHT) != 1
    }
    return max(counts, key=lambda pair: (counts[pair], pair), default=None)


def with_quotes(text: str, pair: str, source: str = "", language: str | None = None) -> str:
    """The text with these marks. It stays as it is unless its own plainly pair up, with none nested or in code."""
    space = "\xa0" if language == "fr" and pair == "«»" else ""
    pieces, done = list[str](), 0
    for start, end in _quotations(text, source):
        inside = text[start + 1 : end]
        if inside != inside.strip() and text[start] == "«" and language != "fr":  # an ornament, or an arrow
            return text
        if text[start] + text[end] != pair or bool(space) != inside[0].isspace():
            pieces += text[done:start], pair[0], space, inside.strip(), space, pair[1]
            done = end + 1
    if not pieces:
        return text
    changed = "".join([*pieces, text[done:]])
    return _SPACED.sub("", changed) if pair in ("“”", "「」") else changed


def _may_be_code(text: str, source: str) -> bool:
    """A word before a straight quote that the source has too is a command or a key, as in: echo "hello"."""
    coded = (each for each in (text, source) if STRAIGHT in each)
    if any(_CODE_TAG.search(each) or _CODE.search(parse_structure(each).prose) for each in coded):
        return True
    return STRAIGHT in source and any(lead in source for lead in _LEAD.findall(text))


def _quotations(text: str, source: str) -> list[tuple[int, int]]:
    """The places of each one's two marks. None unless all are plain."""
    places = [found.start() for found in _MARK.finditer(text)]
    if not places or len(places) % 2 or _may_be_code(text, source):
        return []
    if len(places) != len(_MARK.findall(parse_structure(text).prose)):
        return []
    pairs = list(zip(places[::2], places[1::2], strict=True))
    return pairs if all(_is_plain(text, *pair) for pair in pairs) else []


def _is_plain(text: str, start: int, end: int) -> bool:
    inside = text[start + 1 : end]
    if not inside.strip():
        return False
    if _UNSPACED.search(text, max(start - 2, 0), end + 3):
        return text[start] in '"“「' and text[end] in '"”」'
    before, after = text[max(start - 1, 0) : start], text[end + 1 : end + 2]
    is_apart = (before.isspace() or before in "(*_>¿¡'’") and not after.isalnum()
    is_tight = inside == inside.strip() or text[start] + text[end] == "«»"
    return is_apart and is_tight and text[end] != "„"
