"""`convert`."""

from combo.api.inputs import as_planned
from combo.api.operation import operation
from combo.base.errors import ComboError
from combo.io.formats.convert import writable_format, write_corpus
from combo.io.formats.options import LATTICE_FORMATS
from combo.options.declaring import several
from combo.options.reading import Convert, ReadOptions


@operation(Convert)
def convert(options: Convert) -> None:
    """Rewrite files of translations in another format. A warning says what that format leaves out."""
    format = options.to
    if format in LATTICE_FORMATS:
        from combo.io.lattices.lattice_reader import read_lattices
        from combo.io.lattices.lattice_writer import write_lattices

        if options.source or options.references:
            raise ComboError(f"{format} has no place for a source or references. Leave out -s and -r.")
        lattices = read_lattices(several(options.systems), options.only(ReadOptions))
        write_lattices(lattices, format, options.output)
    else:
        writable_format(format)
        write_corpus(as_planned(options, options.source, options.references).files, format, options.output)
