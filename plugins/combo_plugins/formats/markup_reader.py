"""Reading WMT XML and mteval SGML, lined up by document and segment id.

Real SGML test sets have bare ampersands and angle brackets, mixed-case tags and omitted end tags, so no XML
parser reads them. Scanning for the few tags that matter serves both formats, and never expands an entity.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from combo import Hypothesis, Segment
from combo.base.errors import warn
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.core.references import Unscored
from combo.io.encoding import binary_file
from combo.io.formats.part import UNNAMED, Part, check_system_count, survey
from combo.io.formats.shelf import Shelf, label_key
from combo.io.lines import Lines

_ROLES = {
    **{"src": "source", "ref": "reference", "hyp": "system", "supplemental": "other"},
    **{"srcset": "source", "refset": "reference", "tstset": "system"},
}
_SETS = ("srcset", "refset", "tstset")

_MOST_MARKUP = 10 * MAX_LINE_CHARACTERS
"""A segment of the greatest length, with every character written as a reference."""

_ATTRIBUTES = r"""(?:\s(?:[^<>"']|"[^"<]*"|'[^'<]*')*?)?"""
_TOKEN = re.compile(
    r"<!--.*?(?:-->|(?P<open_comment>\Z))"
    rf"|<seg(?P<seg>{_ATTRIBUTES})(?:/>|>(?P<text>.*?)(?:</seg\s*>|(?P<unclosed>(?=<seg\s|</doc\s*>))|(?P<open>\Z)))"
    r"|<(?P<end>/?)(?P<name>dataset|mteval|srcset|refset|tstset|doc|src|ref|hyp|supplemental)"
    rf"(?P<attributes>{_ATTRIBUTES})(?P<empty>/?)>"
    r"|(?P<broken><(?:seg|doc)\s[^<]*(?=<))",
    re.IGNORECASE | re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""(?<![\w:.-])([\w:.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""")
_ESCAPE = re.compile(
    r"<!\[CDATA\[(.*?)\]\]>|&(amp|lt|gt|quot|apos|#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6});", re.DOTALL
)
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_STRUCTURE = re.compile(r"</?(?:p|hl|h[1-6])>", re.IGNORECASE)


class Tag(NamedTuple):
    name: str
    """In lower case, and with its slash if it is an end tag."""
    attributes: dict[str, str]
    text: str
    line: int


class _Text(NamedTuple):
    role: str
    author: str
    document: str | None
    id: str
    text: str
    line: int
    domain: str | None


@dataclass
class _Notes:
    """What the tags say of the whole file."""

    languages: set[str] = field(default_factory=set)
    test_suites: set[str | None] = field(default_factory=set)
    """Those documents. They are translated like any other, but take no part in a score."""


def read_markup(lines: Lines) -> Part:
    notes = _Notes()
    authors: dict[str, Counter[str]] = {role: Counter() for role in _ROLES.values()}

    def counted() -> Iterator[tuple[str, _Text]]:
        for text in _texts(lines, notes):
            authors[text.role][text.author] += 1
            check_system_count(len(authors[text.role]), lines.name)
            yield label_key(text.document, text.id), text

    shelf = Shelf(counted())
    translators = sorted(authors["reference"])
    is_general = any(group[0].document not in notes.test_suites for group in shelf.groups())
    suites = frozenset(filter(None, notes.test_suites) if is_general else ())

    def segments() -> Iterator[Segment]:
        for group in shelf.groups():
            found: dict[tuple[str, str], str] = {}
            for text in group:
                if (text.role, text.author) in found:
                    raise lines.error(
                        text.line,
                        f"segment '{text.id}' of document '{text.document}' is given twice for one "
                        f"{text.role}. Correct the ids.",
                    )
                found[text.role, text.author] = text.text
            references = [found.get(("reference", translator), Unscored()) for translator in translators]
            yield Segment(
                [Hypothesis(text, author) for (role, author), text in found.items() if role == "system"],
                next((text for (role, _), text in found.items() if role == "source"), None),
                list(map(Unscored, references)) if group[0].document in suites else references,
                id=group[0].id,
                document=group[0].document,
                domain=next(filter(None, (text.domain for text in group)), None),
            )

    part = survey(lines.name, segments)
    for system, count in authors["system"].items():
        if count < part.size:
            warn(
                f"{lines.name}: {f'system {system}'.strip()} lacks {part.size - count:,} of the "
                f"{part.size:,} segments. Those count as empty."
            )
    language = notes.languages.pop() if len(notes.languages) == 1 else None
    return replace(part, counting=False, language=language, test_suites=suites)


def _texts(lines: Lines, notes: _Notes) -> Iterator[_Text]:
    """Every segment's text and whose it is. Fills in the `notes`."""
    is_wmt_reference = False
    role, set_author, author = "system", UNNAMED, UNNAMED
    document = domain = None
    unclosed: dict[str, int] = {}
    count = documents = nameless = 0
    for tag in _scan(lines):
        attributes = tag.attributes
        if tag.name == "seg":
            count += 1
            text = Unscored() if is_wmt_reference and not tag.text else tag.text
            if role != "other":
                yield _Text(
                    role, author, document, attributes.get("id") or str(count), text, tag.line, domain
                )
            continue
        if tag.name.startswith("/"):
            unclosed.pop(tag.name[1:], None)
            if tag.name[1:] in _SETS or tag.name in ("/dataset", "/mteval"):
                unclosed.pop("doc", None)
            continue
        count = 0
        is_wmt_reference = tag.name == "ref"
        if tag.name == "doc":
            documents, nameless = documents + 1, 0
            document = attributes.get("docid") or attributes.get("id") or str(documents)
            domain = attributes.get("domain") or attributes.get("genre")
            author = set_author or attributes.get("sysid", UNNAMED)
            if "testsuite" in attributes:
                notes.test_suites.add(document)
        elif tag.name in _SETS:
            role, documents = _ROLES[tag.name], 0
            author = set_author = attributes.get("sysid") or attributes.get("refid", UNNAMED)
        elif tag.name in _ROLES:
            role = _ROLES[tag.name]
            author = attributes.get("system" if role == "system" else "translator", UNNAMED)
            if role == "reference" and not author:
                nameless += 1
                author = str(nameless)
        if tag.name in ("doc", "dataset", "mteval"):
            unclosed[tag.name] = tag.line
        language = attributes.get("lang" if tag.name in ("ref", "hyp") else "trglang")
        if language and language != "any":
            notes.languages.add(language)
    for name, line in unclosed.items():
        raise lines.error(line, f"this <{name}> is never closed. Was the file cut short?")


def _scan(lines: Lines) -> Iterator[Tag]:
    buffer, line = "", 1
    for chunk in chain(lines.chunks(), [None]):
        buffer += chunk or ""
        if "\0" in buffer:
            raise binary_file(lines.name, line + buffer.count("\n", 0, buffer.index("\0")))
        counted = done = 0
        for token in _TOKEN.finditer(buffer):
            line += buffer.count("\n", counted, token.start())
            counted = done = token.start()
            if token["open"] is not None or token["open_comment"] is not None:
                if chunk is None:
                    raise lines.error(line, "the file ends inside a segment or a comment. Was it cut short?")
                break
            if token["broken"]:
                raise lines.error(line, f"cannot read the tag {token[0][:40]!r}. Check its quotation marks.")
            done = token.end()
            if token["seg"] is not None:
                yield Tag("seg", _attributes(token["seg"]), _text(token), line)
            elif token["name"] and not token["empty"]:
                yield Tag(token["end"] + token["name"].lower(), _attributes(token["attributes"]), "", line)
        else:
            last = buffer.rfind("<", done)  # It may begin a tag that the next chunk ends.
            done = last if last >= 0 else len(buffer)
        line += buffer.count("\n", counted, done)
        buffer = buffer[done:]
        if len(buffer) > _MOST_MARKUP:
            raise lines.error(
                line, f"a segment or a tag is longer than the limit of {MAX_LINE_CHARACTERS:,} characters."
            )


def _attributes(text: str) -> dict[str, str]:
    return {name.lower(): _unescape("".join(value)).strip() for name, *value in _ATTRIBUTE.findall(text)}


def _text(token: re.Match[str]) -> str:
    """White space at the ends and around line breaks is layout, unless it is written as a reference."""
    text = token["text"] or ""
    if token["unclosed"] is not None:
        text = _STRUCTURE.sub("", text)
    if "\n" in text:
        text = " ".join(filter(None, (line.strip(" \t\r") for line in text.split("\n"))))
    return _unescape(text.strip(" \t"))


def _unescape(text: str) -> str:
    return _ESCAPE.sub(_character, text) if "&" in text or "<![" in text else text


def _character(escape: re.Match[str]) -> str:
    if escape[2] is None:
        return escape[1]
    if escape[2] in _ENTITIES:
        return _ENTITIES[escape[2]]
    code = int(escape[2][2:], 16) if escape[2][1] in "xX" else int(escape[2][1:])
    return chr(code) if 0 < code <= 0x10FFFF and not 0xD800 <= code <= 0xDFFF else escape[0]
