"""The list of commands."""

import os
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from combo.cli.commands import add_commands, silenced

_COMMANDS = {
    **dict.fromkeys(("combine", "tune", "rerank"), "combining"),
    **dict.fromkeys(("translate", "train", "retune", "export"), "engines"),
    "run": "general",
    **dict.fromkeys(("evaluate", "features"), "combining"),
    **dict.fromkeys(("plugins", "convert"), "general"),
}
"""In the order of the help, each with its module."""
_GROUPS = {
    "lm": ("Train language models, and score text with them.", "train news.en -o news.arpa"),
    "lattice": ("Search, prune, tune and draw word lattices.", "best speech.plf"),
    "align": (
        "Train word aligners, and link the words of sentence pairs.",
        "train -s train.de -t train.en -o aligner",
    ),
    "grammar": ("Describe, filter, coarsen and convert synchronous grammars.", "stats de-en"),
    "qe": (
        "Estimate the quality of translations without a reference.",
        "predict -m estimator -s source.txt -t mt.txt",
    ),
}
"""Each has a module of its name. Its summary, and an example."""


def make_app(arguments: Sequence[str] | None = None) -> typer.Typer:
    """With `arguments`, only what they can reach is built, so that every command starts sooner."""
    app = typer.Typer(
        help="Make one better translation out of the output of several engines.",
        no_args_is_help=True,
        epilog="Example: combo combine deepl.txt google.txt llm.txt --report report.html",
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_top)
    for name in arguments[:1] if arguments and arguments[0] in _COMMANDS else _COMMANDS:
        add_commands(app, getattr(import_module(f"combo.cli.{_COMMANDS[name]}"), name))
    for name, (summary, example) in _GROUPS.items():
        group = typer.Typer(help=summary, no_args_is_help=True)
        if arguments is None or name in arguments or "_COMBO_COMPLETE" in os.environ:
            add_commands(group, *import_module(f"combo.cli.{name}").COMMANDS)
        app.add_typer(group, name=name, epilog=f"Example: combo {name} {example}")
    return app


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"combo {version('combo-mt')}")
        raise typer.Exit


def _top(
    context: typer.Context,
    quiet: Annotated[bool, typer.Option("-q", "--quiet", help="Print only results and errors.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    context.with_resource(silenced(quiet))
