"""`combo run`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from combo.cli.options import Jobs, option


def run(
    pipeline: Annotated[
        str, typer.Argument(metavar="PIPELINE.toml", help="The sets and steps.", show_default=False)
    ],
    output: Annotated[
        str | None, option("-o --output", "FOLDER", "Default: PIPELINE-results, beside the file.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("-n", "--dry-run", help="Check the file, and show what would run and why.")
    ] = False,
    redo: Annotated[
        list[str] | None, option("--redo", "STEP", "Run this step although nothing changed. Repeatable.")
    ] = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Afterwards, delete what earlier settings and inputs left.")
    ] = False,
    jobs: Jobs = None,
) -> None:
    """Run a whole experiment from one file: train, translate, tune, combine and evaluate.

    Only what is new or changed is done, so a run that was interrupted goes on where it stopped.

    Example: combo run examples/pipeline.toml
    """
    from combo.io.output import open_output
    from combo.workflow import run as running

    done = running.run(pipeline, output=output, dry_run=dry_run, redo=redo or (), prune=prune, jobs=jobs)
    with open_output(None) as out:
        if dry_run:
            print(done, file=out)
            return
        for file in (file for task in done.tasks if task.kind == "evaluate" for file in task.files):
            if file.suffix == ".txt":
                print(f"{_short(file)}\n{file.read_text('utf-8')}", file=out)
    print(
        f"{done.tally()} The results are in {_short(done.folder)}, a folder for each step.", file=sys.stderr
    )


def _short(path: Path) -> str:
    return min(str(path), os.path.relpath(path), key=len)
