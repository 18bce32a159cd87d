"""Finding the installed plugins."""

import dataclasses
from collections.abc import Iterable
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pkgutil import resolve_name
from typing import Any, NamedTuple

import pluggy

from combo.base.errors import ComboError, unknown, warn
from combo.core.plugins import hooks
from combo.core.plugins.spec import Spec, Unregistered

KINDS = ("decoder", "aligner", "feature", "metric", "selector", "tuner", "format", "regressor")
_GIVING_WAY = {
    "decoder": ("units",),
    "feature": ("fullness", "judges"),
    "metric": ("bertscore", "chrf++", "comet", "command", "metricx", "openai", "qe", "scores", "spbleu"),
    "selector": ("judge",),
}
"""Built-ins that came after the first release. An installed plugin may have had the name before, and keeps it."""


class Entry(NamedTuple):
    plugin: type | str
    package: str


def _is_built_in(entry: Entry) -> bool:
    return entry.package == "combo-mt"


class Registry:
    def __init__(self, points: Iterable[EntryPoint]) -> None:
        self.entries: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}
        for point in sorted(points, key=lambda point: point.name):
            package = point.dist.name if point.dist else point.name
            try:
                offered = _offered_by(point)
            except Exception as error:
                warn(f"the plugins of '{point.name}' ({package}) failed to load and are left out: {error!r}")
                continue
            for kind, name, plugin in offered:
                self._add(kind, name, Entry(plugin, package))

    def _add(self, kind: str, name: str, entry: Entry) -> None:
        taken = self.entries[kind].get(name)
        if taken and _is_built_in(taken) != _is_built_in(entry) and name in _GIVING_WAY.get(kind, ()):
            entry = entry if _is_built_in(taken) else taken
        elif taken:
            raise ComboError(
                f"two {kind}s are named '{name}', from the packages {taken.package} and {entry.package}. "
                "Uninstall one of them, or rename its plugin."
            )
        self.entries[kind][name] = entry

    def unknown(self, kind: str, name: str) -> ComboError:
        kinds = [other for other in KINDS if name in self.entries[other]]
        note = (
            f"'{name}' is among the {kinds[0]}s." if kinds else "If it is from another package, install that."
        )
        return ComboError(f"{unknown(kind, name, self.entries[kind])} {note}")

    def find(self, kind: str, name: str) -> type:
        if name not in self.entries[kind]:
            raise self.unknown(kind, name)
        target, package = self.entries[kind][name]
        try:
            plugin = resolve_name(target) if isinstance(target, str) else target
        except Exception as error:
            raise ComboError(f"the {kind} '{name}' ({package}) failed to load: {error!r}") from error
        if not (isinstance(plugin, type) and dataclasses.is_dataclass(plugin)):
            raise ComboError(f"the {kind} '{name}' ({package}) failed to load: it is not a dataclass.")
        return plugin

    def resolve(self, kind: str, spec: str | Spec) -> Spec:
        """The spec with every option typed and stated, so that it means the same if a default changes."""
        spec = Spec.parse(spec)
        return spec if isinstance(spec, Unregistered) else spec.completed(self.find(kind, spec.name))

    def class_of(self, kind: str, spec: str | Spec) -> type:
        spec = Spec.parse(spec)
        return type(spec.plugin) if isinstance(spec, Unregistered) else self.find(kind, spec.name)

    def create(self, kind: str, spec: str | Spec) -> Any:
        spec = self.resolve(kind, spec)
        return spec.plugin if isinstance(spec, Unregistered) else self.find(kind, spec.name)(**spec.options)


def _offered_by(point: EntryPoint) -> list[tuple[str, str, type | str]]:
    # A manager for each entry point, so that one which fails half-way takes no other with it.
    manager = pluggy.PluginManager("combo")
    manager.add_hookspecs(hooks)
    manager.register(point.load(), point.name)
    manager.check_pending()
    offered: list[tuple[str, str, type | str]] = []

    def register(kind: str, name: str, plugin: type | str) -> None:
        offered.append((kind, name, plugin))

    for kind in KINDS:
        getattr(manager.hook, f"register_{kind}s")(register=partial(register, kind))
    return offered


@cache
def installed() -> Registry:
    return Registry(entry_points(group="combo"))
