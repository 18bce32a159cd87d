"""Training any aligner: each pass counts in shards, on all cores, and adds the counts up in order."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import count

from combo.base.errors import ComboError
from combo.base.progress import track
from combo.core.plugins.spec import Spec
from combo.io.parallel import map_ordered
from combo.models.align._table import PairTable
from combo.models.align.lexicon import Counts, Lexicon
from combo.models.align.model import WordModel, trainable
from combo.models.align.pairs import NULL, Pairs
from combo.models.align.protocols import Parameters
from combo.models.align.text import Notices, Pair, Tokenization, shards

DEFAULT_ALIGNER = "hmm"


def train(
    pairs: Iterable[Pair],
    aligner: str | Spec = DEFAULT_ALIGNER,
    *,
    tokenized: bool = False,
    lowercase: bool | None = None,
    jobs: int | None = None,
    to_save: bool = True,
) -> WordModel:
    """A model of both directions. `pairs` is read once; each side is a string or a list of tokens.

    Unless `lowercase` says otherwise, raw text is put in lower case and tokenised text is left as it is.
    A model that is `to_save` must name its aligner, so an object is refused.
    """
    spec, training = trainable(aligner)
    if to_save:
        spec.check_savable()
    passes = training.passes()
    tokenization = Tokenization(tokenized, not tokenized if lowercase is None else lowercase)
    words, corpus = _number(pairs, tokenization, jobs)
    parameters = Parameters(Lexicon.uniform(len(words) + 1), {})
    for number, step in enumerate(passes, 1):
        counts = map_ordered(partial(step.count, parameters), corpus, jobs)
        counts = track(counts, f"pass {number} of {len(passes)}, shards", len(corpus))
        parameters = step.update(parameters, merged(counts))
    size = sum(int(shard.lengths.all(axis=1).sum()) for shard in corpus)
    tokens = sum(len(shard.source) for shard in corpus), sum(len(shard.target) for shard in corpus)
    return WordModel(spec, tokenization, words, parameters, size, tokens)


def merged(parts: Iterable[Mapping[str, Counts]]) -> dict[str, Counts]:
    """The sums of the tables that have the same name."""
    sums: dict[str, PairTable] = defaultdict(PairTable)
    for part in parts:
        for name, counts in part.items():
            sums[name].add(*counts)
    return {name: Counts(*table.arrays()) for name, table in sums.items()}


def _number(
    pairs: Iterable[Pair], tokenization: Tokenization, jobs: int | None
) -> tuple[list[str], list[Pairs]]:
    numbers: dict[str, int] = defaultdict(count(NULL + 1).__next__)
    corpus = []
    notices = Notices()
    for sentences, faults in track(map_ordered(tokenization.read, shards(pairs), jobs), "reading, shards"):
        corpus.append(Pairs.of(sentences, [numbers[word] for word in sentences.vocabulary]))
        notices.add(faults)
    name = getattr(pairs, "name", None)
    notices.warn(name, outcome="left out of training")
    if not numbers:
        raise ComboError(
            f"there is no pair to train on{f' in {name}' if name else ''}. Each needs words on both sides."
        )
    return list(numbers), corpus
