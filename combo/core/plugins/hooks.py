"""The hooks that a module named in the `combo` entry-point group may implement."""

from collections.abc import Callable
from typing import TypeAlias

import pluggy

hookspec = pluggy.HookspecMarker("combo")
hookimpl = pluggy.HookimplMarker("combo")

Register: TypeAlias = Callable[[str, type | str], None]
"""register(name, plugin): a dataclass, or "module:Class" to have it imported only when it is used."""


@hookspec
def register_decoders(register: Register) -> None:
    """Decoders add hypotheses to a segment."""


@hookspec
def register_aligners(register: Register) -> None:
    """Aligners link the tokens of two sentences."""


@hookspec
def register_features(register: Register) -> None:
    """Features describe each hypothesis with named numbers."""


@hookspec
def register_selectors(register: Register) -> None:
    """Selectors rank hypotheses."""


@hookspec
def register_tuners(register: Register) -> None:
    """Tuners find weights."""


@hookspec
def register_metrics(register: Register) -> None:
    """Metrics score translations against references."""


@hookspec
def register_formats(register: Register) -> None:
    """Formats detect, read and write one kind of file."""


@hookspec
def register_regressors(register: Register) -> None:
    """Regressors turn features and labels into a quality estimate."""
