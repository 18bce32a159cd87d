"""Styles of double quotation mark."""

import re

from combo.base.text.structure.parser import parse_structure

STRAIGHT = '"'
QUOTE = re.compile('["„“”«»「」]|&quot;')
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
