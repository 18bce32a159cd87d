"""Any program that reads lines and writes translations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from combo.core.plugins.spec import at_least
from combo.flow.engines.program import Program
from combo.flow.engines.protocol import Reply
from combo_plugins.decoders.command_output import read_replies


@dataclass
class Command:
    """An engine: a program that reads a segment a line, and writes a line or an n-best list for each.

    `run` is split into words as a shell would, but no shell runs it. The program is started for each `batch` of
    lines, `concurrency` at once, and is ended after `timeout` seconds.

    Example: --engine "rules=command:run=apertium -u eng-spa"
    """

    run: str
    format: Literal["auto", "text", "nbest"] = "auto"
    batch: int = 500
    concurrency: int = 1
    timeout: float = 900

    _combo_key_name = ("combo_plugins", "Command")
    incidental = ("timeout",)

    def __post_init__(self) -> None:
        at_least(1, self, "batch", "concurrency")
        at_least(0.01, self, "timeout")
        self._program = Program(self.run, self.timeout)

    def files(self) -> list[Path]:
        return self._program.files()

    def __enter__(self) -> None:
        self._program = Program(self.run, self.timeout)
        self._program.check()

    def __exit__(self, *_: object) -> None:
        self._program.close()

    def translate(self, sources: Sequence[str]) -> Sequence[Reply]:
        lines = (re.sub(r"[\r\n]+", " ", text) for text in sources)
        return self._program.ask(lines, lambda output: read_replies(output, len(sources), self.format))
