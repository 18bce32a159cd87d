"""`combo.lm`: training and querying language models. Texts are files."""

from collections.abc import Iterable
from typing import NamedTuple

from combo.api.listing import Listing
from combo.api.operation import operation
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.io.texts import open_texts
from combo.models.lm import clustering, indexing, interpolation, kneser_ney
from combo.models.lm.class_model import Member
from combo.models.lm.index import open_index
from combo.models.lm.opening import open_lm
from combo.models.lm.perplexity import Tally, read_words, score_lines
from combo.models.lm.text import Files, name_of, no_words
from combo.models.lm.tokenizer import Tokenizer
from combo.options.declaring import several
from combo.options.lm import Classes, Count, Index, Interpolate, Learning, Score, Train
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath, size_in_bytes

__all__ = ["classes", "count", "index", "interpolate", "score", "train"]


class Scored(NamedTuple):
    text: str
    """The file's name."""
    perplexity: float
    known_only: float
    lines: int
    words: int
    unknown: int
    log10: float

    @classmethod
    def of(cls, text: Iterable[str], tally: Tally) -> "Scored":
        counts = tally.sentences, tally.words, tally.unknown
        return cls(name_of(text), tally.perplexity, tally.known_perplexity, *counts, tally.log10)


@operation(Train)
def train(options: Train) -> kneser_ney.Summary:
    """Write a Kneser-Ney model as an ARPA file. The result has `sentences`, `words` and `ngrams`."""
    text, tokenizer = _training_text(options)
    memory = size_in_bytes(options.memory)
    return kneser_ney.train(
        text, options.output, options.order, tokenizer, options.prune, memory, options.jobs
    )


@operation(Classes)
def classes(options: Classes) -> list[Member]:
    """Find word classes, and write a model over them. The result has each word with its class and count."""
    text, tokenizer = _training_text(options)
    memory = size_in_bytes(options.memory)
    return clustering.train_classes(
        text, options.output, options.classes, options.order, tokenizer, memory, options.jobs
    )


@operation(Index)
def index(options: Index) -> list[indexing.ShardSize]:
    """Index a corpus, for `count` and the counts feature. The result has each shard's `sentences` and `words`."""
    text, tokenizer = _training_text(options)
    return indexing.build_index(text, options.output, tokenizer, options.shard_words, options.jobs)


@operation(Interpolate)
def interpolate(options: Interpolate) -> interpolation.Interpolated:
    """Write the mixture of models that suits `dev` best. The result has its `weights`."""
    dev = _lines(options.dev, options.encoding)
    return interpolation.interpolate(
        several(options.models), dev, options.output, options.raw, options.lowercase, options.escape
    )


@operation(Score)
def score(options: Score) -> Listing[Scored]:
    """The perplexity of each text, or with `lines` of each line."""
    texts = [_lines(path, options.encoding) for path in several(options.texts)]
    model = open_lm(options.model, options.raw, options.lowercase, options.escape)
    scored = [(text, score_lines(model, text, str(options.model))) for text in texts]
    if options.lines:
        lines = (Scored.of(text, tally) for text, tallies in scored for tally in tallies)
        return Listing(lines, "{0.log10:.4f}	{0.words}	{0.unknown}	{0.perplexity:.6g}".format)
    totals = []
    for text, tallies in scored:
        totals.append(Scored.of(text, Tally.total(tallies)))
        if not totals[-1].words:
            raise no_words(text)
    return Listing(
        totals,
        lambda row: "{}	{:.6g}	{:.6g}	{}	{}	{}	{:.4f}".format(*row),
        "	".join(Scored._fields),
    )


@operation(Count)
def count(options: Count) -> Listing[int]:
    """How often each line occurs in an indexed corpus."""
    texts = [_lines(path, options.encoding) for path in several(options.texts)]
    corpus = open_index(options.model, options.raw, options.lowercase, options.escape)
    ngrams = (words for text in texts for _, words in read_words(text, corpus.tokenizer, "given the count 0"))
    return Listing(map(corpus.count, ngrams))


def _training_text(options: Learning) -> tuple[Files, Tokenizer]:
    files = Files(several(options.texts), options.encoding)
    return files, Tokenizer(not options.tokenized, options.lowercase)


def _lines(path: AnyPath, encoding: str | None) -> Iterable[str]:
    return open_texts(path, "target", ReadOptions(encoding=encoding), MAX_LINE_CHARACTERS)
