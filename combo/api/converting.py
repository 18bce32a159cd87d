"""`convert`."""

from typing import Any

from combo.api.arguments import check_paths, is_path
from combo.api.inputs import OpenedFiles, as_planned
from combo.api.operation import operation
from combo.base.errors import ComboError
from combo.core.corpus import Corpus
from combo.io import guard
from combo.io.formats.convert import writable_format, write_corpus
from combo.io.formats.document_list import with_documents
from combo.io.formats.flat_writer import write_flat_folder, write_flat_jsonl
from combo.io.formats.options import LATTICE_FORMATS
from combo.options.declaring import several
from combo.options.idle import warn_of_idle
from combo.options.reading import Convert, ReadOptions


@operation(Convert)
def convert(options: Convert) -> None:
    """Write translations in another format. A warning says what that format leaves out.

    `systems` is files, or what `combine` takes; `source`, `references` and `documents` are then lists too.
    """
    format, has_files = options.to, _are_files(options.systems)
    if has_files:
        for name in ("systems", "source", "references", "documents"):
            check_paths(f"{name}=", several(getattr(options, name)))
    if format in LATTICE_FORMATS:
        from combo.io.lattices.lattice_reader import read_lattices
        from combo.io.lattices.lattice_writer import write_lattices

        if not has_files:
            raise ComboError(f"only files of lattices can be written as {format}. Pass their paths.")
        if options.source or options.references:
            raise ComboError(f"{format} has no place for a source or references. Leave out -s and -r.")
        lattices = read_lattices(several(options.systems), options.only(ReadOptions))
        write_lattices(lattices, format, options.output)
        return
    writable_format(format)
    warn_of_idle(options, has_files=has_files)
    for path in options.systems.paths if isinstance(options.systems, OpenedFiles) else ():
        guard.reading(str(path))
    corpus = as_planned(options if has_files else options.systems, options.source, options.references).files
    if not has_files:
        corpus = with_documents(corpus, options.documents)
    if not options.flat:
        write_corpus(corpus, format, options.output)
    elif format == "text":
        write_flat_folder(corpus, options.output)
    else:
        write_flat_jsonl(corpus, options.output)


def _are_files(systems: Any) -> bool:
    """A list of texts is taken for paths, and an array or a Series for one system's output."""
    if isinstance(systems, Corpus) or hasattr(systems, "keys") or hasattr(systems, "dtype"):
        return False
    return all(map(is_path, several(systems)))
