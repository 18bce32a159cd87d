"""Reading the model's assessment. Each error here continues a sentence that starts with "the model"."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from combo import ComboError
from combo_plugins.metrics.chat.prompts import TOP_SCORE
from combo_plugins.metrics.error_spans import ErrorSpan, read_errors

_THINKING = "(?:think|thinking|thought|reasoning)[>\\]▷]"
_END_OF_THINKING = re.compile(rf"[<\[◁]/{_THINKING}", re.IGNORECASE)
_LANDMARK = re.compile(rf'(?P<object>\{{\s*")|[<\[◁](?P<closing>/)?{_THINKING}', re.IGNORECASE)
_TRAILING_COMMA = re.compile(r'(?<=["\d\]}]),(?=\s*[\]}])')
_MOST_BROKEN_OBJECTS = 100
_DECODER = json.JSONDecoder(strict=False, parse_int=float)


class Finding(NamedTuple):
    """What the model said of one translation."""

    errors: list[ErrorSpan]
    score: float | None = None


def read_spans(reply: str, source: str, texts: Sequence[str]) -> list[Finding]:
    (text,) = texts
    return [Finding(_errors(_answer(reply, "errors"), source, text))]


def read_comparison(reply: str, source: str, texts: Sequence[str]) -> list[Finding]:
    """In the order of `texts`, which the model knows by their numbers from 1."""
    entries = _answer(reply, "translations")
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ComboError('wrote "translations" that are not a list of objects.')
    numbered = {_number(entry.get("number")): entry for entry in entries}
    if len(entries) != len(texts) or numbered.keys() != set(range(1, len(texts) + 1)):
        raise ComboError("did not assess each translation once.")
    findings = []
    for number, text in enumerate(texts, 1):
        score = _number(numbered[number].get("score"))
        if score is None or not 0 <= score <= TOP_SCORE:
            raise ComboError(f"gave a translation no score from 0 to {TOP_SCORE}.")
        findings.append(Finding(_errors(numbered[number].get("errors") or [], source, text), score))
    return findings


def _errors(listed: Any, source: str, text: str) -> list[ErrorSpan]:
    # A bare string, which a program may give as an error, could here as well be "none".
    if isinstance(listed, list) and not all(isinstance(error, dict) for error in listed):
        raise ComboError("wrote an error that is not an object.")
    return read_errors(listed, source, text)


def _number(value: Any) -> float | None:
    if isinstance(value, float | str):
        with suppress(ValueError):
            return float(value)
    return None


def _answer(reply: str, key: str) -> Any:
    """The value of `key` in the reply's object. Of two that differ, one may be quoted from a translation."""
    answers: list[Any] = []
    for version in (reply, _TRAILING_COMMA.sub("", reply)):
        answers = [found for found in _objects(version, key) if found is None or key in found]
        if answers and None not in answers:
            break
    if not answers or None in answers:
        raise ComboError(f'wrote no whole JSON object with "{key}".')
    if any(answer[key] != answers[0][key] for answer in answers):
        raise ComboError("wrote several assessments that differ.")
    return answers[0][key]


def _objects(reply: str, key: str) -> list[dict[str, Any] | None]:
    """The outermost JSON objects after any thinking. None stands for a broken one that speaks of `key`."""
    objects: list[dict[str, Any] | None] = []
    place = broken = 0
    while mark := _LANDMARK.search(reply, place):
        if mark["object"]:
            try:
                found, place = _DECODER.raw_decode(reply, mark.start())
                objects.append(found)
            except RecursionError:
                return []
            except json.JSONDecodeError as error:
                place = max(error.pos, mark.end())
                broken += 1
                if broken > _MOST_BROKEN_OBJECTS:
                    return []
                if f'"{key}"' in reply[mark.start() : place]:
                    objects.append(None)
        else:
            end = mark if mark["closing"] else _END_OF_THINKING.search(reply, mark.end())
            if not end:
                return []
            objects, place = [], end.end()
    return objects
