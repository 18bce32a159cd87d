"""From one choice of a chat completion to a translation."""

import math
from typing import Any

from combo.base.errors import ComboError
from combo.base.text.wrappers import unwrap
from combo.core.hypothesis import Hypothesis
from combo.flow.engines.chat_fields import content_of
from combo.flow.engines.protocol import scored

LEAST_LOGPROB = -20.0
"""Stands in for the API's -9999, which says only that a token was not among the twenty likeliest."""


def read_choice(choice: dict[str, Any], source: str) -> Hypothesis | ComboError:
    content = content_of(choice)
    if isinstance(content, ComboError):
        return content
    start, end = unwrap(content, source)
    text = content[start:end]
    if not text:
        return ComboError("the translation was empty.")
    if "\n" not in source:
        text = " ".join(filter(None, (line.strip() for line in text.split("\n"))))
    return scored(text, _logprobs(choice, content, start, end))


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
