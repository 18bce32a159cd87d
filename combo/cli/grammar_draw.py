"""`combo grammar draw`."""

from typing import Annotated

import typer

from combo.base.errors import ComboError
from combo.cli.inputs import Output
from combo.cli.options import option, output_format


def draw(
    text: Annotated[str, typer.Argument(metavar="SENTENCE", help="The sentence to translate.")],
    model: Annotated[
        str, option("-m --model", "MODEL", "A grammar's folder, a joshua.config or a .xfer file.")
    ],
    rank: Annotated[int, option("--rank", "N", "Draw the Nth best translation.", min=1, max=10_000)] = 1,
    format: Annotated[str | None, option("--format", "FORMAT", "svg, dot or brackets. Default: svg.")] = None,
    search: Annotated[
        str, option("--search", "KEY=VALUE,...", "As for combo translate.", show_default=False)
    ] = "",
    output: Output = None,
) -> None:
    """Draw the tree of rules that translates a sentence.

    Example: combo grammar draw -m de-en "ein hund läuft ." -o tree.svg
    """
    from combo.core.plugins.spec import options_of, parse_options
    from combo.io.output import open_output
    from combo.smt import drawing
    from combo.smt.engine import engine_for
    from combo.smt.passages import Passage

    format = output_format(
        format, output, "dot" if (output or "").endswith(".dot") else "svg", ("svg", "dot", "brackets")
    )
    if "derivations" not in options_of(type(engine_for(model))):
        raise ComboError(f"{model} has no grammar, and so makes no trees. Give a hiero, samt or tree model.")
    options = {**parse_options(search, "--search"), "derivations": True}
    translator = engine_for(model, options).translator()
    # Bytes of an argument that are not text become question marks.
    source = translator.source(Passage(text.encode(errors="replace").decode()))
    found = translator.found(source, translator.weights, rank)
    if len(found) < rank:
        raise ComboError(f"the search found only {len(found):,} translations. Lower --rank.")
    derivation, links = found[-1].derivation or "", found[-1].alignment or ()
    picture = {"svg": drawing.svg, "dot": drawing.dot}.get(format)
    with open_output(output) as out:
        out.write(picture(derivation, source.words, links) if picture else f"{derivation}\n")
