"""A chat model as judge, through the Chat Completions API."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal

from combo import ComboError, Segment
from combo.toolkit import ChatClient, Verdict, at_least
from combo_plugins.metrics.chat import prompts
from combo_plugins.metrics.chat.judging import compared, marked
from combo_plugins.metrics.chat.messages import material
from combo_plugins.metrics.chat.replies import Finding, read_comparison, read_spans


@dataclass
class OpenAI:
    """A judge: a chat model on any server with an OpenAI-compatible API. The errors that it finds become issues.

    With mode=spans it marks the errors of each translation, and the score is minus their weight. With mode=compare
    it sees up to `group` translations at once, and scores each from 0 to 100. The key is read from the environment
    variable that `key_env` names. docs/combine/chat-judge.md has the other options.

    Example: --judge openai:url=http://localhost:8000/v1,model=NAME
    """

    url: str
    model: str
    mode: Literal["spans", "compare"] = "spans"
    language: str | None = None
    instructions: str | None = None
    group: int = 8
    schema: bool = True
    temperature: float | None = None
    max_tokens: int | None = None
    extra: str | None = None
    name: str = "openai"
    key_env: str = "OPENAI_API_KEY"
    concurrency: int = 4
    retries: int = 5
    timeout: float = 300

    batch = 1
    higher_is_better = True
    incidental = ("name", "key_env", "retries", "timeout")
    kinds = ("judge", "minor", "steering")

    def __post_init__(self) -> None:
        at_least(1, self, "concurrency")
        at_least(2, self, "group")
        at_least(0, self, "retries")
        at_least(0.01, self, "timeout")
        self._extra = ChatClient.check(self.url, self.extra)
        self._client: ChatClient | None = None

    @property
    def compares(self) -> bool:
        return self.mode == "compare"

    def files(self) -> list[Path]:
        return [Path(prompts.__file__)]

    def signature(self, reference_count: int) -> str:
        wording = Path(prompts.__file__).read_text("utf-8") + self._system_message()
        return f"model:{self.model}|mode:{self.mode}|prompt:{sha256(wording.encode(errors='replace')).hexdigest()[:8]}"

    def __enter__(self) -> None:
        self._client = self._new_client()

    def __exit__(self, *_: object) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def __getstate__(self) -> dict[str, Any]:
        """The client holds the key, and stays behind."""
        return {**vars(self), "_client": None}

    def judge(self, segments: Sequence[Segment]) -> list[Verdict]:
        if self._client:
            return self._verdicts(self._client, segments)
        with closing(self._new_client()) as client:
            return self._verdicts(client, segments)

    def _new_client(self) -> ChatClient:
        return ChatClient(self.url, self.key_env, self.concurrency, self.retries, self.timeout)

    def _verdicts(self, client: ChatClient, segments: Sequence[Segment]) -> list[Verdict]:
        ask = cache(partial(self._ask, client))
        verdicts: list[Verdict] = []
        for segment in segments:
            source, texts = segment.source or "", list(dict.fromkeys(segment.texts))
            try:
                judged = (
                    compared(ask, source, texts, self.group) if self.compares else marked(ask, source, texts)
                )
                verdicts.append([judged[text] for text in segment.texts])
            except _Unusable as failure:
                verdicts.append(ComboError(str(failure)))
        return verdicts

    def _ask(self, client: ChatClient, source: str, texts: tuple[str, ...]) -> list[Finding]:
        """One request, and one more if its reply is of no use."""
        optional: dict[str, Any] = {"temperature": 0}
        if self.schema:
            optional["response_format"] = prompts.response_format(self.mode, source, len(texts))
        read = read_comparison if self.compares else read_spans
        question = material(source, texts, numbered=self.compares)
        for message in (question, f"{question}\n{prompts.AGAIN}"):
            reply = client.ask(self._request(message), optional)
            if isinstance(reply, ComboError):
                fault = str(reply)
                continue
            try:
                return read(reply, source, texts)
            except ComboError as error:
                fault = f"the model {error}"
        raise _Unusable(f"{fault} (tries: 2)")

    def _request(self, message: str) -> dict[str, Any]:
        messages = [
            {"role": "system", "content": self._system_message()},
            {"role": "user", "content": message},
        ]
        options = {"temperature": self.temperature, "max_completion_tokens": self.max_tokens}
        given = {name: value for name, value in options.items() if value is not None}
        return {**self._extra, "model": self.model, "messages": messages, **given}

    def _system_message(self) -> str:
        parts = [prompts.SYSTEM[self.mode]]
        if self.language:
            parts.append(prompts.LANGUAGE.format(language=self.language))
        if self.instructions:
            parts.append(prompts.INSTRUCTIONS.format(instructions=self.instructions))
        return "\n\n".join(parts)


class _Unusable(Exception):
    """The server works, but the model's replies about one segment cannot be used."""
