"""Fields of the Chat Completions API that engines and judges treat alike."""

import json
from typing import Any

from combo.base.errors import ComboError

_FAILURES = {
    "length": "the reply was cut short. Raise max_tokens=.",
    "content_filter": "the server's content filter withheld the reply.",
}


def extra_fields(extra: str | None) -> dict[str, Any]:
    """What the option `extra` adds to a request."""
    try:
        return {**json.loads(extra or "{}")}
    except (ValueError, TypeError):
        raise ComboError('openai: extra must be a JSON object, as in extra={"top_k": 20}.') from None


def content_of(choice: dict[str, Any]) -> str | ComboError:
    """What the model wrote, or why that is of no use."""
    message = choice["message"]
    if message.get("refusal"):
        return ComboError(f"the model refused: {str(message['refusal'])[:200]!r}")
    if failure := _FAILURES.get(str(choice.get("finish_reason"))):
        return ComboError(failure)
    content = message.get("content")
    if isinstance(content, list):
        content = "".join(str(part.get("text", "")) for part in content if isinstance(part, dict))
    return content.replace("\0", " ").encode(errors="replace").decode() if isinstance(content, str) else ""
