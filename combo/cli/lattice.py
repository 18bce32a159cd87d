"""`combo lattice`."""

import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from combo.base.errors import ComboError, unknown
from combo.cli.inputs import Encoding, Output, References, Symbols, supplying
from combo.cli.options import LanguageModels, Tokenize, option, parse_weights

if TYPE_CHECKING:
    from combo.io.lattices.lattice_reader import Lattices
    from combo.options.reading import ReadOptions

_FORMATS = "plf, plf-prob, slf, openfst, kaldi or cn"

app = typer.Typer(help="Search, prune, tune and draw word lattices.", no_args_is_help=True)

Beam = Annotated[
    float | None, option("--beam", "B", "Keep the arcs of paths that score within B of the best.", min=0)
]
Posterior = Annotated[
    float | None, option("--posterior", "P", "Keep the arcs with at least this posterior.", min=0, max=1)
]
Edges = Annotated[int | None, option("--edges", "N", "Keep the N arcs on the best paths.", min=1)]


@dataclass(frozen=True)
class Input:
    lattices: "Lattices"
    options: "ReadOptions"


def _input(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="LATTICE", help="Files or folders, read one after another; or -.", show_default=False
        ),
    ],
    weights: Annotated[
        str | None, option("--weights", "FILE", "Feature weights, such as combo lattice tune writes.")
    ] = None,
    weight: Annotated[
        list[str] | None,
        option("--weight", "NAME=W", "One feature's weight, as in acoustic=0.1. Repeatable."),
    ] = None,
    lm: LanguageModels = None,
    lm_states: Annotated[
        int, option("--lm-states", "N", "The most contexts that --lm keeps at a node.", min=1)
    ] = 200,
    symbols: Symbols = None,
    input_format: Annotated[
        str | None, option("--input-format", "FORMAT", f"{_FORMATS}. Default: detected.")
    ] = None,
    encoding: Encoding = None,
    first: Annotated[int | None, option("--first", "N", "Use only the first N lattices.")] = None,
) -> Input:
    from combo.io.lattices.lattice_reader import read_lattices
    from combo.io.weights import read_weights
    from combo.options.reading import ReadOptions
    from combo.smt.lattices.operations import weighted

    given = read_weights(weights, encoding) if weights else {}
    if weight:
        if isinstance(given, list):
            raise ComboError(f"--weight cannot change {weights}, whose weights have no names. Name them.")
        given |= parse_weights(weight, "--weight", "acoustic=0.1")
    options = ReadOptions(encoding, input_format and input_format.lower(), first=first, symbols=symbols)
    return Input(weighted(read_lattices(files, options), given, lm or (), lm_states), options)


_reading = supplying("given", _input)


@app.command()
@_reading
def best(output: Output = None, *, given: Input) -> None:
    """Print each lattice's best path.

    Example: combo lattice best speech.plf --lm news.arpa --weight lm=0.5
    """
    from combo.io.output import open_output
    from combo.smt.lattices import operations

    with open_output(output) as out:
        out.writelines(segment.hypotheses[0].text + "\n" for segment in operations.nbest(given.lattices, 1))


@app.command()
@_reading
def nbest(
    count: Annotated[int, option("-n --nbest", "N", "How many for each lattice.", min=1)] = 100,
    output: Output = None,
    *,
    given: Input,
) -> None:
    """Write each lattice's best paths with distinct words, as a Moses n-best list.

    Example: combo lattice nbest speech.plf -n 10 -o speech.nbest
    """
    from combo.io.formats.nbest_writer import nbest_line
    from combo.io.output import open_output
    from combo.smt.lattices import operations

    with open_output(output) as out:
        for segment in operations.nbest(given.lattices, count):
            out.writelines(nbest_line(segment, each) + "\n" for each in segment.hypotheses)


@app.command()
@_reading
def oracle(references: References = None, output: Output = None, *, given: Input) -> None:
    """Print each lattice's path that is nearest to a reference.

    The word error rates of these paths and of the best paths go to standard error.

    Example: combo lattice oracle speech.plf -r transcript.txt
    """
    from combo.io.output import open_output
    from combo.smt.lattices import operations

    texts = operations.read_references(references or (), given.lattices, given.options)
    edits = best_edits = length = 0
    with open_output(output) as out:
        for found in operations.oracle(given.lattices, texts):
            out.write(found.path.text + "\n")
            edits, best_edits, length = (
                edits + found.edits,
                best_edits + found.best_edits,
                length + found.length,
            )
    rates = [f"{count / max(length, 1):.2%} ({count:,} edits)" for count in (edits, best_edits)]
    print(f"word error rate on {length:,} words: oracle {rates[0]}, best path {rates[1]}", file=sys.stderr)


@app.command()
@_reading
def prune(
    beam: Beam = None,
    posterior: Posterior = None,
    edges: Edges = None,
    to: Annotated[str | None, option("--to", "FORMAT", f"{_FORMATS}. Default: that of the input.")] = None,
    output: Output = None,
    *,
    given: Input,
) -> None:
    """Write smaller lattices. The best path always stays.

    With no --beam, --posterior or --edges, only arcs that are on no path are dropped.

    Example: combo lattice prune speech.slf --beam 5 --to plf -o small.plf
    """
    from combo.io.lattices.lattice_writer import write_lattices
    from combo.smt.lattices import operations

    smaller = operations.pruned(given.lattices, beam, posterior, edges)
    write_lattices(smaller, (to or smaller.format).lower(), output)


@app.command()
@_reading
def tune(
    references: References = None,
    metric: Annotated[str, option("--metric", "NAME", "bleu, chrf or ter.")] = "bleu",
    tokenize: Tokenize = None,
    restarts: Annotated[int, option("--restarts", "N", "Further searches, from random weights.", min=0)] = 2,
    seed: Annotated[int, option("--seed", "N", "For the random draws.", min=0)] = 0,
    output: Output = None,
    *,
    given: Input,
) -> None:
    """Find the weights whose best paths score highest, by MERT over all paths.

    Example: combo lattice tune dev.plf -r dev.txt --lm news.arpa -o weights.txt
    """
    from combo.io.formats.nbest_features import safe_name
    from combo.io.output import format_number, open_output
    from combo.smt.lattices import operations

    texts = operations.read_references(references or (), given.lattices, given.options)
    with open_output(output) as out:
        tuned = operations.tune(given.lattices, texts, metric, tokenize, restarts, seed)
        out.writelines(
            f"{safe_name(name)} {format_number(weight)}\n" for name, weight in tuned.weights.items()
        )
    print(
        f"{tuned.metric} on these lattices: {tuned.before:.2f} before, {tuned.after:.2f} after",
        file=sys.stderr,
    )


@app.command()
@_reading
def draw(
    segment: Annotated[int, option("--segment", "N", "Which lattice, counted from 1.")] = 1,
    format: Annotated[
        str | None, option("--format", "FORMAT", "svg or dot. Default: svg, or dot for a .dot or .gv file.")
    ] = None,
    beam: Beam = None,
    posterior: Posterior = None,
    edges: Edges = None,
    output: Output = None,
    *,
    given: Input,
) -> None:
    """Draw one lattice, with each arc's posterior and the best path marked.

    Example: combo lattice draw speech.plf --segment 3 --edges 60 -o lattice.svg
    """
    from combo.io.output import open_output
    from combo.smt.lattices import operations

    suffix = (output or "").lower().rpartition(".")[2]
    format = (format or {"dot": "dot", "gv": "dot", "png": "png", "pdf": "pdf"}.get(suffix, "svg")).lower()
    if format not in ("svg", "dot"):
        raise unknown("drawing format", format, ("svg", "dot"))
    with open_output(output) as out:
        out.write(
            operations.drawing(operations.pruned(given.lattices, beam, posterior, edges), segment, format)
        )
