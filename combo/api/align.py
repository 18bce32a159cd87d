"""`combo.align`: training word aligners, and linking the words of sentence pairs. Texts and links are files."""

from collections.abc import Sequence
from typing import NamedTuple

from combo.api.inputs import pairs_of
from combo.api.listing import Listing
from combo.api.operation import operation
from combo.base.progress import track
from combo.io.store import check_destination
from combo.models.align import evaluate as measuring
from combo.models.align import symmetrize as merging
from combo.models.align import word_model_training
from combo.models.align.links import Links, format_links, read_links
from combo.models.align.model import load
from combo.options.align import Apply, Evaluate, Symmetrize, Train

__all__ = ["apply", "evaluate", "symmetrize", "train"]


class Trained(NamedTuple):
    aligner: str
    pairs: int
    pairs_used: int


class AlignedPair(NamedTuple):
    source: str
    target: str
    links: Links
    scores: Sequence[float]
    """The log-probability per word, forward and backward."""


@operation(Train)
def train(options: Train) -> Trained:
    """Learn a word alignment model in both directions, and save it in the folder `output`."""
    check_destination(options.output)
    pairs = pairs_of(options)
    model = word_model_training.train(
        pairs, options.aligner, tokenized=options.tokenized, lowercase=options.lowercase, jobs=options.jobs
    )
    model.save(options.output)
    return Trained(model.spec.name, len(pairs), model.pair_count)


@operation(Apply)
def apply(options: Apply) -> Listing[AlignedPair]:
    """For each pair: `source`, `target`, `links` as (source token, target token) from 0, and `scores`."""
    model, pairs = load(options.model), pairs_of(options)

    def line(pair: AlignedPair) -> str:
        fields = [format_links(pair.links)]
        if options.tokens:
            fields[:0] = map(model.tokenization.show, (pair.source, pair.target))
        if options.scores:
            fields.append("{:.4f} {:.4f}".format(*pair.scores))
        return " ||| ".join(fields)

    aligned = zip(model.apply(pairs, options.method, options.jobs), pairs, strict=True)
    return Listing((AlignedPair(*pair, *found) for found, pair in aligned), line)


@operation(Symmetrize)
def symmetrize(options: Symmetrize) -> Listing[Links]:
    """Each pair's links, merged from those of two directions."""
    files = read_links([options.forward, options.backward], options.encoding, options.first)
    forward, backward = ((line.links for line in file) for file in files)
    merged = merging.symmetrize(forward, backward, options.method, options.swap_backward)
    return Listing(track(merged, "symmetrising"), format_links)


@operation(Evaluate)
def evaluate(options: Evaluate) -> measuring.Accuracy:
    """The `precision`, `recall` and `aer` of links, in percent."""
    predicted, gold = read_links([options.links, options.reference], options.encoding, options.first)
    return measuring.evaluate((line.links for line in predicted), gold)
