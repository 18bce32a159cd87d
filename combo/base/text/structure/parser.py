"""From a text to its prose and its marks: XML and HTML, Markdown, ICU MessageFormat and placeholders."""

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Literal, NamedTuple, cast

import regex

from combo.base.text.structure.patterns import PLACEHOLDER, TAG, URL

MarkKind = Literal["tag", "entity", "placeholder", "choice", "code", "link", "emphasis", "url", "stray"]

_SIGN = re.compile(r"[<&{}%$`*_~\[\\@#]")
_COLON = re.compile(r":[a-z/]")
_CHOICE = (
    r"\{\s*(?P<argument>\w+)\s*,\s*(?P<type>plural|selectordinal|select)\s*,(?:\s*offset:\s*(?P<offset>\d+))?"
)
_SELECTOR = re.compile(r"\s*(?:(=?[\w-]+)\s*\{|\})")
_NATIVE_CODE = (
    r"<(?P<native>ph|bpt|ept|it)\s(?=[^<>]{0,200}?\b(?:id|x|i)=)[^<>]{1,400}(?<!/)>[^<>]*</(?P=native)>"
)
"""In XLIFF and TMX these elements hold the original file's code, and no text."""
_PIECES = (
    ("tag", rf"{_NATIVE_CODE}|{TAG}|<!--[^<>]*-->|<!\[CDATA\[|<\?\w[^<>]*\?>"),
    ("entity", r"&(?:[A-Za-z][\w.-]{1,30}|\#\d{1,7}|\#[xX][0-9A-Fa-f]{1,6});"),
    ("choice", _CHOICE),
    ("placeholder", rf"{PLACEHOLDER}|%%"),
    ("code", r"(?<![A-Za-z\d`])(?P<ticks>`{1,3})[^`]{1,2000}(?P=ticks)(?!`)"),
    ("link", r"\]\((?:[^\s()]|\([^\s()]{0,80}\)){1,2000}(?:\)|(?=\ \"))|\]\[[a-z][a-z\d_-]{0,80}\]"),
    ("stray", r"[<&{}\[\#]"),
)
_EMPHASIS = re.compile(
    r"(?<!\*)(?<![A-Za-z\d](?=[*_]{2,3}[a-z]))(\*{2,3}|__|~~)(?=[^\s*_~]).{1,400}?(?<=[^\s*_~])\1"
    r"|(?<![A-Za-z\d*_])([*_])(?=[^\s*_])[^*_\n]{1,400}(?<=\S)\2(?![A-Za-z\d*_])"
)
_FIRST_ARGUMENT = re.compile(r"%[01](?!\d)")
_MASK = "\ufffc"


class Mark(NamedTuple):
    kind: MarkKind
    """A stray is a <, & or brace that is part of no other mark."""
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


@dataclass
class Choice:
    """A plural or a select of ICU MessageFormat."""

    argument: str
    type: str
    offset: str
    branches: dict[str, str] = field(default_factory=dict)
    """The text of each branch by its keyword, without any choice inside it."""
    counted: bool = False
    """Whether a branch shows the number, with #."""
    closed: bool = False


class Structure(NamedTuple):
    prose: str
    """The text with a space in the place of each mark, but for entities and strays."""
    marks: tuple[Mark, ...] = ()
    """In the order of the text."""
    choices: tuple[Choice, ...] = ()

    def of_kind(self, *kinds: MarkKind) -> list[str]:
        return [mark.text for mark in self.marks if mark.kind in kinds]


@lru_cache(maxsize=512)
def parse_structure(text: str) -> Structure:
    """The keywords of an ICU message are marks, and its branches are prose."""
    may_have_marks = _SIGN.search(text) or _COLON.search(text) or "www." in text
    return _parsed(text) if may_have_marks else Structure(text)


def split_verbatim(text: str, addresses: bool = True) -> tuple[list[str], list[str]]:
    """The stretches of prose, and the tags, placeholders and addresses that stand between them.

    An address is a URL, an e-mail address, an @name or a #hashtag.
    """
    kinds = ("tag", "placeholder", "choice", "code", "link", *(("url",) if addresses else ()))
    prose, between, done = [], [], 0
    for mark in parse_structure(text).marks:
        if mark.kind in kinds:
            prose.append(text[done : mark.start])
            between.append(mark.text)
            done = mark.end
        elif mark.kind == "url":
            for inner in regex.finditer(PLACEHOLDER, mark.text, regex.V1):
                prose.append(text[done : mark.start + inner.start()])
                between.append(inner[0])
                done = mark.start + inner.end()
    return [*prose, text[done:]], between


@cache
def _scanner(addresses: bool) -> regex.Pattern[str]:
    pieces = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _PIECES)
    pattern = rf"(?=[<&{{}}%$`\[\]\\:\#*])(?:{pieces})"
    return regex.compile(
        rf"(?P<url>{URL}|(?<![A-Za-z\d])(?:@[A-Za-z_][A-Za-z_\d]*|\#\p{{L}}\w*))|{pattern}"
        if addresses
        else pattern,
        regex.V1,
    )


def _parsed(text: str) -> Structure:
    reader = _Reader(text)
    reader.read()
    marks = reader.marks
    if "*" in text or "_" in text or "~~" in text:
        marks = sorted([*marks, *_emphasis(text, marks)], key=lambda mark: mark.start)
    pieces, done = [], 0
    for mark in marks:
        if mark.kind not in ("entity", "stray"):
            pieces.append(text[done : mark.start])
            done = mark.end
    return Structure(" ".join([*pieces, text[done:]]), tuple(marks), tuple(reader.choices))


def _emphasis(text: str, marks: list[Mark]) -> list[Mark]:
    """Markdown's pairs of *, _ and ~, outside the other marks."""
    masked = list(text)
    for mark in marks:
        masked[mark.start : mark.end] = _MASK * len(mark.text)
    found: list[Mark] = []
    for pair in _EMPHASIS.finditer("".join(masked)):
        sign = pair[1] or pair[2]
        found += Mark("emphasis", sign, pair.start()), Mark("emphasis", sign, pair.end() - len(sign))
    return found


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.marks: list[Mark] = []
        self.choices: list[Choice] = []
        self._counts_from_one = "%" in text and bool(_FIRST_ARGUMENT.search(text))
        self._place = 0
        self._brackets = 0
        """The open ones, each of which could start a link."""
        self._branches: list[tuple[Choice, str]] = []
        """The open ones, the innermost last."""

    def read(self) -> None:
        scanner = _scanner(any(sign in self.text for sign in ("://", "www.", "@", "#")))
        while found := scanner.search(self.text, self._place):
            if self._branches:
                choice, keyword = self._branches[-1]
                choice.branches[keyword] += self.text[self._place : found.start()] + " "
            self._place = found.end()
            self._take(cast(MarkKind, found.lastgroup), found)

    def _take(self, kind: MarkKind, found: regex.Match[str]) -> None:
        text, start = found[0], found.start()
        if kind == "choice":
            self.choices.append(choice := Choice(found["argument"], found["type"], found["offset"] or "0"))
            self._next_branch(choice, start)
        elif text == "}" and self._branches:
            self._next_branch(self._branches.pop()[0], start)
        elif text[0] == "#" and kind != "placeholder" and (plural := self._plural()):
            plural.counted = True
            self._place = start + 1
            self.marks.append(Mark("choice", "#", start))
        elif text == "[":
            self._brackets += 1
        elif kind == "link" and not self._brackets:
            self._place = start + 1
        elif text != "#" and not self._is_percentage(text):
            if kind == "link":
                self._brackets -= 1
            self.marks.append(Mark(kind, text, start))

    def _is_percentage(self, text: str) -> bool:
        """Turkish writes %5 for five percent. Qt's placeholders count from %1."""
        return text[0] == "%" and text[1:].isdecimal() and not self._counts_from_one

    def _plural(self) -> Choice | None:
        return next((choice for choice, _ in self._branches[:-4:-1] if choice.type != "select"), None)

    def _next_branch(self, choice: Choice, start: int) -> None:
        """Reads the keyword that opens a branch, or the brace that closes the choice."""
        if found := _SELECTOR.match(self.text, self._place):
            self._place = found.end()
            if found[1]:
                choice.branches[found[1]] = ""
                self._branches.append((choice, found[1]))
            else:
                choice.closed = True
        self.marks.append(Mark("choice", self.text[start : self._place], start))
