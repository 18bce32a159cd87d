"""From one choice of a chat completion to a translation."""

import math
import re
from typing import Any

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.flow.engines.protocol import scored

LEAST_LOGPROB = -20.0
"""Stands in for the API's -9999, which says only that a token was not among the twenty likeliest."""

_THOUGHTS = re.compile(r".*?</think>\s*", re.DOTALL)
_LEAD_IN = re.compile(r"[^\n]{0,80}\btranslat[^\n]{0,80}:\**[ \t\r]*\n\s*", re.IGNORECASE)
_FENCE = re.compile(r"```\w*\r?\n(.*?)\s*```", re.DOTALL)
_AFTERWORD = re.compile(r"\n[\s(*_]*(?:-{3,}|(?:notes?|explanation)\**:)", re.IGNORECASE)
_FAILURES = {
    "length": "the reply was cut short. Raise max_tokens=.",
    "content_filter": "the server's content filter withheld the reply.",
}


def read_choice(choice: dict[str, Any], source: str) -> Hypothesis | ComboError:
    message = choice["message"]
    if message.get("refusal"):
        return ComboError(f"the model refused: {str(message['refusal'])[:200]!r}")
    if failure := _FAILURES.get(str(choice.get("finish_reason"))):
        return ComboError(failure)
    content = message.get("content")
    if isinstance(content, list):
        content = "".join(str(part.get("text", "")) for part in content if isinstance(part, dict))
    content = content.replace("\0", " ").encode(errors="replace").decode() if isinstance(content, str) else ""
    start, end = _translation_in(content, source)
    text = content[start:end]
    if not text:
        return ComboError("the translation was empty.")
    if "\n" not in source:
        text = " ".join(filter(None, (line.strip() for line in text.split("\n"))))
    return scored(text, _logprobs(choice, content, start, end))


def _translation_in(content: str, source: str) -> tuple[int, int]:
    """The span without reasoning, a lead-in, a code fence or notes. What the source has too is left."""
    start = len(content) - len(content.lstrip())
    end = len(content.rstrip())
    if "</think>" not in source and (found := _THOUGHTS.match(content)):
        start = found.end()
    if "\n" not in source and (found := _LEAD_IN.match(content, start, end)):
        start = found.end()
    if "```" not in source and (found := _FENCE.match(content, start)):
        start, end = found.span(1)
    if "\n" not in source and (found := _AFTERWORD.search(content, start, end)):
        end = len(content[: found.start()].rstrip())
    return start, end


def _logprobs(choice: dict[str, Any], content: str, start: int, end: int) -> list[float]:
    """Those of the tokens in the span; none if they are missing, or cannot be told from the others."""
    try:
        tokens = choice["logprobs"]["content"]
        values = [max(float(token["logprob"]), LEAST_LOGPROB) for token in tokens]
        sizes = [len(token.get("bytes") or token["token"].encode()) for token in tokens]
    except (LookupError, TypeError, ValueError, AttributeError):
        return []
    if not all(map(math.isfinite, values)):
        return []
    if content[start:end] == content.strip():
        return values
    first, last = len(content[:start].encode()), len(content[:end].encode())
    place = 0
    inside = []
    for value, size in zip(values, sizes, strict=True):
        if place + size > first and place < last:
            inside.append(value)
        place += size
    return inside if place == len(content.encode()) else []
