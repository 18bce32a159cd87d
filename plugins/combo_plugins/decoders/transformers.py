"""A local sequence-to-sequence model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.core.plugins.spec import at_least
from combo.flow.engines.protocol import Reply
from combo.models.neural import require


@dataclass
class Transformers:
    """An engine: a sequence-to-sequence model from a folder or the Hugging Face hub.

    Gives the `n` best of a beam search, or with sample=true `n` samples, each with token scores. beam=1 is
    greedy. Needs the neural extra. docs/combine/outside-engines.md has the other options.

    Example: --engine "t5=transformers:model=google-t5/t5-small,prompt=translate English to German: {source}"
    """

    model: str
    prompt: str = "{source}"
    n: int = 1
    beam: int = 4
    sample: bool = False
    temperature: float = 1.0
    epsilon: float = 0.02
    seed: int = 0
    max_tokens: int = 512
    source_language: str | None = None
    target_token: str | None = None
    batch: int = 8
    threads: int | None = None

    _combo_key_name = ("combo_plugins", "Transformers")
    incidental = ("threads",)

    def __post_init__(self) -> None:
        at_least(1, self, "n", "beam", "max_tokens", "batch")
        if self.threads is not None:
            at_least(1, self, "threads")
        at_least(0.01, self, "temperature")
        if not 0 <= self.epsilon < 1:
            raise ComboError(f"transformers: epsilon must be from 0 to below 1, not {self.epsilon:g}.")
        if "{source}" not in self.prompt:
            raise ComboError("transformers: the prompt must hold {source}, where the text to translate goes.")

    def files(self) -> list[Path]:
        folder = Path(self.model).expanduser()
        return [folder] if folder.is_dir() else []

    def __enter__(self) -> None:
        require("the transformers engine")
        from combo_plugins.decoders.transformers_search import Search

        settings: dict[str, Any] = {"do_sample": self.sample, "num_return_sequences": self.n}
        if self.sample:
            settings.update(
                num_beams=1, top_k=0, top_p=1.0, temperature=self.temperature, epsilon_cutoff=self.epsilon
            )
        else:
            settings.update(num_beams=max(self.beam, self.n))
        self._search = Search(
            self.model, settings, self.source_language, self.target_token, self.max_tokens, self.seed
        )

    def __exit__(self, *_: object) -> None:
        self._search.closed = True

    def translate(self, sources: Sequence[str]) -> Sequence[Reply]:
        return self._search([self.prompt.replace("{source}", source) for source in sources], self.threads)
