"""Faults of known kinds, put into sound translations at random."""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from combo.toolkit import parse_structure

_TAG = re.compile(r"</?\w[^<>]*>")
_PAIR = re.compile(r"<(\w+)>([^<>]+)</\1>")
_NUMBER = re.compile(r"(?<![\w.,/-])[0-9]+(?![A-Za-z\d.,/-])", re.ASCII)
_SENTENCE_END = re.compile(r"(?<=[a-zäöüß]{3}[.!?]) (?=[A-Z])|(?<=[。！？])(?=.)")
_MARKS = (
    ("%1$s", "%1$d"),
    ("%d", "% d"),
    ("%(name)s", "%(Name)s"),
    ("{0}", "{O}"),
    ("{{count}}", "{{Anzahl}}"),
    ("${user}", "{user}"),
    ("$t(menu.open)", "$t(menü.offen)"),
    (":name", ": name"),
    ("\\n", "\\ n"),
    ("`git add`", "`git hinzufügen`"),
    ("[PDF](/a/b.md)", "[PDF] (/a/b.md)"),
    ("**PDF**", "**PDF"),
    ("{n, plural, one {# A} other {# B}}", "{n, plural, eins {# A} andere {# B}}"),
    ("{g, select, male {A} other {B}}", "{g, select, male {A} other {B}"),
)
"""Each as it should be, and broken. The real texts have tags, but next to none of these."""


@dataclass(frozen=True)
class Case:
    source: str
    text: str
    foreign: str
    """Another sentence, in a third language of the target's script or else in the source's."""
    draw: random.Random


Fault = Callable[[Case], tuple[str, str] | None]
"""The source and the faulty translation, or None where the fault cannot arise."""


def _at(
    case: Case, pattern: re.Pattern[str], change: Callable[[re.Match[str]], str]
) -> tuple[str, str] | None:
    if not (found := list(pattern.finditer(case.text))):
        return None
    chosen = case.draw.choice(found)
    return case.source, case.text[: chosen.start()] + change(chosen) + case.text[chosen.end() :]


def _with_mark(case: Case, right: str, wrong: str) -> tuple[str, str]:
    def put(text: str, mark: str) -> str:
        place = case.draw.choice(
            [0, *(found.end() for found in re.finditer(r"(?<=\w)[ ,，](?![^<]*>)", text))]
        )
        return f"{text[:place]} {mark} {text[place:]}".strip()

    return put(case.source, right), put(case.text, wrong)


def _changed_number(case: Case) -> tuple[str, str] | None:
    shared = [number for number in _NUMBER.findall(case.source) if case.text.count(number) == 1]
    if not shared:
        return None
    number = case.draw.choice(shared)
    return case.source, case.text.replace(number, str(int(number) + case.draw.choice([1, 2, 5, 30, 400])))


def _lost_number(case: Case) -> tuple[str, str] | None:
    shared = [number for number in _NUMBER.findall(case.source) if case.text.count(number) == 1]
    return (case.source, case.text.replace(case.draw.choice(shared), "")) if shared else None


def _dropped_sentence(case: Case) -> tuple[str, str] | None:
    sentences = _SENTENCE_END.split(case.text)
    if len(sentences) < 2 or "<" in case.text:
        return None
    del sentences[case.draw.randrange(len(sentences))]
    return case.source, " ".join(sentences)


def _cut_off(case: Case) -> tuple[str, str] | None:
    if "<" in case.text or len(case.source) < 50:
        return None
    return case.source, case.text[: int(len(case.text) * case.draw.uniform(0.3, 0.8))]


def _is_sentence(case: Case) -> bool:
    return (
        "<" not in case.source and case.source.endswith(".") and len(parse_structure(case.source).prose) > 30
    )


def _wrapped(case: Case) -> tuple[str, str]:
    forms = ("Here is the translation: {}", "Übersetzung: {}", "翻译如下：\n{}", '"{}"', "```\n{}\n```")
    more = (
        "{}\n\nNote: I kept the terms.",
        "<think>Hm.</think>{}",
        "Voici :\n\n{}",
        "{}\n\n(Terms were kept.)",
    )
    return case.source, case.draw.choice(forms + more).replace("{}", case.text)


STRUCTURAL: dict[str, Fault] = {
    "a tag lost": lambda case: _at(case, _TAG, lambda tag: ""),
    "a tag doubled": lambda case: _at(case, _TAG, lambda tag: tag[0] * 2),
    "a tag renamed": lambda case: _at(case, _PAIR, lambda pair: f"<{pair[1]}e>{pair[2]}</{pair[1]}e>"),
    "a tag broken by a space": lambda case: _at(case, _TAG, lambda tag: f"< {tag[0][1:]}"),
    "a pair of tags reversed": lambda case: _at(
        case, _PAIR, lambda pair: f"</{pair[1]}>{pair[2]}<{pair[1]}>"
    ),
    "a pair of tags emptied": lambda case: _at(case, _PAIR, lambda pair: f"<{pair[1]}></{pair[1]}>{pair[2]}"),
    "an entity unescaped": lambda case: _at(case, re.compile("&amp;"), lambda _: "&"),
    "a placeholder or Markdown lost": lambda case: _with_mark(case, case.draw.choice(_MARKS)[0], ""),
    "a placeholder or Markdown broken": lambda case: _with_mark(case, *case.draw.choice(_MARKS)),
}
OTHERS: dict[str, tuple[str, Fault]] = {
    "a number changed": ("number", _changed_number),
    "a number lost": ("number", _lost_number),
    "a sentence dropped": ("omission", _dropped_sentence),
    "the end cut off": ("omission", _cut_off),
    "a sentence copied": ("untranslated", lambda case: (case.source,) * 2 if _is_sentence(case) else None),
    "another language": (
        "language",
        lambda case: (case.source, case.foreign) if _is_sentence(case) else None,
    ),
    "words for a number": (
        "invention",
        lambda case: (str(case.draw.randrange(999)), case.text[:60]) if _is_sentence(case) else None,
    ),
    "a loop of words": ("loop", lambda case: (case.source, case.text + f" {case.text[-12:]}" * 12)),
    "a loop of signs": ("loop", lambda case: (case.source, case.text + case.draw.choice("!.-🎉") * 80)),
    "an error value": ("error", lambda case: (case.source, case.draw.choice(["#VALUE!", "#N/A", "#WERT!"]))),
    "a chat model's wrapper": ("wrapper", _wrapped),
}


def faults() -> Iterator[tuple[str, str, Fault]]:
    """Each one's name, the kind of issue that it is, and its maker."""
    yield from ((name, "structure", fault) for name, fault in STRUCTURAL.items())
    yield from ((name, kind, fault) for name, (kind, fault) in OTHERS.items())
