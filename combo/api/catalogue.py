"""The installed plugins, described for users."""

import inspect
from collections.abc import Sequence
from pkgutil import resolve_name

from combo.base.errors import ComboError, unknown, warn
from combo.base.tables import format_table
from combo.core.plugins.registry import KINDS, installed
from combo.options.converting import described
from combo.options.declaring import REQUIRED, options_of
from combo.smt.engine import methods


def plugins(name: str | None = None) -> str:
    """A description of the installed plugins: all, those of one kind, or those with one name."""
    entries = installed().entries
    if not isinstance(name, str | None) or ":" in (name or ""):
        raise ComboError(
            "only installed plugins are described, by name. For a class of your own, use help()."
        )
    if name is None or name.removesuffix("s") in KINDS:
        return _overview(KINDS if name is None else [name.removesuffix("s")])
    if kinds := [kind for kind in KINDS if name in entries[kind]]:
        return "\n\n".join(_details(kind, name) for kind in kinds)
    if name in (trainings := methods()):
        return "\n\n".join(_training(name, trainings[name][1]))
    raise unknown("plugin", name, {known for named in entries.values() for known in named})


def _overview(kinds: Sequence[str]) -> str:
    rows = [["kind", "name", "package", "what it does"]]
    for kind in kinds:
        for name, entry in sorted(installed().entries[kind].items()):
            try:
                summary = (inspect.getdoc(installed().find(kind, name)) or "").partition("\n")[0]
            except ComboError as error:
                warn(str(error))
            else:
                rows.append([kind, name, entry.package, summary])
    return format_table(rows, text_columns=4)


def _details(kind: str, name: str) -> str:
    plugin = installed().find(kind, name)
    parts = [f"{name}: a {kind} from {installed().entries[kind][name].package}", inspect.getdoc(plugin) or ""]
    parts += _options(plugin)
    if isinstance(columns := getattr(plugin, "columns", None), tuple):
        parts.append(f"columns: {', '.join(columns)}")
    for method, target in getattr(plugin, "trainings", {}).items():
        parts += _training(method, target)
    return "\n\n".join(parts)


def _training(method: str, target: str) -> list[str]:
    training = resolve_name(target)
    return [f"combo train {method}: {inspect.getdoc(training)}", *_options(training)]


def _options(plugin: type) -> list[str]:
    rows = [
        [
            key,
            described(option.hint),
            "(required)" if option.default is REQUIRED else str(option.default).lower(),
        ]
        for key, option in options_of(plugin).items()
    ]
    return [format_table([["option", "value", "default"], *rows], text_columns=3)] if rows else []
