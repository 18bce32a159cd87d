"""Putting texts before the model as data."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence

from combo_plugins.metrics.chat import prompts

CONTROL_TOKEN = re.compile(
    r"<[|｜][\w▁]{2,30}[|｜]>|<(?:start|end)_of_turn>|</s>|<eos>|\[/?(?:INST|SYSTEM_PROMPT)\]|<</?SYS>>",
    re.IGNORECASE,
)
"""What servers read as the start or end of a turn, even inside a message."""


def shuffled(source: str, texts: Iterable[str]) -> list[str]:
    """In an order that depends on the texts alone, and not on the order or the systems that they came in."""
    texts = sorted(texts)
    seed = _digest(source, *texts)
    return sorted(texts, key=lambda text: _digest(seed, text))


def material(source: str, texts: Sequence[str], numbered: bool) -> str:
    """The user's message. Its tags carry a hash of the texts, so no text can hold a true one."""
    code = _digest(source, *texts)[:8]
    named = {prompts.SOURCE: source}
    for number, text in enumerate(texts, 1):
        named[prompts.NUMBERED.format(number=number) if numbered else prompts.TRANSLATION] = text
    blocks = [prompts.TEXT.format(name=name, code=code, text=_inert(text)) for name, text in named.items()]
    return "\n\n".join([*blocks, prompts.CLOSING.format(code=code)])


def _inert(text: str) -> str:
    """A zero-width space makes plain text of a control token."""
    return CONTROL_TOKEN.sub(lambda token: f"{token[0][0]}\u200b{token[0][1:]}", text)


def _digest(*texts: str) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()
