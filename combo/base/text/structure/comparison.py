"""How a translation's structure differs from its source's."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from html.entities import html5
from typing import NamedTuple

import regex

from combo.base.issues import excerpt
from combo.base.text.structure.parser import Choice, MarkKind, Structure, parse_structure
from combo.base.text.structure.patterns import AMBIGUOUS, PRINTF
from combo.base.text.structure.tags import is_label, nesting_changes, tag_of

_PRINTF = regex.compile(PRINTF)
_AMBIGUOUS = regex.compile(AMBIGUOUS)
_DATE_FIELD = re.compile("%[YyBbmHM]")
"""Beside one of these, %d is a day, and may move."""
_CODE = re.compile(r"<code>([^<>]+)</code>")
_NUMBERED = re.compile(r"%(?:\d+\$|\()")
_TWICE = ("amp;", "lt;", "gt;", "quot;", "nbsp;", "#")
_PLURALS = {"zero", "one", "two", "few", "many", "other"}
_QUOTED_SYNTAX = re.compile(r"(?<!')'[{#]")
"""In an ICU message, an apostrophe turns the syntax after it into text."""


class Change(NamedTuple):
    kind: MarkKind
    verb: str
    """lost, added, or for any other change nothing."""
    what: str

    def __str__(self) -> str:
        return f"{self.verb} {self.what}".strip()


def structure_changes(source: str, text: str) -> list[Change]:
    """Empty where the translation has what it must. Marks may move, as far as their meaning allows."""
    wanted, found = parse_structure(source), parse_structure(text)
    if not (wanted.marks or found.marks):
        return []
    if broken := list(_choices(source, wanted, text, found)):
        return broken
    changes = [*_tags(source, wanted, text, found), *_placeholders(wanted, found), *_markdown(wanted, found)]
    changes += [Change("url", "lost", excerpt(url)) for url in _addresses(wanted) if url not in text]
    changes += [
        Change("code", "lost", excerpt(code)) for code in _CODE.findall(source)[:50] if code not in text
    ]
    return changes or list(_strays(wanted, found))


def _addresses(structure: Structure) -> list[str]:
    """Not @names and #hashtags, which are sometimes translated."""
    urls = dict.fromkeys(structure.of_kind("url"))
    return [url for url in urls if url[0] not in "@#" and (url.count(".") > 1 or not url.startswith("www."))][
        :50
    ]


def _differences(
    kind: MarkKind, wanted: Sequence[str], found: Sequence[str], key: Callable[[str], str] = str
) -> Iterator[Change]:
    if wanted == found:
        return
    for verb, ones, others in (("lost", wanted, found), ("added", found, wanted)):
        spare = Counter(map(key, others))
        for each in ones:
            spare[key(each)] -= 1
            if spare[key(each)] < 0:
                yield Change(kind, verb, excerpt(each))


def _once_in_choices(structure: Structure, texts: list[str]) -> list[str]:
    """Languages differ in their number of plural forms, and so in how often a message has each mark."""
    return list(dict.fromkeys(texts)) if structure.choices else texts


def _choices(source: str, wanted: Structure, text: str, found: Structure) -> Iterator[Change]:
    given = {(choice.argument, choice.type) for choice in found.choices if choice.closed}
    for choice in wanted.choices:
        if choice.closed and (choice.argument, choice.type) not in given:
            yield Change("choice", "", f"broke the message {_title(choice)}")
            return
    originals: dict[tuple[str, str], list[Choice]] = defaultdict(list)
    for choice in wanted.choices:
        originals[choice.argument, choice.type].append(choice)
    named = {name.strip("{ }") for name in found.of_kind("placeholder")}
    known = {name.strip("{ }") for name in wanted.of_kind("placeholder")}
    for choice in found.choices:
        # A choice inside another comes once for each of that one's branches.
        alike = originals.get((choice.argument, choice.type), [])[:8]
        if not alike and choice.argument not in known:
            yield Change("choice", "added", _title(choice))
        elif alike and all(each.closed for each in alike):
            yield from min((list(_branches(each, choice, named)) for each in alike), key=len)
    if wanted.choices and len(_QUOTED_SYNTAX.findall(text)) > len(_QUOTED_SYNTAX.findall(source)):
        yield Change("choice", "", "an apostrophe before { or # must be doubled")


def _branches(wanted: Choice, found: Choice, placeholders: set[str]) -> Iterator[Change]:
    free = set() if wanted.type == "select" else _PLURALS - {"other"}
    for keyword in sorted(wanted.branches.keys() - found.branches.keys() - free - {"=1"}):
        yield Change("choice", "lost", f"the branch {keyword} of {_title(wanted)}")
    for keyword in sorted(found.branches.keys() - wanted.branches.keys() - free):
        if not (free and keyword.startswith("=")):
            yield Change("choice", "added", f"the branch {keyword} of {_title(wanted)}")
    if wanted.counted and not found.counted and wanted.argument not in placeholders:
        yield Change("choice", "lost", f"the # of {_title(wanted)}")
    if found.offset != wanted.offset:
        yield Change("choice", "", f"changed the offset of {_title(wanted)}")
    if not found.closed:
        yield Change("choice", "", f"broke the message {_title(wanted)}")


def _title(choice: Choice) -> str:
    return f"{{{choice.argument}, {choice.type}, …}}"


def _tags(source: str, wanted: Structure, text: str, found: Structure) -> Iterator[Change]:
    right, given = (_once_in_choices(each, each.of_kind("tag")) for each in (wanted, found))
    if not (right or given):
        return
    if source.count("<") == text.count("<") or any(sign in source + text for sign in "〈＜《【「"):
        right, given = (_without_labels(tags) for tags in (right, given))
    changes = list(_differences("tag", right, given, lambda tag: tag_of(tag).key))
    if not changes:
        ones, others = ([mark for mark in each.marks if mark.kind == "tag"] for each in (wanted, found))
        changes = [Change("tag", "", what) for what in nesting_changes(source, ones, text, others)]
    yield from changes


def _without_labels(tags: list[str]) -> list[str]:
    known = set(tags)
    return [tag for tag in tags if not is_label(tag, known)]


def _placeholders(wanted: Structure, found: Structure) -> Iterator[Change]:
    right, given = (_once_in_choices(each, _variables(each)) for each in (wanted, found))
    if right == given:
        return
    # In another language its surroundings may hide such a one, as when Chinese has no space before it.
    for each in filter(_AMBIGUOUS.fullmatch, list(dict.fromkeys(right))[:50]):
        given += re.findall(rf"{re.escape(each)}(?![A-Za-z\d_])", found.prose)[: right.count(each)]
    # What ordinary text has too counts only where the source has its like.
    signs = {each[0] for each in right if _AMBIGUOUS.fullmatch(each)}
    given = [each for each in given if each[0] in signs or not _AMBIGUOUS.fullmatch(each)]
    arguments = {f"{{{choice.argument}}}" for choice in wanted.choices}
    right, given = ([each for each in side if each not in arguments] for side in (right, given))
    changes = list(_differences("placeholder", right, given, lambda each: each.replace(" ", "")))
    if any(map(_DATE_FIELD.fullmatch, right)):
        yield from changes
    elif Counter(_numbered(right)) != Counter(_numbered(given)):
        order = ", ".join(each for each in right if _PRINTF.fullmatch(each))
        yield from changes or [Change("placeholder", "", f"changed the order of {order}")]


def _variables(structure: Structure) -> list[str]:
    """An entity that HTML lacks is a document's own variable, such as &product;."""
    own = (each for each in structure.of_kind("entity") if each[1] != "#" and each[1:] not in html5)
    return [*(each for each in structure.of_kind("placeholder") if each != "%%"), *own]


def _numbered(placeholders: Sequence[str]) -> Iterator[str]:
    """With each of printf's as it would be with its position, so that `%s %d` equals `%2$d %1$s`."""
    position = 0
    for each in placeholders:
        if _PRINTF.fullmatch(each) and not _NUMBERED.match(each):
            position += 1
            yield f"%{position}${each[1:]}"
        else:
            yield each.replace(" ", "")


def _markdown(wanted: Structure, found: Structure) -> Iterator[Change]:
    for change in _differences("link", wanted.of_kind("link"), found.of_kind("link")):
        yield change._replace(what=f"the link […{change.what}")
    if code := wanted.of_kind("code"):
        yield from (each for each in _differences("code", code, found.of_kind("code")) if each.verb == "lost")
    right, given = (_once_in_choices(each, each.of_kind("emphasis")[::2]) for each in (wanted, found))
    for change in _differences("emphasis", right, given, lambda sign: sign.replace("_", "*")):
        # A single sign has other uses, and a phrase in bold may fall into two.
        if change.verb == "lost" or (len(change.what) > 1 and not right and change.what not in wanted.prose):
            yield change._replace(what=f"{change.what}…{change.what}")


def _strays(wanted: Structure, found: Structure) -> Iterator[Change]:
    """Signs that are harmless in plain text, but break the syntax that the source is in."""
    right, given = wanted.of_kind("stray"), found.of_kind("stray")
    tags, entities = _without_labels(wanted.of_kind("tag")), wanted.of_kind("entity")
    for sign in "&<":
        if sign in given and (tags or entities) and not {"&", "<"} & set(right):
            yield Change("entity", "", f"has a bare {sign}, which breaks the markup")
    if entities and any(
        f"&amp;{name}" in found.prose and f"&amp;{name}" not in wanted.prose for name in _TWICE
    ):
        yield Change("entity", "", "has an entity that is escaped twice")
    variables = wanted.of_kind("placeholder", "choice")
    for sign in "{}":
        if given.count(sign) > right.count(sign) and any("{" in each for each in variables):
            yield Change("placeholder", "added", sign)
    if variables and found.prose.count("|") < wanted.prose.count(" | "):
        yield Change("placeholder", "lost", "a | between plural forms")
    if "%%" in variables and "%" in found.prose and "%" not in wanted.prose:
        yield Change("placeholder", "", "has % in place of %%")
