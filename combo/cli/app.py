"""The list of commands. Their modules import the heavy libraries only when a command runs."""

import inspect
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stderr
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from combo.cli.align import align
from combo.cli.combine import RERANK_HELP, combine
from combo.cli.convert import convert
from combo.cli.evaluate import evaluate
from combo.cli.features import features
from combo.cli.grammar import app as grammar
from combo.cli.inputs import Command, supplying
from combo.cli.lattice import app as lattice
from combo.cli.lm import lm
from combo.cli.options import option
from combo.cli.pipeline import run
from combo.cli.plugins import plugins
from combo.cli.qe import app as qe
from combo.cli.train import export, retune, train
from combo.cli.translate import translate
from combo.cli.tune import tune

Quiet = Annotated[bool, typer.Option("-q", "--quiet", help="Print only results and errors.")]
Cluster = Annotated[
    str | None, option("--cluster", "ADDRESS", "Work on this Dask scheduler's workers, in place of -j.")
]

app = typer.Typer(
    help="Make one better translation out of the output of several engines.",
    no_args_is_help=True,
    epilog="Example: combo combine deepl.txt google.txt llm.txt --report report.html",
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"combo {version('combo-mt')}")
        raise typer.Exit


@contextmanager
def _silence(quiet: Quiet = False) -> Iterator[None]:
    """Errors are raised, and so are printed after this has ended."""
    with (
        Path(os.devnull).open("w", errors="replace") as nowhere,
        redirect_stderr(nowhere if quiet else sys.stderr),
    ):
        yield


def _wrapped(command: Command) -> Command:
    @supplying("silence", _silence)
    @wraps(command)
    def wrapper(*, silence: AbstractContextManager[None], **arguments: Any) -> None:
        from combo.io.guard import guarding

        with silence, guarding():
            command(**arguments)

    return wrapper


def _address(cluster: Cluster = None) -> str | None:
    return cluster


def _with_cluster(command: Command) -> Command:
    if "jobs" not in inspect.signature(command).parameters:
        return command

    @supplying("address", _address)
    @wraps(command)
    def on_cluster(*, address: str | None, **arguments: Any) -> None:
        from combo.io.workers.connecting import cluster

        with cluster(address):
            command(**arguments)

    return on_cluster


def _finish(group: typer.Typer) -> None:
    """Each command gets --quiet, --cluster if it has -j, a whole summary, and an example that does not wrap."""
    for command in group.registered_commands:
        text = command.help or inspect.getdoc(command.callback) or ""
        command.short_help = text.partition("\n")[0]
        command.help = text.replace("\n\nExample", "\n\n\b\nExample")
        command.callback = command.callback and _wrapped(_with_cluster(command.callback))
    for inner in group.registered_groups:
        if inner.typer_instance:
            _finish(inner.typer_instance)


@app.callback()
def _top(
    context: typer.Context,
    quiet: Quiet = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    context.with_resource(_silence(quiet))


app.command()(combine)
app.command()(tune)
app.command("rerank", help=RERANK_HELP)(combine)
app.command()(translate)
app.command()(train)
app.command()(retune)
app.command()(export)
app.command()(run)
app.command()(evaluate)
app.command()(features)
app.command()(plugins)
app.command()(convert)
app.add_typer(lm, name="lm", epilog="Example: combo lm train news.en -o news.arpa")
app.add_typer(lattice, name="lattice", epilog="Example: combo lattice best speech.plf")
app.add_typer(align, name="align", epilog="Example: combo align train -s train.de -t train.en -o aligner")
app.add_typer(grammar, name="grammar", epilog="Example: combo grammar stats de-en")
app.add_typer(qe, name="qe", epilog="Example: combo qe predict -m estimator -s source.txt -t mt.txt")

_finish(app)  # after the last command
