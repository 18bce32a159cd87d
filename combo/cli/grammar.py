"""`combo grammar`."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from combo.base.errors import ComboError
from combo.cli.grammar_draw import draw
from combo.cli.inputs import Encoding, Output
from combo.cli.options import Jobs, option
from combo.cli.pairs import PairFiles, pairing
from combo.cli.train import tuned

if TYPE_CHECKING:
    from combo.smt.grammar.rewriting import Destination

app = typer.Typer(help="Describe, filter, coarsen and convert synchronous grammars.", no_args_is_help=True)


Input = Annotated[
    str, typer.Argument(metavar="GRAMMAR", help="A model of hiero, samt or tree; or a text grammar.")
]
Notation = Annotated[
    str | None, option("--notation", "NAME", "A text grammar's: joshua, cdec or xfer. Default: detected.")
]
To = Annotated[str | None, option("--to", "NAME", "Write text for joshua or cdec. Default: what was read.")]
Changed = Annotated[
    str | None,
    option("-o --output", "OUT", "The new model's folder, or a text file. Default: standard output."),
]
Counted = Annotated[
    str | None, option("--count", "FEATURE", "The feature that holds a text grammar's counts.")
]


def _destination(
    path: str,
    notation: str | None,
    output: str | None,
    to: str | None,
    encoding: str | None,
    jobs: int | None,
    tuning: Mapping[str, Any],
) -> "Destination":
    from combo.api.engine_training import development
    from combo.options.training import Tuning
    from combo.smt.grammar.files import open_grammar
    from combo.smt.grammar.rewriting import Destination

    options = dict(tuning)
    texts = ("dev_source", "dev_target", "dev_trees", "more_references", "pseudo_references")
    source, target, trees, more, pseudo = map(options.pop, texts)
    dev = development(source, target, trees, more, pseudo, encoding)
    return Destination(open_grammar(path, notation, encoding), output, to, dev, Tuning(**options), jobs)


@app.command()
def stats(
    grammar: Input,
    top: Annotated[int, option("--top", "N", "How many labels and patterns to list.", min=0)] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with all of them.")] = False,
    output: Output = None,
    notation: Notation = None,
    encoding: Encoding = None,
) -> None:
    """Count a grammar's rules by kind, gaps, label and pattern.

    Example: combo grammar stats de-en
    """
    import json

    from combo.io.output import open_output
    from combo.smt.grammar.files import open_grammar
    from combo.smt.grammar.summary import Summary

    summary = Summary.of(open_grammar(grammar, notation, encoding))
    with open_output(output) as stream:
        print(
            json.dumps(summary.as_json(), ensure_ascii=False) if as_json else summary.describe(top),
            file=stream,
        )


@app.command()
@tuned
def coarsen(
    grammar: Input,
    labels: Annotated[int, option("--labels", "N", "The most labels to leave.", min=1)],
    output: Changed = None,
    keep: Annotated[list[str] | None, option("--keep", "LABEL", "One not to merge. Repeatable.")] = None,
    count: Counted = None,
    to: To = None,
    notation: Notation = None,
    encoding: Encoding = None,
    jobs: Jobs = None,
    *,
    tuning: Mapping[str, Any],
) -> None:
    """Merge the labels that behave alike, and the rules that then become the same.

    Example: combo grammar coarsen de-en --labels 50 --dev-source dev.de --dev-target dev.en -o de-en-50
    """
    from combo.smt.grammar import rewriting

    destination = _destination(grammar, notation, output, to, encoding, jobs, tuning)
    print(rewriting.coarsen(destination, labels, keep or (), count), file=sys.stderr)


@app.command("filter")
@tuned
def filter_rules(
    grammar: Input,
    output: Changed = None,
    text: Annotated[
        list[str] | None, option("--text", "FILE", "Keep what can apply to this source text. Repeatable.")
    ] = None,
    min_count: Annotated[float, option("--min-count", "N", "For rules with gaps.", min=0)] = 0,
    top: Annotated[int | None, option("--top", "N", "Keep the most frequent rules with gaps.", min=0)] = None,
    top_lexicalised: Annotated[
        int | None, option("--top-lexicalised", "N", "The same, of those with words.", min=0)
    ] = None,
    top_abstract: Annotated[
        int | None, option("--top-abstract", "N", "And of those with none.", min=0)
    ] = None,
    pattern: Annotated[
        list[str] | None,
        option(
            "--pattern", "PATTERN", "Keep only such rules with gaps: 'X1 w -> w X1', or swaps. Repeatable."
        ),
    ] = None,
    drop_pattern: Annotated[list[str] | None, option("--drop-pattern", "PATTERN", "Repeatable.")] = None,
    rare_labels: Annotated[
        float, option("--rare-labels", "SHARE", "Drop each right-hand side's rarest labels.", min=0, max=1)
    ] = 0,
    count: Counted = None,
    to: To = None,
    notation: Notation = None,
    encoding: Encoding = None,
    jobs: Jobs = None,
    *,
    tuning: Mapping[str, Any],
) -> None:
    """Keep the rules that fit a text, are frequent, or have certain patterns.

    Example: combo grammar filter de-en --text test.de --top 10000 -o de-en-small
    """
    from combo.io.texts import open_texts
    from combo.options.reading import ReadOptions
    from combo.smt.grammar import rewriting
    from combo.smt.grammar.filtering import Filter
    from combo.smt.grammar.shapes import parse_patterns

    patterns = parse_patterns(pattern or ()), parse_patterns(drop_pattern or ())
    wanted = Filter(None, *patterns, min_count, rare_labels, top, top_lexicalised, top_abstract)
    if wanted == Filter(None, set(), set()) and not text:
        raise ComboError(
            "say what to keep, as with --text FILE, --min-count N, --top N or --pattern PATTERN."
        )
    texts = [open_texts(path, "source", ReadOptions(encoding)) for path in text or ()]
    destination = _destination(grammar, notation, output, to, encoding, jobs, tuning)
    print(rewriting.filter_rules(destination, wanted, texts, count), file=sys.stderr)


@app.command()
def convert(
    grammar: Input,
    to: Annotated[str, option("--to", "NAME", "joshua or cdec.")],
    output: Output = None,
    notation: Notation = None,
    encoding: Encoding = None,
) -> None:
    """Write a grammar as text for Joshua or cdec.

    Example: combo grammar convert de-en --to joshua -o grammar.gz
    """
    from combo.smt.grammar.files import open_grammar
    from combo.smt.grammar.rewriting import Destination

    destination = Destination(open_grammar(grammar, notation, encoding), output, to)
    print(destination.write(lambda part: part.rules), file=sys.stderr)


@app.command()
@pairing
def select(
    known: Annotated[str, option("--known", "FILE", "The source side of the training text that you have.")],
    output: Output = None,
    output_source: Annotated[str | None, option("--output-source", "FILE", "For the chosen sources.")] = None,
    output_target: Annotated[str | None, option("--output-target", "FILE", "For the chosen targets.")] = None,
    dropped: Annotated[
        str | None, option("--dropped", "FILE", "A TSV of the other pairs, with reasons.")
    ] = None,
    enough: Annotated[int, option("--enough", "N", "A word seen so often is not rare.", min=1)] = 20,
    max_tokens: Annotated[int, option("--max-tokens", "N", "The longest source to choose.", min=1)] = 50,
    tokenized: Annotated[bool, typer.Option("--tokenized", help="Split the text at spaces only.")] = False,
    *,
    files: PairFiles,
) -> None:
    """Choose further training pairs for the rare source words that they have.

    Example: combo grammar select --known train.de -s crawl.de -t crawl.en -o chosen.txt
    """
    from combo.io.texts import open_texts
    from combo.options.reading import ReadOptions
    from combo.qe.filtering.output import write_verdicts
    from combo.qe.filtering.selection import judged

    pairs = files.read()
    verdicts = judged(
        open_texts(known, "source", ReadOptions(files.encoding)), pairs, tokenized, enough, max_tokens
    )
    print(write_verdicts(verdicts, output, output_source, output_target, dropped), file=sys.stderr)


app.command()(draw)
