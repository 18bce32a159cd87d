"""From sentence pairs to aligned examples: tokenising, cleaning, fitting parses, and aligning."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

from combo.base.batching import batched
from combo.base.errors import ComboError
from combo.base.progress import stage, track
from combo.io.lines import Lines
from combo.io.parallel import map_ordered
from combo.io.spill import Scratch
from combo.io.trees import Tree
from combo.models.align import word_model_training as aligning
from combo.models.align.links import parse_links
from combo.models.align.text import Faults, Notices
from combo.models.lm.tokenizer import BEGIN, END, RESERVED, UNKNOWN
from combo.options.declaring import several
from combo.options.training import Training
from combo.smt.aligned import Shards
from combo.smt.compounds import Compounds
from combo.smt.source import Example
from combo.smt.text import EngineText
from combo.smt.translator import blank_controls
from combo.smt.trees import fitted

Row = tuple[int, tuple[str, str], Tree | None, Tree | None]
"""A line's number, its pair, and each side's parse where parses are given."""

_BATCH = 1_000
_MOST_RATIO = 9
_NOTICES = {
    "empty": "an empty side in {lines}: left out.",
    "long": "more than {longest} tokens on a side in {lines}: left out, but for the language model. Raise "
    "--max-length, or split them into sentences, at the same places in every file.",
    "uneven": f"one side over {_MOST_RATIO} times as long as the other in {{lines}}: left out, but for the "
    "language model.",
    "reserved": f"{BEGIN}, {END} or {UNKNOWN} in {{lines}}: left out, as these tokens are reserved.",
    "source": "the source's parse failed or has other words in {lines}: these give only plain phrases.",
    "target": "the target's parse failed or has other words in {lines}: these give only plain phrases.",
}


def clean(rows: Iterable[Row], text: EngineText, options: Training, name: str, scratch: Scratch) -> Shards:
    """Examples with no links yet. Those not fit to be aligned have no source either."""
    notices = Notices(_NOTICES, order=())

    def shards() -> Iterator[list[Example]]:
        task = partial(_clean, text, options.max_length)
        for examples, faults in map_ordered(task, batched(rows, _BATCH), options.jobs):
            notices.add(faults)
            yield examples

    examples = Shards(track(shards(), "tokenising, thousands of pairs"), scratch)
    notices.warn(name, longest=options.max_length)
    if not any(usable(examples)):
        raise ComboError(f"there is no pair to train on in {name}. Each needs words on both sides.")
    return examples


def usable(cleaned: Shards) -> Iterator[Example]:
    return (example for example in cleaned if example.source)


@dataclass(frozen=True)
class Side:
    """One language's sentences, which can be read many times."""

    examples: Shards
    name: str

    def __iter__(self) -> Iterator[str]:
        return (" ".join(words) for example in self.examples if (words := getattr(example, self.name)))


def _clean(text: EngineText, longest: int, rows: Sequence[Row]) -> tuple[list[Example], Faults]:
    examples = []
    faults: Faults = defaultdict(list)
    for line, pair, *parses in rows:
        sides = text.source_words(blank_controls(pair[0])), text.target_words(blank_controls(pair[1]))
        fewer, more = sorted(map(len, sides))
        if not fewer or not RESERVED.isdisjoint(chain(*sides)):
            faults["reserved" if fewer else "empty"].append(line)
        elif more > min(longest, _MOST_RATIO * fewer):
            faults["long" if more > longest else "uneven"].append(line)
            examples.append(Example(line, (), sides[1], ()))
        else:
            trees = [
                Tree() if tree is None else fitted(tree, words)
                for tree, words in zip(parses, sides, strict=True)
            ]
            for side, tree in zip(("source", "target"), trees, strict=True):
                if tree is None:
                    faults[side].append(line)
            examples.append(Example(line, *sides, (), trees[0] or Tree(), trees[1] or Tree()))
    return examples, faults


def aligned(
    cleaned: Shards, options: Training, size: int, name: str, compounds: Compounds | None = None
) -> Iterator[Example]:
    """The usable examples with their links: once for each file of links, and once for each aligner.

    An aligner links the parts of compounds. Given links are shared out among them.
    """

    def split(examples: Iterator[Example]) -> Iterator[Example]:
        return map(compounds.split, examples) if compounds else examples

    def pairs() -> Iterator[tuple[Sequence[str], Sequence[str]]]:
        return ((example.source, example.target) for example in split(usable(cleaned)))

    for path in several(options.alignments):
        yield from split(_with_given_links(cleaned, Lines(path, options.encoding), options, size, name))
    for spec in options.all_aligners:
        with stage("aligning"):
            model = aligning.train(
                pairs(),
                spec,
                tokenized=True,
                lowercase=not options.tokenized,
                jobs=options.jobs,
                to_save=False,
            )
        linked = model.align(pairs(), options.symmetrize, options.jobs)
        for links, example in zip(linked, split(usable(cleaned)), strict=True):
            yield example._replace(links=sorted(links))
        del model, linked


def _with_given_links(
    cleaned: Shards, lines: Lines, options: Training, size: int, name: str
) -> Iterator[Example]:
    if len(lines) < size or (lines.filled > size and options.first is None):
        raise ComboError(
            f"{lines.name} has {len(lines):,} lines but {name} has {size:,} pairs. Give one for each."
        )
    marked = enumerate(parse_links(lines, size), 1)
    for example in usable(cleaned):
        links = next(each.links for line, each in marked if line == example.line)
        for i, j in links:
            if i >= len(example.source) or j >= len(example.target):
                raise lines.error(
                    example.line,
                    f"the link {i}-{j} lies outside a pair of {len(example.source)} and {len(example.target)} "
                    "words. Write the source's position first, and count from 0.",
                )
        yield example._replace(links=sorted(set(links)))
