"""The options of `combo run`."""

from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from combo.options.declaring import Flag, Options
from combo.options.idle import Needs
from combo.options.shared import AnyPath, Jobs, Names, output_flag


@dataclass(frozen=True)
class RunPipeline(Options):
    pipeline: Annotated[AnyPath, Flag("PIPELINE.toml", "The sets and steps.", positional=True)]
    _: KW_ONLY
    output: Annotated[
        AnyPath | None, output_flag("FOLDER", "Default: PIPELINE-results, beside the file.")
    ] = None
    dry_run: Annotated[bool, Flag("", "Check the file, and show what would run and why.", "-n --dry-run")] = (
        False
    )
    redo: Annotated[Names, Flag("STEP", "Run this step although nothing changed. Repeatable.")] = ()
    prune: Annotated[bool, Flag("", "Afterwards, delete what earlier settings and inputs left.")] = False
    jobs: Jobs = 1

    needs = [Needs("prune", lambda options: not options.dry_run, "with --dry-run")]
