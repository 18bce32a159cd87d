"""`combo lm`."""

import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from combo.base.errors import ComboError
from combo.cli.inputs import Encoding, Output
from combo.cli.options import Jobs, option

lm = typer.Typer(help="Train language models, and score text with them.", no_args_is_help=True)

Texts = Annotated[
    list[str],
    typer.Argument(
        metavar="TEXT",
        help="Files with a sentence on each line, or - for standard input.",
        show_default=False,
    ),
]
Folder = Annotated[str, option("-o --output", "MODEL", "The folder to write.")]
Order = Annotated[int, option("--order", "N", "The longest n-gram, from 2 to 6.")]
Memory = Annotated[str, option("--memory", "SIZE", "Counts that would not fit in this go to TMPDIR.")]
Tokenized = Annotated[
    bool, typer.Option("--tokenized", help="The text is tokenised: split it at spaces only.")
]
Lowercase = Annotated[bool, typer.Option("--lowercase", help="Put the text in lower case.")]

# These three override what a model says of itself.
Raw = Annotated[
    bool | None,
    typer.Option("--raw/--tokenized", help="Tokenise, or split at spaces only. Default: as in training."),
]
Case = Annotated[
    bool | None,
    typer.Option("--lowercase/--keep-case", help="Put the text in lower case. Default: as in training."),
]
Escape = Annotated[
    bool | None, typer.Option("--escape/--no-escape", help='Write " as &quot; and so on, as Moses does.')
]


@lm.command()
def train(
    texts: Texts,
    output: Output = None,
    order: Order = 4,
    tokenized: Tokenized = False,
    lowercase: Lowercase = False,
    prune: Annotated[
        str,
        option(
            "--prune",
            "N,N,...",
            "For each order, leave out what was seen at most so often. 0,0,1 drops single 3-grams and up.",
        ),
    ] = "0",
    memory: Memory = "1G",
    jobs: Jobs = None,
    encoding: Encoding = None,
) -> None:
    """Train a Kneser-Ney model, as an ARPA file.

    Example: combo lm train news.en --order 5 -o news.arpa
    """
    from combo.io.spill import parse_size
    from combo.models.lm import kneser_ney
    from combo.models.lm.text import Files
    from combo.models.lm.tokenizer import Tokenizer

    try:
        thresholds = [int(count) for count in prune.replace(",", " ").split()]
    except ValueError:
        raise ComboError(f"--prune takes whole numbers, such as 0,0,1, not '{prune}'.") from None
    text, tokenizer = Files(texts, encoding), Tokenizer(not tokenized, lowercase)
    made = kneser_ney.train(text, output, order, tokenizer, thresholds, parse_size(memory), jobs)
    sizes = ", ".join(f"{size:,} {n}-grams" for n, size in enumerate(made.ngrams, 1))
    print(f"{made.sentences:,} sentences, {made.words:,} words: {sizes}", file=sys.stderr)


@lm.command()
def score(
    texts: Texts,
    model: Annotated[str, option("-m --model", "MODEL", "ARPA, kenlm binary, interpolation or class model.")],
    lines: Annotated[
        bool,
        typer.Option("--lines", help="For each line, print: log10 score, words, unknown words, perplexity."),
    ] = False,
    raw: Raw = None,
    lowercase: Case = None,
    escape: Escape = None,
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Print the perplexity of each text, or the score of each line.

    Example: combo lm score test.en -m news.arpa
    """
    from combo.models.lm.opening import open_lm
    from combo.models.lm.perplexity import Tally, score_lines
    from combo.models.lm.text import name_of, no_words

    files = [_texts(text, encoding) for text in texts]
    opened = open_lm(model, raw, lowercase, escape)
    if lines:
        tallies = (tally for file in files for tally in score_lines(opened, file, model))
        _print(((f"{t.log10:.4f}", t.words, t.unknown, f"{t.perplexity:.6g}") for t in tallies), output)
        return
    rows: list[tuple[object, ...]] = []
    for file in files:
        t = Tally.total(score_lines(opened, file, model))
        if not t.words:
            raise no_words(file)
        perplexities = f"{t.perplexity:.6g}", f"{t.known_perplexity:.6g}"
        rows.append((name_of(file), *perplexities, t.sentences, t.words, t.unknown, f"{t.log10:.4f}"))
    _print([("text", "perplexity", "known_only", "lines", "words", "unknown", "log10"), *rows], output)


@lm.command()
def interpolate(
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL", help="Two or more models.", show_default=False)
    ],
    dev: Annotated[str, option("--dev", "TEXT", "Held-out text of the kind that will be scored.")],
    output: Folder,
    raw: Raw = None,
    lowercase: Case = None,
    escape: Escape = None,
    encoding: Encoding = None,
) -> None:
    """Mix models, with the weights that suit a held-out text best.

    Example: combo lm interpolate news.arpa legal.arpa --dev dev.en -o mixed
    """
    from combo.models.lm import interpolation

    made = interpolation.interpolate(models, _texts(dev, encoding), output, raw, lowercase, escape)
    each = zip([*models, output], [*made.weights, 1], [*made.parts, made.mixture], strict=True)
    rows = ((name, f"{weight:.4f}", f"{t.perplexity:.6g}", t.unknown) for name, weight, t in each)
    _print([("model", "weight", "perplexity", "unknown"), *rows])


@lm.command()
def classes(
    texts: Texts,
    output: Folder,
    number: Annotated[int, option("--classes", "N", "How many classes to find.")] = 200,
    order: Order = 5,
    tokenized: Tokenized = False,
    lowercase: Lowercase = False,
    memory: Memory = "1G",
    jobs: Jobs = None,
    encoding: Encoding = None,
) -> None:
    """Find word classes, and train a model over them.

    MODEL/classes.tsv lists each word with its class and its count.

    Example: combo lm classes news.en --classes 600 -o news-classes
    """
    from combo.io.spill import parse_size
    from combo.models.lm.clustering import train_classes
    from combo.models.lm.text import Files
    from combo.models.lm.tokenizer import Tokenizer

    text, tokenizer = Files(texts, encoding), Tokenizer(not tokenized, lowercase)
    members = train_classes(text, output, number, order, tokenizer, parse_size(memory), jobs)
    found = len({member.label for member in members})
    print(f"{len(members) - 1:,} distinct words in {found:,} classes", file=sys.stderr)


@lm.command()
def index(
    texts: Texts,
    output: Folder,
    shard_words: Annotated[
        int, option("--shard-words", "N", "Start a new shard after so many words, or a file.")
    ] = 20_000_000,
    tokenized: Tokenized = False,
    lowercase: Lowercase = False,
    jobs: Jobs = None,
    encoding: Encoding = None,
) -> None:
    """Index a corpus, for `combo lm count` and the counts feature.

    Example: combo lm index news.en legal.en -o corpus-index
    """
    from combo.models.lm.indexing import build_index
    from combo.models.lm.text import Files
    from combo.models.lm.tokenizer import Tokenizer

    sizes = build_index(
        Files(texts, encoding), output, Tokenizer(not tokenized, lowercase), shard_words, jobs
    )
    sentences, words = sum(size.sentences for size in sizes), sum(size.words for size in sizes)
    shards = "1 shard" if len(sizes) == 1 else f"{len(sizes):,} shards"
    print(f"{sentences:,} sentences, {words:,} words, in {shards}", file=sys.stderr)


@lm.command()
def count(
    texts: Texts,
    model: Annotated[str, option("-m --model", "INDEX", "What `combo lm index` wrote.")],
    raw: Raw = None,
    lowercase: Case = None,
    escape: Escape = None,
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Print how often each line occurs in an indexed corpus.

    Example: echo "the united states" | combo lm count - -m corpus-index
    """
    from combo.models.lm.index import open_index
    from combo.models.lm.perplexity import read_words

    files, opened = [_texts(text, encoding) for text in texts], open_index(model, raw, lowercase, escape)
    ngrams = (words for file in files for _, words in read_words(file, opened.tokenizer, "given the count 0"))
    _print(([opened.count(words)] for words in ngrams), output)


def _texts(path: str, encoding: str | None) -> Iterable[str]:
    from combo.base.limits import MAX_LINE_CHARACTERS
    from combo.io import texts
    from combo.options.reading import ReadOptions

    return texts.open_texts(path, "target", ReadOptions(encoding), MAX_LINE_CHARACTERS)


def _print(rows: Iterable[Iterable[object]], output: str | None = None) -> None:
    from combo.io.output import open_output

    with open_output(output) as out:
        for row in rows:
            out.write("\t".join(map(str, row)) + "\n")
