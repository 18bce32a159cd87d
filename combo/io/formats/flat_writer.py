"""A line for each hypothesis, with its source and references: what outside scorers read."""

import os
from collections.abc import Iterator

from combo.base.errors import ComboError, warn
from combo.core.corpus import Corpus
from combo.io.formats.text_writer import TEST_SET, replaced_folder, side_files, side_texts, write_columns
from combo.io.output import json_line, open_output
from combo.options.shared import AnyPath


def write_flat_folder(corpus: Corpus, path: AnyPath | None) -> None:
    """Parallel files, as for comet-score. A folder inside has a line for each segment, as for mbrs."""
    if path is None or os.fspath(path) == "-":
        raise ComboError("--flat writes text as parallel files. Name a folder with -o, or use --to jsonl.")
    sides = side_files(corpus)
    list_sizes = set()

    def hypothesis_rows() -> Iterator[list[str]]:
        for segment in corpus:
            list_sizes.add(len(segment))
            repeated = list(map(_unbroken, side_texts(corpus, segment)))
            yield from ([*repeated, _unbroken(text)] for text in segment.texts)

    def segment_rows() -> Iterator[list[str]]:
        return (list(map(_unbroken, side_texts(corpus, segment))) for segment in corpus)

    with replaced_folder(path) as draft:
        write_columns(draft, [*sides, "hypotheses.txt"], hypothesis_rows)
        if len(list_sizes) == 1:
            write_columns(draft, [f"{TEST_SET}/{file}" for file in sides], segment_rows)
    if len(list_sizes) > 1:
        warn(
            f"the segments have from {min(list_sizes):,} to {max(list_sizes):,} hypotheses, so hypotheses.txt "
            "does not suit a program that takes the same number of lines for each source."
        )
    _warn_of_no_source(corpus)


def write_flat_jsonl(corpus: Corpus, path: AnyPath | None) -> None:
    """With MetricX's keys. Every line has the same keys, of the same types, as readers of tables expect."""
    has_documents = any(segment.document for segment in corpus)
    with open_output(path) as out:
        for segment in corpus:
            labels = {"id": str(segment.index) if segment.id is None else segment.id}
            if has_documents:
                labels["document"] = segment.document or ""
            sides = {"source": segment.source or ""} if corpus.has_source else {}
            for number, reference in enumerate(segment.references, 1):
                sides["reference" if number == 1 else f"reference{number}"] = reference
            for each in segment.hypotheses:
                out.write(json_line({**labels, "system": each.system, **sides, "hypothesis": each.text}))
    _warn_of_no_source(corpus)


def _unbroken(text: str) -> str:
    """Other programs also end a line at a lone CR, or at U+2028 and its like."""
    return " ".join(text.splitlines())


def _warn_of_no_source(corpus: Corpus) -> None:
    if not corpus.has_source:
        warn("the hypotheses are written without their source, which most scorers need. Give it with -s.")
