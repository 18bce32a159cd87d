"""Writes the reference pages that are read from the code: `python docs/generate.py`."""

import inspect
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import typer

from combo.cli.app import make_app
from combo.core.plugins.registry import KINDS, installed
from combo.options.converting import described
from combo.options.declaring import REQUIRED, options_of

REFERENCE = Path(__file__).parent / "reference"
NOTICE = "<!-- Written by docs/generate.py. Change the code that it reads, and run it again. -->"
PACKAGE = "combo-mt"
ONLY_FLAGS = ("as_json", "cluster", "fail_on", "no_cache", "worst")

COMMANDS_OPENING = """\
Every command with its arguments and flags, as `combo COMMAND --help` gives them. `…` marks one that can be given
several times. A `SPEC` is a [plugin](plugins.md) with its options. Every command also takes `-q` and `-h`.

The name is that of the option in a [pipeline](pipelines.md) step or a [Python function](python.md), where these take
it. A function returns what its command prints, so most take no `output` or `format`. The options for reading
systems' files belong to `combo.read`. `help(combo.tune)` lists a function's own keywords."""

PLUGINS_OPENING = """\
Every built-in plugin with its options. `combo plugins` lists all that are installed, and `combo plugins NAME`
describes one. You can [write your own](../develop/plugins.md).

## Specs

Wherever a plugin is named, it is `name` or `name:key=value,key=value`. A comma starts a new option only before `key=`,
and never inside quotes. Quotes around a whole value are dropped, so one spec can hold another:

```sh
combo combine examples/test/engines --decoder "flexible:aligner='match:language=en,artificial=false',beam=10"
```

An option with neither a default nor the word *required* may be left out."""


def pages() -> dict[Path, str]:
    """The text that each generated page should have."""
    blocks = {"commands.md": _commands_page(), "plugins.md": _plugins_page()}
    return {REFERENCE / name: "\n\n".join([NOTICE, *page]) + "\n" for name, page in blocks.items()}


def _commands_page() -> Iterator[str]:
    root = typer.main.get_command(make_app())
    commands = dict(_commands_under("combo", root))
    yield "# Commands"
    yield COMMANDS_OPENING
    yield _table(
        ["command", "what it does"],
        ([_link(name, f"`{name}`"), _summary(command.help)] for name, command in commands.items()),
    )
    for name, command in commands.items():
        yield f"## `{name}`"
        yield from _paragraphs(command.help)
        if rows := [_parameter_row(each) for each in command.params if _is_listed(each)]:
            yield _table(["argument or flag", "name", "default", "meaning"], rows)


def _commands_under(name: str, command: Any) -> Iterator[tuple[str, Any]]:
    """Typer has moved its classes of commands and parameters between releases, so they go untyped."""
    if subcommands := getattr(command, "commands", None):
        for word, subcommand in subcommands.items():
            yield from _commands_under(f"{name} {word}", subcommand)
    else:
        yield name, command


def _is_listed(parameter: Any) -> bool:
    return not parameter.hidden and "--quiet" not in parameter.opts


def _parameter_row(parameter: Any) -> list[str]:
    value = parameter.metavar or parameter.name.upper()
    default = _default(parameter.default)
    if parameter.param_type_name == "argument":
        usage = f"`{value}`"
    elif parameter.is_flag:
        usage = ", ".join(f"`{flag}`" for flag in (*parameter.opts, *parameter.secondary_opts))
        default = f"`{parameter.opts[0]}`" if parameter.default else ""
    else:
        *others, last = parameter.opts
        usage = ", ".join(f"`{flag}`" for flag in (*others, f"{last} {value}"))
    if parameter.multiple or parameter.nargs == -1:
        usage += " …"
    name = "" if parameter.name in ONLY_FLAGS else f"`{parameter.name}`"
    return [usage, name, "required" if parameter.required else default, _escaped(parameter.help or "")]


def _plugins_page() -> Iterator[str]:
    yield "# Built-in plugins"
    yield PLUGINS_OPENING
    for kind in KINDS:
        entries = installed().entries[kind]
        names = sorted(name for name, entry in entries.items() if entry.package == PACKAGE)
        plugins = {name: installed().find(kind, name) for name in names}
        yield f"## {kind.capitalize()}s"
        yield _table(
            [kind, "what it does"],
            (
                [_link(f"{kind} {name}", f"`{name}`"), _summary(inspect.getdoc(plugin))]
                for name, plugin in plugins.items()
            ),
        )
        for name, plugin in plugins.items():
            yield from _plugin_section(kind, name, plugin)


def _plugin_section(kind: str, name: str, plugin: type) -> Iterator[str]:
    yield f"### {kind.capitalize()} `{name}`"
    yield from _help_and_options(plugin)
    if isinstance(columns := getattr(plugin, "columns", None), tuple):
        yield f"Columns: {', '.join(f'`{column}`' for column in columns)}."
    for method, target in getattr(plugin, "trainings", {}).items():
        yield f"#### Training method `{method}`"
        yield from _help_and_options(resolve_name(target))
    if training := getattr(plugin, "training", None):
        yield f"#### Training the aligner `{name}`"
        yield from _help_and_options(training)


def _help_and_options(plugin: type) -> Iterator[str]:
    help_text = inspect.getdoc(plugin) or ""
    # A dataclass without a docstring is given its signature as one.
    if not help_text.startswith(f"{plugin.__name__}("):
        yield from _paragraphs(help_text)
    rows = [
        [f"`{key}`", described(option.hint), _default(option.default)]
        for key, option in options_of(plugin).items()
    ]
    if rows:
        yield _table(["option", "value", "default"], rows)


def _default(value: object) -> str:
    if value is REQUIRED:
        return "required"
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    if isinstance(value, list | tuple):
        return ", ".join(map(_default, value))
    return "" if value in (None, "") else f"`{value}`"


def _paragraphs(help_text: str | None) -> Iterator[str]:
    """Examples name files that do not exist, so they are marked as text and the tests do not run them."""
    for paragraph in inspect.cleandoc(help_text or "").replace("\b\n", "").split("\n\n"):
        if example := re.match(r"Examples?:(.*)", paragraph, re.DOTALL):
            yield f"```text\n{inspect.cleandoc(example[1])}\n```"
        else:
            yield _escaped(paragraph)


def _summary(help_text: str | None) -> str:
    return next(_paragraphs(help_text))


def _escaped(text: str) -> str:
    """With a backslash before what Markdown would take for a tag, an entity or emphasis, except in code."""
    return re.sub(r"(`[^`]*`)|[<&*\\]", lambda found: found[1] or f"\\{found[0]}", text)


def _link(heading: str, text: str) -> str:
    return f"[{text}](#{heading.replace(' ', '-').replace('+', '')})"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
