"""The errors that a judge marks in a translation, as MQM does, and the issues that they become."""

import re
from dataclasses import dataclass, replace
from typing import Any

from combo import ComboError, Issue
from combo.toolkit import excerpt, normalize

SEVERITIES = ("minor", "major", "critical")
_HARMLESS = ("neutral", "none", "no-error", "no error")
_LONGEST_REASON = 200
_QUOTES = "\"'`"
_ELLIPSIS = re.compile(r"\[?(?:\.\.\.|…)\]?")
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True)
class ErrorSpan:
    severity: str
    span: str = ""
    category: str = ""
    reason: str = ""
    place: str = "translation"
    """Where the span is: `translation`, `source` as for an omission, or `nowhere`."""

    def issue(self) -> Issue:
        detail = " ".join(filter(None, (self.severity, self.category, "error")))
        if self.span:
            note = {"source": " of the source", "nowhere": ", which is not in the text"}.get(self.place, "")
            detail += f' at "{excerpt(self.span)}"{note}'
        if self.reason:
            detail += f": {self.reason}"
        return Issue("minor" if self.severity == "minor" else "judge", detail)

    def located(self, source: str, text: str) -> "ErrorSpan":
        """An error in words that are in neither text may be imagined, or a rival's, so it counts as minor."""
        if _quotes(self.span, text):
            return self
        if _quotes(self.span, source):
            return replace(self, place="source")
        return replace(self, place="nowhere", severity="minor")


def read_errors(listed: Any, source: str, text: str) -> list[ErrorSpan]:
    """From parsed JSON: the gravest first, and each once. An error here continues "The judge ..."."""
    if not isinstance(listed, list):
        raise ComboError('wrote "errors" that are not a list.')
    errors = [error.located(source, text) for error in map(_read_error, listed) if error]
    distinct: dict[tuple[str, str], ErrorSpan] = {}
    for error in sorted(errors, key=lambda error: -SEVERITIES.index(error.severity)):
        distinct.setdefault((_plain(error.span).strip(_QUOTES) or error.reason, error.category), error)
    return list(distinct.values())


def _read_error(given: Any) -> ErrorSpan | None:
    if isinstance(given, str):
        given = {"severity": "major", "reason": given}
    if not isinstance(given, dict):
        raise ComboError("wrote an error that is neither an object nor a string.")
    severity = _words(given.get("severity")).lower()
    if severity in _HARMLESS:
        return None
    if severity not in SEVERITIES:
        raise ComboError("wrote an error whose severity is not minor, major or critical.")
    return ErrorSpan(
        severity,
        _words(given.get("span", given.get("text"))),
        excerpt(_words(given.get("category"))).lower(),
        _words(given.get("reason"))[:_LONGEST_REASON],
    )


def _words(value: Any) -> str:
    """On one line, and safe to print."""
    return " ".join(_UNPRINTABLE.sub(" ", value).split()) if isinstance(value, str) else ""


def _quotes(span: str, text: str) -> bool:
    """Whether the text has the span, allowing for case, spaces, quotation marks round it and an ellipsis in it."""
    text, span, place = _plain(text), _plain(span), 0
    pieces = [piece for piece in _ELLIPSIS.split(span.strip(_QUOTES)) if piece]
    for piece in pieces or [span]:
        place = text.find(piece, place)
        if place < 0:
            return False
        place += len(piece)
    return True


def _plain(text: str) -> str:
    return "".join(normalize(_words(text)).casefold().split())
