"""Reading WMT XML and mteval SGML, lined up by document and segment id."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from combo.base.errors import warn
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.markup_scanner import scan
from combo.io.formats.part import UNNAMED, Part, check_system_count, survey
from combo.io.formats.shelf import Shelf, label_key
from combo.io.lines import Lines

_ROLES = {
    **{"src": "source", "ref": "reference", "hyp": "system", "supplemental": "other"},
    **{"srcset": "source", "refset": "reference", "tstset": "system"},
}
_SETS = ("srcset", "refset", "tstset")


class _Text(NamedTuple):
    role: str
    author: str
    document: str | None
    id: str
    text: str
    line: int


def read_markup(lines: Lines) -> Part:
    languages: set[str] = set()
    authors: dict[str, Counter[str]] = {role: Counter() for role in _ROLES.values()}

    def counted() -> Iterator[tuple[str, _Text]]:
        for text in _texts(lines, languages):
            authors[text.role][text.author] += 1
            check_system_count(len(authors[text.role]), lines.name)
            yield label_key(text.document, text.id), text

    shelf = Shelf(counted())
    translators = sorted(authors["reference"])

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
            yield Segment(
                [Hypothesis(text, author) for (role, author), text in found.items() if role == "system"],
                next((text for (role, _), text in found.items() if role == "source"), None),
                [found.get(("reference", translator), "") for translator in translators],
                id=group[0].id,
                document=group[0].document,
            )

    part = survey(lines.name, segments)
    for role in ("system", "reference"):
        for author, count in authors[role].items():
            if count < part.size:
                warn(
                    f"{lines.name}: {f'{role} {author}'.strip()} lacks {part.size - count:,} of the "
                    f"{part.size:,} segments. Those count as empty."
                )
    return replace(part, counting=False, language=languages.pop() if len(languages) == 1 else None)


def _texts(lines: Lines, languages: set[str]) -> Iterator[_Text]:
    """Every segment's text and whose it is. Adds the target languages that the tags state to `languages`."""
    role, set_author, author = "system", UNNAMED, UNNAMED
    document = None
    unclosed: dict[str, int] = {}
    count = documents = nameless = 0
    for tag in scan(lines):
        attributes = tag.attributes
        if tag.name == "seg":
            count += 1
            if role != "other":
                yield _Text(role, author, document, attributes.get("id") or str(count), tag.text, tag.line)
            continue
        if tag.name.startswith("/"):
            unclosed.pop(tag.name[1:], None)
            if tag.name[1:] in _SETS or tag.name in ("/dataset", "/mteval"):
                unclosed.pop("doc", None)
            continue
        count = 0
        if tag.name == "doc":
            documents, nameless = documents + 1, 0
            document = attributes.get("docid") or attributes.get("id") or str(documents)
            author = set_author or attributes.get("sysid", UNNAMED)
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
            languages.add(language)
    for name, line in unclosed.items():
        raise lines.error(line, f"this <{name}> is never closed. Was the file cut short?")
