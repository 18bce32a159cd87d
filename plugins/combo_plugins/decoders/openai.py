"""A server that speaks the Chat Completions API."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.core.plugins.spec import at_least
from combo.flow.engines.chat_fields import extra_fields
from combo.flow.engines.protocol import Reply, best_first
from combo.io.lines import Lines
from combo_plugins.decoders.openai_reply import read_choice

PROMPT = (
    "Translate this text into {language}. Keep any tags and placeholders as they are. "
    "Reply with the translation alone.\n\n{source}"
)
_MOST_CHOICES = 128
"""The API's limit for one request."""


@dataclass
class OpenAI:
    """An engine: any server with an OpenAI-compatible chat API.

    Give the server's `url`, its `model`, and the target `language` or a `prompt` that holds {source}. The key is
    read from the environment variable that `key_env` names. docs/combine/outside-engines.md has the other options.

    Example: --engine llm=openai:url=http://localhost:8000/v1,model=NAME,language=German
    """

    url: str
    model: str
    language: str | None = None
    prompt: str | None = None
    prompt_file: Path | None = None
    system: str | None = None
    n: int = 1
    logprobs: bool = False
    temperature: float | None = None
    top_p: float | None = None
    max_tokens: int | None = None
    seed: int | None = None
    extra: str | None = None
    key_env: str = "OPENAI_API_KEY"
    concurrency: int = 4
    retries: int = 5
    timeout: float = 120

    _combo_key_name = ("combo_plugins", "OpenAI")
    incidental = ("key_env", "retries", "timeout")

    def __post_init__(self) -> None:
        at_least(1, self, "n", "concurrency")
        at_least(0, self, "retries")
        at_least(0.01, self, "timeout")
        if self.prompt and self.prompt_file:
            raise ComboError("openai: give prompt or prompt_file, not both.")
        self._prompt = "\n".join(Lines(self.prompt_file)) if self.prompt_file else self.prompt or PROMPT
        if "{source}" not in self._prompt:
            raise ComboError("openai: the prompt must hold {source}, where the text to translate goes.")
        if "{language}" in self._prompt + (self.system or "") and not self.language:
            raise ComboError(
                "openai needs the target language, as in language=German, or a prompt of your own."
            )
        self._extra = extra_fields(self.extra)

    def __enter__(self) -> None:
        from combo.flow.engines.chat_client import ChatClient

        self._client = ChatClient(self.url, self.key_env, self.concurrency, self.retries, self.timeout)

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def translate(self, sources: Sequence[str]) -> Sequence[Reply]:
        return [self._reply(source) for source in sources]

    def _reply(self, source: str) -> Reply:
        choices: list[Any] = []
        while len(choices) < self.n:  # Some servers give one choice, whatever is asked for.
            choices += self._client.complete(self._request(source, len(choices)))
        return best_first([read_choice(choice, source) for choice in choices[: self.n]])

    def _request(self, source: str, done: int) -> dict[str, Any]:
        """Holds only what the user asked for, since servers differ in what they accept."""
        templates = {"system": self.system, "user": self._prompt}
        messages = [
            {
                "role": role,
                "content": text.replace("{language}", self.language or "").replace("{source}", source),
            }
            for role, text in templates.items()
            if text
        ]
        options = {
            "n": min(self.n - done, _MOST_CHOICES) if self.n > 1 else None,
            "logprobs": self.logprobs or None,
            "temperature": self.temperature,
            "top_p": self.top_p,
            "max_completion_tokens": self.max_tokens,
            "seed": None if self.seed is None else self.seed + done,
        }
        given = {name: value for name, value in options.items() if value is not None}
        return {**self._extra, "model": self.model, "messages": messages, **given}
