"""Deciding which tasks must run, and running them."""

import os
import sys
import time
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from combo.base import progress
from combo.base.errors import ComboError, listing
from combo.flow.judges.asking import failed_judges
from combo.options.idle import within_step
from combo.workflow import results
from combo.workflow.cache import Cache
from combo.workflow.digests import digest_of
from combo.workflow.outcome import Outcome, State
from combo.workflow.settings import FROM_SETS, SUPPLIED
from combo.workflow.tasks import File, Input, Task, TaskContext, Unfinished, described, inputs_of, realized

_REASONS_SHOWN = 3


class _Verdict(NamedTuple):
    state: State
    reason: str
    key: str = ""
    """Unknown while a task that it needs has yet to run."""


class Runner:
    def __init__(self, tasks: Sequence[Task], folder: Path, cache: Cache, redo: Collection[str]) -> None:
        self.tasks, self.folder, self.cache, self.redo = tasks, folder, cache, redo
        self._outputs: dict[Task, Path] = {}

    def foresee(self) -> list[Outcome]:
        """Changes nothing."""
        self._outputs = {}
        return [self._outcome(task, self._judge(task)) for task in self.tasks]

    def run(self, jobs: int | None, prune: bool) -> list[Outcome]:
        self._outputs = {}
        outcomes, keys = [], []
        for number, task in enumerate(self.tasks, 1):
            verdict = self._judge(task)
            if verdict.state != "cached":
                say(f"[{number}/{len(self.tasks)}] {task.name}: {verdict.reason}")
                start = time.monotonic()
                step = within_step(".".join(task.place.keys), (*SUPPLIED, *FROM_SETS))
                with task.place.blamed(f"{task.name} failed: "), step, progress.stage(task.name):
                    self._outputs[task] = self._make(task, verdict.key, jobs)
                say(f"[{number}/{len(self.tasks)}] {task.name}: done in {time.monotonic() - start:,.1f} s")
                verdict = verdict._replace(state="ran")
            self.cache.latest[task.name] = self._facts(task)
            self.cache.save()
            results.publish(self.folder, task, self._outputs[task])
            outcomes.append(self._outcome(task, verdict))
            keys.append(verdict.key)
        results.remove_others(self.folder, {file for each in outcomes for file in each.files})
        if prune:
            self.cache.prune(keys, [task.name for task in self.tasks])
        return outcomes

    def _make(self, task: Task, key: str, jobs: int | None) -> Path:
        draft = self.cache.draft()
        finished = True
        failed_judges.set(failed := list[str]())
        try:
            task.action(TaskContext(draft, jobs), **realized(task.arguments, self._path))
        except Unfinished:
            finished = False
        if self._key(task) != key:
            raise ComboError("one of its inputs changed while it ran. Run again.")
        return self.cache.keep(key, draft, finished and not failed)

    def _judge(self, task: Task) -> _Verdict:
        with task.place.blamed():
            inputs = inputs_of(task.arguments)
            awaited = dict.fromkeys(
                each.task.name for each in inputs if not (isinstance(each, File) or self._has(each))
            )
            key = "" if awaited else self._key(task)
            if {task.name, task.place.name} & set(self.redo):
                return _Verdict("will run", "asked for with --redo", key)
            output, fault = self.cache.find(key)
            if output:
                self._outputs[task] = output
                return _Verdict("cached", "", key)
            if fault or task.name not in self.cache.latest:
                return _Verdict("will run", fault or "new", key)
            before = self.cache.latest[task.name]
            changed = [name for name, fact in self._facts(task).items() if before.get(name) != fact]
        if changed or not awaited:
            return _Verdict("will run", f"changed: {listing(changed or ['its inputs'], _REASONS_SHOWN)}", key)
        return _Verdict("may run", f"if changed: {listing(awaited, _REASONS_SHOWN)}")

    def _key(self, task: Task) -> str:
        """Combo's own version is no part of it: an upgrade must not undo days of work."""
        return digest_of([task.key_name, described(task.arguments, self._content)])

    def _facts(self, task: Task) -> dict[str, str]:
        """What the key is made of, under the names that a user knows. Settings are hashed, as one may be secret."""
        facts = {
            name: digest_of(described(value, lambda _: 0))[:16] for name, value in task.arguments.items()
        }
        for each in filter(self._has, inputs_of(task.arguments)):
            name = str(each.path) if isinstance(each, File) else f"@{each.task.name}"
            facts[name] = self._content(each)
        return facts

    def _content(self, given: Input) -> str:
        path = self._path(given)
        if isinstance(given, File):
            where = f" {os.path.relpath(path, self.folder)}" if given.pointed_at else ""
            return self.cache.digest(path) + where
        # A later model may point to this one, and so depends on the whole folder, whose name is its content.
        return path.parent.name if given.task.data is None else self.cache.digest(path)

    def _has(self, given: Input) -> bool:
        return isinstance(given, File) or given.task in self._outputs

    def _path(self, given: Input) -> Path:
        return given.path if isinstance(given, File) else self._outputs[given.task] / given.file

    def _outcome(self, task: Task, verdict: _Verdict) -> Outcome:
        files = results.names_of(self.folder, task, self._outputs[task]) if task in self._outputs else {}
        return Outcome(task.name, task.place.keys[0], verdict.state, verdict.reason, tuple(files.values()))


def say(line: str) -> None:
    if progress.enabled:
        print(line, file=sys.stderr, flush=True)
