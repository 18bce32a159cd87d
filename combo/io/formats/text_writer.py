"""Writing plain text: one file, or a folder with a file for each system."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from combo.base.errors import ComboError
from combo.core.corpus import Corpus
from combo.core.segment import Segment
from combo.io.folder import check_folder, open_folder
from combo.io.formats.part import firsts_only
from combo.io.output import one_line, open_output, write_errors
from combo.options.shared import AnyPath

_CONTENTS = ".combo-files"
"""Lists what was written, so that the folder is replaced only while it holds nothing else."""

TEST_SET = "testset"
_OPEN_FILES = 100
_UNSAFE = re.compile(r'[\0-\x1f/\\:*?"<>|%]|^[.~]')


def write_lines(corpus: Corpus, path: AnyPath | None) -> None:
    with open_output(path) as stream:
        stream.writelines(one_line(segment.hypotheses[0].text) + "\n" for segment in corpus)


def write_folder(corpus: Corpus, path: AnyPath) -> None:
    """The source and the references go in a folder inside, so that the whole can be passed as the systems."""
    check_files_of(corpus.systems, path)
    files = [*(f"{TEST_SET}/{file}" for file in side_files(corpus)), *map(_file_of, corpus.systems)]

    def rows() -> Iterator[list[str]]:
        for segment in firsts_only(corpus):
            texts = [*side_texts(corpus, segment), *(hypothesis.text for hypothesis in segment.hypotheses)]
            yield list(map(one_line, texts))

    with replaced_folder(path) as draft:
        write_columns(draft, files, rows)


def side_files(corpus: Corpus) -> list[str]:
    """The names for the source and the references."""
    count = corpus.reference_count
    references = [f"reference{number + 1 if count > 1 else ''}.txt" for number in range(count)]
    return ["source.txt", *references] if corpus.has_source else references


def side_texts(corpus: Corpus, segment: Segment) -> list[str]:
    return [segment.source or "", *segment.references] if corpus.has_source else list(segment.references)


@contextmanager
def replaced_folder(path: AnyPath) -> Iterator[Path]:
    """A draft of the folder. An old one is replaced only if it was written so, and holds nothing else."""
    with write_errors(os.fspath(path)):
        _check_replaceable(os.fspath(path), Path(os.path.realpath(path)))
    with open_folder(path) as draft:
        yield draft
        files = sorted(file.relative_to(draft).as_posix() for file in draft.rglob("*") if file.is_file())
        (draft / _CONTENTS).write_text("".join(f"{file}\n" for file in files), encoding="utf-8")


def write_columns(folder: Path, files: Sequence[str], rows: Callable[[], Iterable[Sequence[str]]]) -> None:
    """Each row has a line for each of the files."""
    for start in range(0, len(files), _OPEN_FILES):
        with ExitStack() as stack:
            streams = []
            for file in files[start : start + _OPEN_FILES]:
                (folder / file).parent.mkdir(exist_ok=True)
                streams.append(stack.enter_context((folder / file).open("x", encoding="utf-8", newline="\n")))
            for row in rows():
                for stream, line in zip(streams, row[start:], strict=False):
                    stream.write(line + "\n")


def check_files_of(systems: Sequence[str], path: AnyPath) -> None:
    """Refuse a folder that could not hold a file for each system. Some disks take A.txt and a.txt for one."""
    name = os.fspath(path)
    with write_errors(name):
        _check_replaceable(name, Path(os.path.realpath(path)))
        with TemporaryDirectory(prefix=".", dir=check_folder(path).parent) as trial:
            for system in systems:
                if (file := Path(trial, _file_of(system))).exists():
                    raise ComboError(
                        f"two outputs have the same name: the systems {file.read_text('utf-8')} and {system} would "
                        f"both be {file.name} in {name}. Rename one."
                    )
                file.write_text(system, "utf-8")


def _file_of(system: str) -> str:
    return f"{_UNSAFE.sub(_encoded, system)}.txt"


def _encoded(unsafe: re.Match[str]) -> str:
    return quote(unsafe[0], safe="").replace(".", "%2E").replace("~", "%7E")


def _check_replaceable(name: str, target: Path) -> None:
    if not target.exists():
        return
    if not target.is_dir():
        raise ComboError(f"{name} is a file, but these systems need a folder. Name a new one with -o.")
    contents = target / _CONTENTS
    ours: Iterable[str] = ()
    if contents.is_file():
        ours = {_CONTENTS, TEST_SET, *contents.read_text(encoding="utf-8", errors="replace").split("\n")}
    for file in target.rglob("*"):
        if file.relative_to(target).as_posix() not in ours:
            raise ComboError(
                f"the folder {name} holds {file.name}, which combo convert did not write, so it is left "
                "alone. Name a new or empty folder with -o."
            )
