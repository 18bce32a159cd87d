"""The files on either side of a run of engines."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from combo.base.errors import ComboError
from combo.core.corpus import Corpus
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.io.formats.convert import write_corpus
from combo.io.formats.corpus_reader import read_corpus, read_set
from combo.io.formats.nbest_writer import nbest_line
from combo.io.formats.protocol import Format, is_added
from combo.io.formats.text_writer import write_folder, write_lines
from combo.io.output import open_output
from combo.options.reading import ReadOptions


def read_as_written(
    systems: Sequence[str], source: str | None, references: Sequence[str], options: ReadOptions
) -> Corpus:
    """With nothing undone yet, since engines need the source as it stands. There may be no systems."""
    if systems:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*--undo")  # Given later, of files and engines together.
            return read_corpus(systems, source, references, replace(options, undo=()))
    if source is None:
        raise ComboError("engines need the source text. Give it with -s.")
    return read_set(source, references, options)


def check_output(engines: int, format: str | Spec, nbest: int | None, path: str | None) -> None:
    """Refuse, before the engines run, what `write_output` could not write."""
    Format.of(format).check_holds(engines if is_added(format) else 1, nbest)
    if engines > 1 and (format == "moses" or (format == "text" and path in (None, "-"))):
        raise ComboError(
            f"{format} holds one engine's output. For {engines}, use --format jsonl, or name a folder "
            "for their text with -o."
        )
    if path and not Path(path).absolute().parent.is_dir():
        raise ComboError(f"cannot write {path}: its folder does not exist. Make it first.")


def write_output(corpus: Corpus, format: str | Spec, nbest: int | None, path: str | None) -> None:
    """Each engine's `nbest` best, or all that it gave."""

    def segments() -> Iterator[Segment]:
        for segment in corpus:
            segment.hypotheses = [each for each in segment.hypotheses if not nbest or each.rank < nbest]
            yield segment

    best = replace(corpus, segments=segments)
    if format == "jsonl":
        write_corpus(best, format, path)
    elif is_added(format):
        with open_output(path) as out:
            Format.of(format).write(best, out)
    elif format == "moses":
        with open_output(path) as out:
            out.writelines(
                nbest_line(segment, each) + "\n" for segment in best for each in segment.hypotheses
            )
    elif path is None or len(corpus.systems) == 1:
        write_lines(best, path)
    else:
        write_folder(replace(best, has_source=False), path)
