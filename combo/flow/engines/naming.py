"""From `NAME=SPEC` to engines that are ready to start."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import Any

from combo.base.errors import ComboError
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.options.declaring import options_of


def name_engines(arguments: Iterable[str]) -> dict[str, str]:
    """Each engine's spec. One with no `NAME=` is named after its plugin."""
    specs: dict[str, str] = {}
    for argument in arguments:
        named = re.fullmatch(r"([^=:]+)=(.*)", argument, re.DOTALL)
        name, spec = named.groups() if named else (argument.partition(":")[0], argument)
        if name in specs:
            raise ComboError(f"two engines are named '{name}'. Give each its own name, as NAME=SPEC.")
        specs[name] = spec
    return specs


def make_engines(given: Mapping[str, Any], nbest: int | None = None) -> dict[str, Any]:
    """`nbest` is the option `n` of the engines that have one and were not given it."""
    if not isinstance(given, Mapping) or not given:
        raise ComboError('name each engine: {"smt": "command:run=..."}, or --engine smt=command:run=...')
    engines = {}
    for name, engine in given.items():
        if isinstance(engine, str | Spec):
            spec = Spec.parse(engine)
            plugin = installed().class_of("decoder", spec)
            if not hasattr(plugin, "translate"):
                raise ComboError(f"{spec.name} does not translate from the source. Give it with --decoder.")
            if nbest and dataclasses.is_dataclass(plugin) and "n" in options_of(plugin):
                spec = dataclasses.replace(spec, options={"n": nbest, **spec.options})
            engine = installed().create("decoder", spec)
        if not (dataclasses.is_dataclass(engine) and hasattr(engine, "translate")):
            raise ComboError(f"the engine {name} must be a spec, or a dataclass with a translate method.")
        engines[str(name)] = engine
    return engines
