"""What an engine must do. docs/develop/plugins.md explains the optional members."""

import dataclasses
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.io.changes import Stamp, checksum

Reply: TypeAlias = Sequence[Hypothesis] | ComboError
"""An n-best list, the best first, or the reason that a working engine has none for this source."""

_CHECKSUM_BYTES = 1 << 24


class Engine(Protocol):
    """A decoder that translates from the source. May be a context manager, and have `batch` and `concurrency`."""

    def translate(self, sources: Sequence[str]) -> Sequence[Reply]:
        """A reply for each. Raises ComboError if the whole call failed, or TimeoutError if it took too long."""


def identity(engine: Any) -> list[Any]:
    """All that a reply depends on, besides its source."""
    ignored = {"batch", "concurrency", *getattr(engine, "incidental", ())}
    names = [option.name for option in dataclasses.fields(engine) if option.init]
    options = {name: getattr(engine, name) for name in names if name not in ignored}
    files = [value for value in options.values() if isinstance(value, Path)]
    files += engine.files() if hasattr(engine, "files") else ()
    plain = {name: value for name, value in options.items() if not isinstance(value, Path | None)}
    paths = [name for name, value in options.items() if isinstance(value, Path)]
    return [*_key_name(type(engine)), plain, paths, list(map(_fingerprint, files))]


def _key_name(kind: type) -> tuple[str, str]:
    """The engine's package and class. A built-in states them, so that its replies outlive a move or a new name.

    A subclass is another engine, and does not inherit them.
    """
    return vars(kind).get("_combo_key_name", (kind.__module__.partition(".")[0], kind.__name__))


def _fingerprint(path: Path) -> object:
    """Large files are known by their size and time, so that a run from the cache does not read a model."""
    if path.is_dir():
        return [_fingerprint(file) for file in sorted(path.rglob("[!.]*")) if file.is_file()]
    stamp = Stamp.of(path)
    return checksum(path) if stamp.size <= _CHECKSUM_BYTES else [stamp.size, stamp.modified]


def refuse_engines(decoders: Iterable[str | Spec], holder: str) -> None:
    """An engine has no `__call__`, so that no step of a model can start a command or call a server."""
    for spec in map(Spec.parse, decoders):
        if "__call__" not in dir(installed().class_of("decoder", spec)):
            raise ComboError(
                f"{holder} names '{spec.name}', an engine, and a model never starts or calls one. "
                f"Give it as a system each time: --engine NAME={spec.name}:..."
            )


def scored(text: str, logprobs: Sequence[float]) -> Hypothesis:
    """The total is the tokens' mean: a sum would favour short texts, and give one sample its engine's whole vote."""
    if not logprobs:
        return Hypothesis(text)
    features = {"logprob": sum(logprobs), "tokens": float(len(logprobs))}
    return Hypothesis(
        text, score=sum(logprobs) / len(logprobs), features=features, token_scores=tuple(logprobs)
    )


def best_first(attempts: Sequence[Hypothesis | ComboError]) -> Reply:
    """Those that succeeded, or else the first failure. Equal samples all stay, as each is a vote."""
    good = [each for each in attempts if isinstance(each, Hypothesis)]
    if not good:
        return next(each for each in attempts if isinstance(each, ComboError))
    return sorted(good, key=lambda each: (not each.text, -(each.score or 0.0)))
