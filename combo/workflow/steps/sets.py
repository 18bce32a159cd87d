"""The texts that steps read, and the translations that systems hand on."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from combo.base.errors import unknown
from combo.base.limits import MAX_HYPOTHESES
from combo.core.hypothesis import Hypothesis
from combo.io.output import one_line, open_output
from combo.workflow.document import Place
from combo.workflow.planner import Data, Planner, System
from combo.workflow.tasks import LISTS, TEXT, File, Input

if TYPE_CHECKING:
    from combo.core.corpus import Corpus

SET = "{set}"


@dataclass(frozen=True, kw_only=True)
class Files(System):
    """Translations that exist already: for each set a file, or a folder with a file for each system."""

    path: str | Mapping[str, str]

    @cached_property
    def _sets_of(self) -> dict[str, str]:
        return {}

    @property
    def is_used(self) -> bool:
        return bool(self._sets_of)

    def output(self, plan: Planner, data: Data, lists: bool) -> Input:
        place = self.place / "path"
        given = self.path.replace(SET, data.name) if isinstance(self.path, str) else self.path.get(data.name)
        if given is None:
            raise place.error(
                f'a step needs its translation of {data.name}. Add {data.name} = "FILE" to path.'
            )
        file = plan.file(place, given)
        if self._sets_of.setdefault(given, data.name) != data.name:
            raise place.error(
                f"one file cannot translate several sets. Put {SET} in the path for a set's name."
            )
        plan.check(place, read_systems, {self.place.name: file}, source_of(plan, data), (), data.encoding)
        return file

    def targets(self, plan: Planner) -> Sequence[Data]:
        for name in () if isinstance(self.path, str) else self.path:
            if name not in plan.sets:
                raise (self.place / "path").error(str(unknown("set", name, plan.sets)))
        return ()


def check_files(plan: Planner, data: Data) -> None:
    for key in ("source", "target", "source_trees", "target_trees"):
        given = getattr(data, key)
        for path in [given] if isinstance(given, str) else given or ():
            if plan.file(data.place / key, path).path.is_dir():
                raise (data.place / key).error(f"{path} is a folder. Name a file.")


def source_of(plan: Planner, data: Data) -> File:
    source = plan.file(data.place / "source", data.source)
    plan.check(data.place, read_systems, {}, source, targets_of(plan, data), data.encoding)
    return source


def targets_of(plan: Planner, data: Data, needed_by: Place | None = None) -> list[File]:
    if needed_by and not data.target:
        raise needed_by.error(
            f'the set {data.name} has no translation. Add target = "FILE" to [data.{data.name}].'
        )
    return [plan.file(data.place / "target", path) for path in data.target]


def pairs_of(plan: Planner, data: Data) -> dict[str, Any]:
    """A set as training text. With no target, its source holds both sides."""
    source, targets = plan.file(data.place / "source", data.source), targets_of(plan, data)
    if len(targets) > 1:
        raise (data.place / "target").error("text to train on has one target. Name one file.")
    return {"source": source, "target": targets[0] if targets else None, "encoding": data.encoding}


def trees_of(plan: Planner, data: Data, side: str, needed_by: Place | None = None) -> File | None:
    key = f"{side}_trees"
    if (given := getattr(data, key)) is None:
        if needed_by:
            raise needed_by.error(f'the method needs parses. Add {key} = "FILE" to [data.{data.name}].')
        return None
    trees = plan.file(data.place / key, given)
    plan.check(data.place / key, _check_trees, trees, File(Path(data.source).expanduser()), data.encoding)
    return trees


def _check_trees(trees: Path, source: Path, encoding: str | None) -> None:
    from combo.io.lines import Lines
    from combo.io.texts import is_plain
    from combo.smt.passages import matched
    from combo.smt.trees import read_parses

    if is_plain(source, encoding):
        matched(read_parses(trees, encoding), Lines(source, encoding).filled, str(source), None)


def read_systems(
    systems: Mapping[str, Path],
    source: Path,
    references: Sequence[Path],
    encoding: str | None,
    documents: Path | None = None,
) -> "Corpus":
    from combo.flow.engines.files import read_as_written
    from combo.io.formats.corpus_reader import read_corpus
    from combo.options.reading import ReadOptions

    options = ReadOptions(encoding, documents=documents)
    if not systems:
        return read_as_written((), str(source), list(map(str, references)), options)
    return read_corpus(system_arguments(systems), source, references, options)


def system_arguments(systems: Mapping[str, Path]) -> list[str]:
    """A folder's systems keep the names of their files."""
    return [str(path) if path.is_dir() else f"{name}={path}" for name, path in systems.items()]


def write_lists(folder: Path, lists: Iterable[Sequence[Hypothesis]], nbest: int | None) -> None:
    """The best of each segment as text, and with `nbest`, so many with their scores."""
    from combo.core.segment import Segment
    from combo.io.formats.jsonl_writer import segment_line

    with ExitStack() as stack:
        text = stack.enter_context(open_output(folder / TEXT))
        whole = stack.enter_context(open_output(folder / LISTS)) if nbest else None
        for index, own in enumerate(lists):
            text.write(one_line(own[0].text) + "\n")
            if whole:
                # Whoever reads the lists names their system, so they are the same whatever the step is called.
                unnamed = [replace(each, system="system") for each in own[:nbest]]
                whole.write(segment_line(Segment(unnamed, index=index)))


def check_nbest(place: Place, nbest: int | None) -> None:
    if nbest is not None and not 1 <= nbest <= MAX_HYPOTHESES:
        raise (place / "nbest").error(f"nbest must be from 1 to {MAX_HYPOTHESES:,}, not {nbest}.")


def check_names(
    plan: Planner, place: Place, names: Sequence[str], systems: Mapping[str, Input], data: Data
) -> None:
    """That each is one of the systems. A user's file or folder may hold several."""
    files = {name: each for name, each in systems.items() if isinstance(each, File)}
    made = [name for name in systems if name not in files]
    plan.check(place, _check_names, names, made, files, source_of(plan, data), data.encoding)


def _check_names(
    names: Sequence[str], made: Sequence[str], files: Mapping[str, Path], source: Path, encoding: str | None
) -> None:
    known = [*made, *read_systems(files, source, (), encoding).systems]
    for name in names:
        if name not in known:
            raise unknown("system", name, known)


def judges_of(plan: Planner, place: Place, judges: Sequence[str], data: Data) -> dict[str, Any]:
    """As arguments of a task. With no judge there is none, since stored tasks are known by their arguments."""
    specs = [plan.plugin(place / "judges", "metric", each.replace(SET, data.name)) for each in judges]
    return {"judges": specs} if specs else {}


def documents_of(plan: Planner, data: Data) -> dict[str, Any]:
    """As an argument of a task, which is likewise there only if the set has the key."""
    return {"documents": plan.file(data.place / "documents", data.documents)} if data.documents else {}
