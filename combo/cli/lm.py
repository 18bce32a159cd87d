"""`combo lm`."""

import sys
from typing import Annotated

import combo
from combo.api.console import printer
from combo.cli.commands import Keywords, Output
from combo.options.lm import Classes, Count, Index, Interpolate, Score, Train


def train(options: Annotated[Keywords, Train]) -> None:
    """Train a Kneser-Ney model, as an ARPA file.

    Example: combo lm train news.en --order 5 -o news.arpa
    """
    summary = combo.lm.train(**options)
    sizes = ", ".join(f"{size:,} {n}-grams" for n, size in enumerate(summary.ngrams, 1))
    print(f"{summary.sentences:,} sentences, {summary.words:,} words: {sizes}", file=sys.stderr)


def score(options: Annotated[Keywords, Score], output: Output = None) -> None:
    """Print the perplexity of each text, or the score of each line.

    Example: combo lm score test.en -m news.arpa
    """
    combo.lm.score(**options).write(output)


def interpolate(options: Annotated[Keywords, Interpolate]) -> None:
    """Mix models, with the weights that suit a held-out text best.

    Example: combo lm interpolate news.arpa legal.arpa --dev dev.en -o mixed
    """
    result = combo.lm.interpolate(**options)
    parts = zip(options["models"], result.weights, result.parts, strict=True)
    with printer(None) as show:
        show("model", "weight", "perplexity", "unknown", sep="\t")
        for name, weight, tally in [*parts, (options["output"], 1, result.mixture)]:
            show(name, f"{weight:.4f}", f"{tally.perplexity:.6g}", tally.unknown, sep="\t")


def classes(options: Annotated[Keywords, Classes]) -> None:
    """Find word classes, and train a model over them.

    MODEL/classes.tsv lists each word with its class and its count.

    Example: combo lm classes news.en --classes 600 -o news-classes
    """
    members = combo.lm.classes(**options)
    found = len({member.label for member in members})
    print(f"{len(members) - 1:,} distinct words in {found:,} classes", file=sys.stderr)


def index(options: Annotated[Keywords, Index]) -> None:
    """Index a corpus, for `combo lm count` and the counts feature.

    Example: combo lm index news.en legal.en -o corpus-index
    """
    sizes = combo.lm.index(**options)
    sentences, words = sum(size.sentences for size in sizes), sum(size.words for size in sizes)
    shards = "1 shard" if len(sizes) == 1 else f"{len(sizes):,} shards"
    print(f"{sentences:,} sentences, {words:,} words, in {shards}", file=sys.stderr)


def count(options: Annotated[Keywords, Count], output: Output = None) -> None:
    """Print how often each line occurs in an indexed corpus.

    Example: echo "the united states" | combo lm count - -m corpus-index
    """
    combo.lm.count(**options).write(output)


COMMANDS = train, score, interpolate, classes, index, count
