"""From sentence pairs to aligned examples: tokenising, cleaning, fitting parses, and aligning."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

from combo.base.batching import batched
from combo.base.errors import ComboError, warn
from combo.base.progress import stage, track
from combo.io.bitext import Tally
from combo.io.lines import Lines
from combo.io.parallel import map_ordered
from combo.io.spill import Scratch
from combo.io.trees import Tree
from combo.models.align import word_model_training as aligning
from combo.models.align.links import Links, parse_links
from combo.models.lm.tokenizer import BEGIN, END, RESERVED, UNKNOWN
from combo.options.training import Training
from combo.smt.aligned import Shards
from combo.smt.compounds import Compounds
from combo.smt.source import Example
from combo.smt.text import RawText, TokenizedText
from combo.smt.translator import harmless
from combo.smt.trees import fitted

Row = tuple[int, tuple[str, str], Tree | None, Tree | None]
"""A line's number, its pair, and each side's parse where parses are given."""

_BATCH = 1_000
_MOST_RATIO = 9
_NOTICES = {
    "empty": "an empty side in {lines}: left out.",
    "long": "more than {longest} tokens on a side in {lines}: left out, but for the language model. Split them "
    "into sentences, or raise --max-length.",
    "uneven": f"one side over {_MOST_RATIO} times as long as the other in {{lines}}: left out, but for the "
    "language model.",
    "reserved": f"{BEGIN}, {END} or {UNKNOWN} in {{lines}}: left out, as these tokens are reserved.",
    "source": "the source's parse failed or has other words in {lines}: these give only plain phrases.",
    "target": "the target's parse failed or has other words in {lines}: these give only plain phrases.",
}


@dataclass(frozen=True)
class Cleaned:
    """Examples with no links yet. Those not fit to be aligned have no source either."""

    examples: Shards[Example]
    pairs: int
    """How many are fit."""

    def usable(self) -> Iterator[Example]:
        return (example for example in self.examples if example.source)

    def side(self, name: str) -> "Side":
        return Side(self.examples, name)


@dataclass(frozen=True)
class Side:
    """One language's sentences, which can be read many times."""

    examples: Iterable[Example]
    name: str

    def __iter__(self) -> Iterator[str]:
        return (" ".join(words) for example in self.examples if (words := getattr(example, self.name)))


def clean(
    rows: Iterable[Row],
    text: RawText | TokenizedText,
    name: str,
    longest: int,
    scratch: Scratch,
    jobs: int | None,
) -> Cleaned:
    tallies, pairs = defaultdict[str, Tally](Tally), 0

    def shards() -> Iterator[list[Example]]:
        nonlocal pairs
        for examples, faults in map_ordered(partial(_clean, text, longest), batched(rows, _BATCH), jobs):
            for kind, lines in faults.items():
                tallies[kind].add(lines)
            pairs += sum(bool(example.source) for example in examples)
            yield examples

    examples = Shards(track(shards(), "tokenising, thousands of pairs"), scratch)
    for kind, tally in tallies.items():
        warn(f"{name}: {_NOTICES[kind].format(lines=tally, longest=longest)}")
    if not pairs:
        raise ComboError(f"there is no pair to train on in {name}. Each needs words on both sides.")
    return Cleaned(examples, pairs)


def _clean(
    text: RawText | TokenizedText, longest: int, rows: Sequence[Row]
) -> tuple[list[Example], Mapping[str, list[int]]]:
    examples, faults = [], defaultdict(list)
    for line, pair, *parses in rows:
        sides = text.source_words(harmless(pair[0])), text.target_words(harmless(pair[1]))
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
    cleaned: Cleaned, options: Training, size: int, name: str, compounds: Compounds | None = None
) -> Iterator[Example]:
    """The usable examples with their links: once for each file of links, and once for each aligner.

    An aligner links the parts of compounds. Given links are shared out among them.
    """

    def split(examples: Iterator[Example]) -> Iterator[Example]:
        return map(compounds.split, examples) if compounds else examples

    def pairs() -> Iterator[tuple[Sequence[str], Sequence[str]]]:
        return ((example.source, example.target) for example in split(cleaned.usable()))

    for path in options.alignments:
        yield from split(_with_given_links(cleaned, Lines(path, options.encoding), options, size, name))
    for spec in options.all_aligners:
        with stage("aligning"):
            lowercase = not options.tokenized
            model = aligning.train(pairs(), spec, tokenized=True, lowercase=lowercase, jobs=options.jobs)
        linked = model.align(pairs(), options.symmetrize, options.jobs)
        for links, example in zip(linked, split(cleaned.usable()), strict=True):
            yield example._replace(links=sorted(links))
        del model, linked


def _with_given_links(
    cleaned: Cleaned, lines: Lines, options: Training, size: int, name: str
) -> Iterator[Example]:
    if len(lines) < size or (lines.filled > size and options.first is None):
        raise ComboError(
            f"{lines.name} has {len(lines):,} lines but {name} has {size:,} pairs. Give one for each."
        )
    marked = enumerate(parse_links(lines, size), 1)
    for example in cleaned.usable():
        links: Links = next(each.links for line, each in marked if line == example.line)
        for i, j in links:
            if i >= len(example.source) or j >= len(example.target):
                raise lines.error(
                    example.line,
                    f"the link {i}-{j} lies outside a pair of {len(example.source)} and {len(example.target)} "
                    "words. Write the source's position first, and count from 0.",
                )
        yield example._replace(links=sorted(set(links)))
