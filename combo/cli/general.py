"""`combo run`, `combo plugins` and `combo convert`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import combo
from combo.api.console import printer
from combo.cli.commands import Keywords
from combo.options.declaring import Flag
from combo.options.pipeline import RunPipeline
from combo.options.reading import Convert


def run(options: Annotated[Keywords, RunPipeline]) -> None:
    """Run a whole experiment from one file: train, translate, tune, combine and evaluate.

    Only what is new or changed is done, so a run that was interrupted goes on where it stopped.

    Example: combo run examples/pipeline.toml
    """
    done = combo.run(**options)
    with printer(None) as show:
        if options["dry_run"]:
            show(done)
            return
        for file in (file for task in done.tasks if task.kind == "evaluate" for file in task.files):
            if file.suffix == ".txt":
                show(f"{_short(file)}\n{file.read_text('utf-8')}")
    print(
        f"{done.tally()} The results are in {_short(done.folder)}, a folder for each step.", file=sys.stderr
    )


def plugins(
    name: Annotated[
        str | None, Flag("NAME", "A plugin to describe, or a kind to list.", positional=True)
    ] = None,
) -> None:
    """List the installed plugins, or show one's options.

    Example: combo plugins agreement
    """
    with printer(None) as show:
        show(combo.plugins(name))


def convert(options: Annotated[Keywords, Convert]) -> None:
    """Rewrite translations in another file format.

    Only jsonl holds everything; a warning says what any other format leaves out. As text, several systems
    make a folder with a file for each.

    Example: combo convert engines.csv --to jsonl -o engines.jsonl
    """
    combo.convert(**options)


def _short(path: Path) -> str:
    return min(str(path), os.path.relpath(path), key=len)
