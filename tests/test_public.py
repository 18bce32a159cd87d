"""What was released stays: every command, flag, function, argument and plugin option."""

import inspect
from pathlib import Path
from pkgutil import resolve_name

from typer.main import get_command

import combo
import combo.testing
from combo.cli.app import app
from combo.plugin.registry import installed
from combo.plugin.spec import options_of
from combo.smt.engine import methods

FROZEN = Path(__file__).parent / "frozen/public.txt"


def flags(command, name):
    yield (
        name,
        [flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag[0] == "-"],
    )
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{name} {word}")


def arguments(module):
    """One that can be given by its place has that place before its name."""
    for name in module.__all__:
        value = getattr(module, name)
        has_arguments = inspect.isfunction(value) or value in (combo.Hypothesis, combo.Segment, combo.Job)
        given = inspect.signature(value).parameters.values() if has_arguments else ()
        yield (
            f"{module.__name__}.{name}",
            [
                each.name if each.kind is each.KEYWORD_ONLY else f"{n}:{each.name}"
                for n, each in enumerate(given)
                if each.name != "record"
            ],
        )


def plugins():
    for kind, entries in installed().entries.items():
        for name in (name for name, entry in entries.items() if entry.package == "combo-mt"):
            yield f"{kind} {name}", options_of(installed().find(kind, name))
    for name, (_, target) in methods().items():
        yield f"training {name}", options_of(resolve_name(target))


def offered():
    found = (*flags(get_command(app), "combo"), *arguments(combo), *arguments(combo.testing), *plugins())
    return {name: set(parts) for name, parts in found}


def test_the_public_names_are_the_listed_ones():
    lines = (line.partition("\t") for line in FROZEN.read_text("utf-8").splitlines())
    assert offered() == {name: set(parts.split()) for name, _, parts in lines}
