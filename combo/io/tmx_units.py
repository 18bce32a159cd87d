"""The translation units of a TMX file, as plain text by language."""

import re
from collections.abc import Iterator
from xml.parsers import expat

import regex

from combo.base.errors import ComboError
from combo.base.limits import MAX_LINE_CHARACTERS, MAX_RECORD_CHARACTERS, MAX_TMX_DEPTH, MAX_TMX_LANGUAGES
from combo.base.text.scripts import UNSPACED_CHARACTERS
from combo.base.text.tokens import TokenKind, token_kind
from combo.io.encoding import binary_file
from combo.io.lines import Lines

_CODES = frozenset(("bpt", "ept", "it", "ph", "ut"))
"""These hold the markup of the original document, and `sub` inside them holds text of another flow."""
_BREAK = "\0"
_SPACED = rf"[\w--[{UNSPACED_CHARACTERS}]]"
_BREAK_BETWEEN_WORDS = regex.compile(rf"(?<={_SPACED}[.,;:!?]?)\x00+(?={_SPACED})", regex.V1)
_LAYOUT = re.compile(r"[ \t\r\n]+")
# XML forbids these, but memories are full of them: word processors mark soft breaks and hyphens so.
_FORBIDDEN = re.compile(
    r"[\x01-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#x0{0,6}(?:[0-8bcef]|1[0-9a-f]|fff[ef]);"
    r"|&#0{0,6}(?:[0-8]|1[124-9]|2[0-9]|3[01]);",
    re.IGNORECASE,
)
_HYPHENS = {"\x1e": "-", "&#x1e;": "-", "&#30;": "-", "\x1f": "", "&#x1f;": "", "&#31;": ""}
_LONGEST_REFERENCE = 16


def language_tag(written: str) -> str:
    """As in en-US, whatever the case and the separator."""
    code, *rest = written.strip().replace("_", "-").lower().split("-")
    return "-".join([code, *(part.title() if len(part) == 4 else part.upper() for part in rest)])


class Units:
    """Can be read once. No entity is expanded, and no other file is opened."""

    def __init__(self, lines: Lines) -> None:
        self.source_language: str | None = None
        """What the header says, or else the first unit to say; known once the units are read."""
        self._lines = lines
        self._blank_lines = 0
        self._open: list[str] = []
        self._ready: list[dict[str, str]] = []
        self._unit: dict[str, str] = {}
        self._tags: dict[str, str] = {}
        self._language: str | None = None
        self._text: list[str] | None = None
        self._length = self._segment_depth = 0
        self._code: list[str] = []
        self._code_depth = 0
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._entity

    def __iter__(self) -> Iterator[dict[str, str]]:
        pending = 0
        for chunk in self._chunks():
            before = self._parser.CurrentByteIndex
            self._parse(chunk, last=False)
            pending = pending + len(chunk) if self._parser.CurrentByteIndex == before else 0
            if pending > MAX_RECORD_CHARACTERS:
                raise self._error(f"a tag is longer than the limit of {MAX_RECORD_CHARACTERS:,} characters.")
            yield from self._ready
            self._ready = []
        self._parse("", last=True)
        yield from self._ready

    def _chunks(self) -> Iterator[str]:
        rest, started, line = "", False, 1
        for chunk in self._lines.chunks():
            if "\0" in chunk:
                raise binary_file(self._lines.name, line + chunk.count("\n", 0, chunk.index("\0")))
            line += chunk.count("\n")
            if not started:
                chunk = chunk.lstrip()
                started = bool(chunk)
                self._blank_lines = line - 1 - chunk.count("\n")
            text = rest + chunk
            cut = text.rfind("&", -_LONGEST_REFERENCE)
            text, rest = (text, "") if cut < 0 else (text[:cut], text[cut:])
            yield _allowed(text)
        yield _allowed(rest)

    def _parse(self, text: str, last: bool) -> None:
        try:
            self._parser.Parse(text, last)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if last and self._open:
                problem = f"the file ends inside <{self._open[-1]}>. Was it cut short?"
            elif not self._open and cause != expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT:
                problem = "this is not TMX, which starts with <tmx>. Export the memory as TMX."
            else:
                problem = (
                    f"faulty XML at column {error.offset + 1:,}: {cause}. Check the tags, and that & and < "
                    "in text are written &amp; and &lt;."
                )
            raise self._lines.error(error.lineno + self._blank_lines, problem) from None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2].lower()
        if not self._open and name != "tmx":
            raise self._error(f"this is not TMX: it starts with <{name}>, not <tmx>. Export it as TMX.")
        self._open.append(name)
        if len(self._open) > MAX_TMX_DEPTH:
            raise self._error(f"elements nest deeper than the limit of {MAX_TMX_DEPTH}.")
        if self._text is not None:
            if name in _CODES and not self._code_depth:
                self._code, self._code_depth = [], len(self._open)
        elif name == "tuv":
            self._language = self._tag(attributes.get("xml:lang") or attributes.get("lang") or "")
        elif name == "seg":
            if self._language is None or "tu" not in self._open:
                raise self._error("a <seg> outside <tu> and <tuv>. Export the memory again.")
            self._text, self._length = [], 0
            self._segment_depth = len(self._open)
        elif name in ("header", "tu") and not self.source_language:
            stated = attributes.get("srclang", "").strip().lower()
            self.source_language = None if stated in ("", "*all*") else language_tag(stated)

    def _end(self, _: str) -> None:
        depth, name = len(self._open), self._open.pop()
        if self._text is None:
            if name == "tuv":
                self._language = None
            elif name == "tu":
                self._ready.append(self._unit)
                self._unit = {}
        elif depth == self._code_depth:
            code, self._code_depth = "".join(self._code).strip(), 0
            if name == "ph":
                self._text.append(code if token_kind(code) is TokenKind.PLACEHOLDER else _BREAK)
        elif depth == self._segment_depth:
            text, self._text = "".join(self._text), None
            if _BREAK in text:
                text = _BREAK_BETWEEN_WORDS.sub(" ", text).replace(_BREAK, "")
            if self._language and (text := _LAYOUT.sub(" ", text).strip(" ")):
                self._unit.setdefault(self._language, text)

    def _characters(self, text: str) -> None:
        if self._text is None:
            return
        if self._code_depth:
            self._code[:] = [*self._code[:3], text[:200]]  # Enough to tell whether it is a placeholder.
            return
        self._text.append(text)
        self._length += len(text)
        if self._length > MAX_LINE_CHARACTERS:
            raise self._error(
                f"a segment is longer than the limit of {MAX_LINE_CHARACTERS:,} characters. "
                "Split its unit, in every language."
            )

    def _tag(self, written: str) -> str:
        if written not in self._tags:
            if not written.strip():
                raise self._error('a <tuv> names no language. Give it one, as in xml:lang="en".')
            if len(self._tags) == MAX_TMX_LANGUAGES:
                raise self._error(f"more languages than the limit of {MAX_TMX_LANGUAGES:,}.")
            self._tags[written] = language_tag(written)
        return self._tags[written]

    def _entity(self, name: str, *_: object) -> None:
        raise self._error(
            f"the entity &{name}; is not one of XML's own five, and TMX allows no other. Write its text instead."
        )

    def _error(self, problem: str) -> ComboError:
        return self._lines.error(self._parser.CurrentLineNumber + self._blank_lines, problem)


def _allowed(text: str) -> str:
    return _FORBIDDEN.sub(lambda found: _HYPHENS.get(found[0].lower(), " "), text)
