"""Input on which plugins tend to break, for `combo.testing`. The sentences were written for the project."""

import math
from collections.abc import Iterator

import numpy as np

from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.metrics import metric_named
from combo.core.pool import Pool
from combo.core.segment import Segment
from combo.io.trees import Dependencies, Node, Tree
from combo.qe.batch import Batch

JOB = Job(("a", "b", "c"), (1 / 3,) * 3, has_source=True, engine_features={"a": ("lm",)})

_SCORES = (-1.0, -2.5, -math.inf)

# The source, the reference, then what each system wrote.
_CASES: dict[str, tuple[str, str, list[str], list[str], list[str]]] = {
    "an ordinary segment": (
        "Das Haus ist klein.",
        "The house is small.",
        ["The house is small.", "The home is small.", "The house is little."],
        ["The house is tiny."],
        ["It is a small house."],
    ),
    "an empty hypothesis": ("Guten Tag!", "Good day!", [""], ["Good day!"], ["Hello!"]),
    "a segment where all are empty": ("Hallo", "Hello", [""], [" "], [""]),
    "an empty source and reference": ("", "", ["Yes."], ["No."], ["Yes."]),
    "equal hypotheses of one word": ("Ja", "Yes", ["Yes", "Yes"], ["Yes"], ["Yes"]),
    "text without spaces": ("I like cats 👍🏽", "我喜欢猫👍🏽", ["我喜欢猫👍🏽"], ["我爱猫"], ["ฉันชอบแมว"]),
    "markup": (
        '<a href="x">{0}</a> 3,5 %s',
        '<a href="x">{0}</a> 3.5 %s',
        ['<a href="x">{0}</a> 3.5 %s'],
        ["<s> {0} ||| </s> <unk>"],
        ["&quot;3.5\u2028\t%s"],
    ),
    "a long segment": ("ein Wort " * 90, "a word " * 90, ["a word " * 90], ["one word " * 80], ["word"]),
}


def segments() -> Iterator[tuple[str, Segment]]:
    """Fresh ones, each with a description."""
    for index, (name, (source, reference, *lists)) in enumerate(_CASES.items()):
        hypotheses = [
            Hypothesis(text, system, rank, _SCORES[rank], {"lm": -3.0 - rank})
            if system == "a"
            else Hypothesis(text, system, rank)
            for system, texts in zip(JOB.systems, lists, strict=True)
            for rank, text in enumerate(texts)
        ]
        segment = Segment(hypotheses, source, (reference,), index)
        segment.job = JOB
        yield name, segment


def batch() -> Batch:
    """The same hypotheses as a quality estimator's rows. All have a label, and some a post-edit or parses."""
    rows = [row for _, segment in segments() for row in Batch.of(segment).rows]
    for place, row in enumerate(rows):
        row.label, words = float(place % 5), tuple(row.segment.source_tokens)
        if words and row.index % 2 == 0:
            row.post_edit = row.segment.references[0]
            row.tree = Tree(words, (Node("S", 0, len(words), -1),))
            row.parse = Dependencies(words, tuple(range(-1, len(words) - 1)))
    return Batch(rows)


def pool() -> Pool:
    """Lists of several sizes, in which the first column follows the quality and the others are noise."""
    random, features, statistics = np.random.default_rng(0), [], []
    bleu = metric_named("bleu")
    words = [f"w{number}" for number in range(12)]
    for size in [1, *random.integers(2, 9, size=59)]:
        kept = random.random((size, len(words))) > 0.5 * random.random((size, 1))
        texts = [" ".join(np.where(row, words, "x")) for row in kept]
        statistics.append(bleu.statistics(texts, [" ".join(words)]))
        features.append(np.column_stack([kept.sum(axis=1) / 2, random.normal(size=(size, 2))]))
    return Pool.of(features, statistics, bleu)
