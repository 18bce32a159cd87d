"""`combo convert`."""

from typing import Annotated

from combo.base.errors import ComboError
from combo.cli.inputs import Output, Read, References, Source, Systems, reading
from combo.cli.options import option


@reading
def convert(
    systems: Systems,
    to: Annotated[
        str,
        option(
            "--to",
            "FORMAT",
            "text, moses, marian, joshua, cdec, zmert, fairseq, jsonl, csv, tsv, xml or sgml. "
            "For lattices also plf, plf-prob, slf, openfst, kaldi or cn.",
        ),
    ],
    source: Source = None,
    references: References = None,
    output: Output = None,
    *,
    read: Read,
) -> None:
    """Rewrite translations in another file format.

    Only jsonl holds everything; a warning says what any other format leaves out. As text, several systems
    make a folder with a file for each.

    Example: combo convert engines.csv --to jsonl -o engines.jsonl
    """
    from combo.io.formats.convert import check_format, write_corpus
    from combo.io.formats.options import LATTICE_FORMATS

    if to.lower() in LATTICE_FORMATS:
        from combo.io.lattices.lattice_reader import read_lattices
        from combo.io.lattices.lattice_writer import write_lattices

        if source or references:
            raise ComboError(f"{to} has no place for a source or references. Leave out -s and -r.")
        write_lattices(read_lattices(systems, read.options), to.lower(), output)
    else:
        check_format(to.lower())
        write_corpus(read(systems, source, references), to.lower(), output)
