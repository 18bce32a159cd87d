"""How a translation's tags differ from its source's."""

import html
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from combo.base.text.structure.parser import Mark

_NAME = re.compile(r"</?([\w:.-]*)")
_ATTRIBUTE = re.compile(r"""\s([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s<>]+?)(?=/?>|\s))""")
_TRANSLATED = {"alt", "title", "placeholder", "label", "aria-label", "summary", "abbr", "content", "value"}
"""Attributes that hold text."""
_VOID = {"area", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}
_HTML = {
    "br",
    "hr",
    "img",
    "wbr",
    "a",
    "b",
    "code",
    "div",
    "em",
    "font",
    "i",
    "li",
    "p",
    "span",
    "strong",
    "td",
    "tr",
    "u",
}
_SPANS = {"bx": 1, "bpt": 1, "sc": 1, "sm": 1, "ex": -1, "ept": -1, "ec": -1, "em": -1}
"""The elements with which XLIFF starts and ends what may overlap."""


class Tag(NamedTuple):
    name: str
    role: str
    """opens, closes or alone."""
    key: str
    """The same for tags that mean the same."""


@lru_cache(maxsize=4096)
def tag_of(text: str) -> Tag:
    name = _NAME.findall(text)[0]
    name = name.lower() if name.lower() in _HTML else name
    if not name or text.partition(">")[2].endswith(f"</{name}>"):
        return Tag(name, "alone", text)
    if text[1] == "/":
        return Tag(name, "closes", f"</{name}>")
    role = "alone" if text.endswith("/>") or (name in _VOID and name in _HTML) else "opens"
    attributes = sorted(
        (key, "" if key.lower() in _TRANSLATED else html.unescape("".join(values)))
        for key, *values in _ATTRIBUTE.findall(text)
    )
    if text[len(name) + 1] == "=":  # as in <color=red>
        return Tag(name, role, text)
    return Tag(name, role, f"<{name} {attributes}{'' if name in _VOID else role}>")


def is_label(text: str, others: Collection[str]) -> bool:
    """Whether this is a word in angle brackets that may be translated, such as <Enter> or <your name>."""
    tag = tag_of(text)
    plain = tag.role == "opens" and "=" not in text and tag.name not in _HTML and not tag.name.isdigit()
    return plain and f"</{tag.name}>" not in others


class _Nesting(NamedTuple):
    unmatched: Counter[str]
    parents: Counter[tuple[str, str]]
    """Each element's name, with that of the one around it."""
    empty: Counter[str]
    ends_early: bool
    """Whether one of XLIFF's spans ends before it starts."""


def nesting_changes(source: str, wanted: Sequence[Mark], text: str, found: Sequence[Mark]) -> Iterator[str]:
    """For two texts that have the same tags."""
    right, given = _nesting(source, wanted), _nesting(text, found)
    if unmatched := given.unmatched - right.unmatched:
        yield f"the tags {', '.join(unmatched)} are out of order"
    elif given.ends_early and not right.ends_early:
        yield "an end tag comes before its start"
    elif moved := given.parents - right.parents:
        inner, outer = next(iter(moved))
        # Two elements around the same words may swap places, and one that stands alone may move.
        if (outer, inner) not in right.parents and (outer or (inner, "") not in right.parents):
            yield f"<{inner}> moved into <{outer}>" if outer else f"<{inner}> moved out of its element"
    for name in given.empty - right.empty:
        yield f"<{name}> lost its text"


def _nesting(text: str, marks: Sequence[Mark]) -> _Nesting:
    unmatched, empty, parents = Counter[str](), Counter[str](), Counter[tuple[str, str]]()
    closed = Counter(tag.name for mark in marks if (tag := tag_of(mark.text)).role == "closes")
    stack: list[tuple[str, int]] = []
    spans = least_spans = 0
    for mark in marks:
        name, role, _ = tag_of(mark.text)
        if role == "alone":
            spans += _SPANS.get(name, 0)
            least_spans = min(least_spans, spans)
        elif role == "opens":
            if closed[name]:
                stack.append((name, mark.end))
        elif stack and stack[-1][0] == name:
            if mark.start - (start := stack.pop()[1]) < 10 and not text[start : mark.start].strip():
                empty[name] += 1
            parents[name, stack[-1][0] if stack else ""] += 1
        else:
            unmatched[f"<{name}>"] += 1
    return _Nesting(unmatched, parents, empty, least_spans < 0)
