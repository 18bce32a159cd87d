"""`combo translate`."""

from typing import Annotated

import typer

from combo.base.errors import ComboError
from combo.cli.inputs import Engines, Output, Read, reading, translating
from combo.cli.options import Jobs, Nbest, option, output_format, parse_weights


@reading
@translating
def translate(
    source: Annotated[
        str,
        typer.Argument(
            metavar="INPUT", help="The text to translate. Default: standard input.", show_default=False
        ),
    ] = "-",
    model: Annotated[
        str | None,
        option("-m --model", "MODEL", "A folder from combo train, a moses.ini or a joshua.config."),
    ] = None,
    nbest: Nbest = None,
    format: Annotated[
        str | None,
        option(
            "--format",
            "FORMAT",
            "text, moses or jsonl. Default: text; with --nbest, moses. With a "
            "phrase-based model, a lattice format such as plf or openfst gives the search's lattice.",
        ),
    ] = None,
    output: Output = None,
    source_trees: Annotated[
        str | None, option("--source-trees", "FILE", "Parses of the input, for a model that uses them.")
    ] = None,
    search: Annotated[
        str,
        option(
            "--search",
            "KEY=VALUE,...",
            "Options of the model's decoder. `combo plugins phrase` and `combo plugins scfg` list them.",
            show_default=False,
        ),
    ] = "",
    weight: Annotated[
        list[str] | None, option("--weight", "NAME=W", "In place of the model's. Repeatable.")
    ] = None,
    jobs: Jobs = None,
    *,
    engines: Engines,
    read: Read,
) -> None:
    """Translate a text or lattices with a statistical model, or a text with outside engines.

    Several engines write a folder with a file for each, or one JSONL file. Their replies are cached, so a run
    that was interrupted goes on where it stopped.

    Example: combo translate -m de-en source.txt -o result.txt
    """
    count = len(engines.specs)
    if bool(count) == bool(model):
        raise ComboError(
            "name an engine with --engine NAME=SPEC, or else a model with -m. `combo plugins decoders` lists them."
        )
    if model:
        from combo.core.plugins.spec import parse_options
        from combo.smt.decoding import Decoding
        from combo.smt.engine import engine_for
        from combo.smt.passages import read_passages
        from combo.smt.translation_writer import FORMATS, write_translations

        format = output_format(format, output, "moses" if nbest else "text", FORMATS)
        if format not in ("moses", "jsonl") and (nbest or 1) > 1:
            raise ComboError(f"{format} holds no n-best list. For --nbest, use --format moses or jsonl.")
        engine = engine_for(model, parse_options(search, "--search"))
        decoding = Decoding(engine, weights=parse_weights(weight, "--weight", "lm=0.3"))
        passages = read_passages(source, read.options, decoding.input_format)
        passages = passages.parsed(source_trees, read.options.encoding, read.options.first)
        write_translations(decoding.of(passages), passages, format, nbest or 1, output, jobs)
        return
    if source_trees or search or weight:
        raise ComboError(
            "--source-trees, --search and --weight go with -m. An engine's options go in its spec."
        )
    from combo.flow.engines.files import check_output, write_output

    lists = "moses" if count == 1 else "jsonl"
    format = output_format(format, output, lists if nbest else "text", ("text", "moses", "jsonl"))
    check_output(count, format, nbest, output)
    write_output(engines.run(read, (), source, nbest=nbest), format, nbest, output)
