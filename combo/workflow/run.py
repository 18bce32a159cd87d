"""`run`."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from combo.api.operation import operation
from combo.base.errors import unknown
from combo.io.parallel import worker_count
from combo.options.declaring import several
from combo.options.pipeline import RunPipeline
from combo.workflow.cache import Cache
from combo.workflow.document import Document
from combo.workflow.outcome import Run
from combo.workflow.pipeline_reader import read_plan, read_top, run_checks
from combo.workflow.results import check_results
from combo.workflow.runner import Runner, say

_one_at_a_time = threading.Lock()


@operation(RunPipeline)
def run(options: RunPipeline) -> Run:
    """Do whatever of a pipeline file has not been done with the same inputs and settings.

    Until this returns, the process's current folder is the file's.
    """
    worker_count(options.jobs)
    redo = several(options.redo)
    with _one_at_a_time:
        document = Document(options.pipeline)
        file = Path(options.pipeline).absolute()
        top = read_top(document)
        usual = file.parent / os.path.expanduser(top.output or f"{file.stem}-results")  # noqa: PTH111
        folder = Path(os.path.realpath(usual if options.output is None else options.output))
        with _inside(file.parent):
            plan = read_plan(document, top.language)
            tasks = [task for task in plan.tasks.values() if task]
            names = {name for task in tasks for name in (task.name, task.place.name)}
            for name in set(redo) - names:
                raise unknown("step", name, names)
            check_results(folder)
            runner = Runner(tasks, folder, cache := Cache(folder), redo)
            foreseen = runner.foresee()
            if pending := {
                task.place for task, each in zip(tasks, foreseen, strict=True) if each.state != "cached"
            }:
                run_checks(plan.checks.values())
            if options.dry_run:
                return Run(folder, foreseen)
            run_checks((place, start) for place, start in plan.starts.items() if place in pending)
            with cache.held(lambda: say(f"waiting for another run that writes to {folder}")):
                return Run(folder, runner.run(options.jobs, options.prune))


@contextmanager
def _inside(folder: Path) -> Iterator[None]:
    """The paths in a plugin's options and in a command's arguments start at the current folder."""
    before = Path.cwd()
    os.chdir(folder)
    try:
        yield
    finally:
        os.chdir(before)
