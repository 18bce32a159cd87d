"""`combo align`."""

from typing import Annotated

import typer

from combo.cli.inputs import Encoding, Output
from combo.cli.options import Jobs, option
from combo.cli.pairs import First, PairFiles, pairing

align = typer.Typer(help="Train word aligners, and link the words of sentence pairs.", no_args_is_help=True)

Method = Annotated[
    str,
    option(
        "--method",
        "NAME",
        "intersection, union, grow-diag, grow-diag-final, grow-diag-final-and, strict-diag, "
        "strict-diag-final, forward or backward.",
    ),
]


@align.command()
@pairing
def train(
    output: Annotated[str, option("-o --output", "MODEL", "The folder to write.")],
    aligner: Annotated[
        str, option("--aligner", "NAME", "hmm, diagonal or ibm1, or such as hmm:iterations=5.")
    ] = "hmm",
    tokenized: Annotated[bool, typer.Option("--tokenized", help="Split the text at spaces only.")] = False,
    lowercase: Annotated[
        bool | None,
        typer.Option(
            "--lowercase/--keep-case", help="Default: lower case, unless --tokenized.", show_default=False
        ),
    ] = None,
    jobs: Jobs = None,
    *,
    files: PairFiles,
) -> None:
    """Learn a word alignment model, in both directions, from sentence pairs.

    Example: combo align train -s corpus.de -t corpus.en -o de-en
    """
    from combo.io.store import check_destination
    from combo.models.align import word_model_training as training

    check_destination(output)
    pairs = files.read()
    model = training.train(pairs, aligner, tokenized=tokenized, lowercase=lowercase, jobs=jobs)
    model.save(output)
    typer.echo(
        f"Trained {model.spec.name} on {model.pair_count:,} of {len(pairs):,} pairs, into {output}.", err=True
    )


@align.command()
@pairing
def apply(
    model: Annotated[str, option("-m --model", "MODEL", "From `combo align train`.")],
    method: Method = "grow-diag-final-and",
    tokens: Annotated[
        bool, typer.Option("--tokens", help="Start each line with the tokens: `source ||| target ||| links`.")
    ] = False,
    scores: Annotated[
        bool,
        typer.Option(
            "--scores", help="End each line with `||| forward backward`: log-probabilities per word."
        ),
    ] = False,
    output: Output = None,
    jobs: Jobs = None,
    *,
    files: PairFiles,
) -> None:
    """Print a line of i-j links for each pair: source token i and target token j, counted from 0.

    Example: combo align apply -m de-en -s new.de -t new.en --tokens
    """
    from combo.io.output import open_output
    from combo.models.align.links import format_links
    from combo.models.align.model import load

    loaded, pairs = load(model), files.read()
    with open_output(output) as stream:
        for (links, both), pair in zip(loaded.apply(pairs, method, jobs), pairs, strict=True):
            before = "".join(f"{loaded.tokenization.show(side)} ||| " for side in pair) if tokens else ""
            after = f" ||| {both[0]:.4f} {both[1]:.4f}" if scores else ""
            stream.write(f"{before}{format_links(links)}{after}\n")


@align.command()
def symmetrize(
    forward: Annotated[
        str, typer.Argument(metavar="FORWARD", help="Links with at most one for each target word.")
    ],
    backward: Annotated[str, typer.Argument(metavar="BACKWARD", help="Those of the other direction.")],
    method: Method = "grow-diag-final-and",
    swap_backward: Annotated[
        bool, typer.Option("--swap-backward", help="BACKWARD gives the target position first.")
    ] = False,
    output: Output = None,
    encoding: Encoding = None,
    first: First = None,
) -> None:
    """Merge the links of two directions, from any aligner.

    Example: combo align symmetrize forward.links backward.links --method grow-diag
    """
    from combo.base.progress import track
    from combo.io.output import open_output
    from combo.models.align import symmetrize as merging
    from combo.models.align.links import format_links, read_links

    ones, others = (
        (line.links for line in file) for file in read_links([forward, backward], encoding, first)
    )
    with open_output(output) as stream:
        for links in track(merging.symmetrize(ones, others, method, swap_backward), "symmetrising"):
            stream.write(f"{format_links(links)}\n")


@align.command()
def evaluate(
    links: Annotated[
        str, typer.Argument(metavar="LINKS", help="The links to measure, or - for standard input.")
    ],
    gold: Annotated[str, option("-r --reference", "FILE", "The right links: i-j sure, i?j possible.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    output: Output = None,
    encoding: Encoding = None,
    first: First = None,
) -> None:
    """Print precision, recall and alignment error rate (AER), in percent.

    Example: combo align evaluate test.links -r test.gold
    """
    import json

    from combo.io.output import open_output
    from combo.models.align import evaluate as measuring
    from combo.models.align.links import read_links

    predicted, marked = read_links([links, gold], encoding, first)
    accuracy = measuring.evaluate((line.links for line in predicted), marked)
    plain = "precision {:.2f}  recall {:.2f}  AER {:.2f}".format(*accuracy)
    with open_output(output) as stream:
        print(json.dumps(accuracy._asdict()) if as_json else plain, file=stream)
