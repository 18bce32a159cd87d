"""The same-language aligners against gold links, their speed, and TER against sacrebleu's."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from time import process_time

import numpy as np
import sacrebleu

from benchmarks.common import DATA, SETS, table, target
from combo.base.arrays import Indices
from combo.base.ngrams import Numbered
from combo.base.text.normalize import fold
from combo.base.text.tokens import tokenize
from combo.core.matching import Matcher
from combo.core.matching.pairs import AllPairs, pair_links
from combo.core.metrics.ter import ter_links
from combo.io.lines import Lines
from combo_plugins.aligners.match import Match
from combo_plugins.aligners.synonyms import senses_in
from combo_plugins.metrics.ter import Ter

SACREBLEU_SECONDS = {**dict.fromkeys(SETS, 3), "wmt24-en-de": 12, "wmt24-en-zh": 30}
"""Translations are drawn at random until sacrebleu has worked this long."""


def run() -> None:
    table(["aligner, on MTRef test", "precision", "recall", "F1"], _accuracy())
    table(["all pairs of", "tokens in each", "match, ms", "ter, ms"], _speed())
    ratios: list[float] = []
    unequal: list[int] = []
    header = ["set", "translations", "most words", "unequal", "sacrebleu, s", "Combo, s", "times as fast"]
    table(header, (_ter(name, ratios, unequal) for name in SETS))
    target("TER equals sacrebleu's", f"{sum(unequal)} translations differ", not any(unequal))
    target(
        "TER is at least 50 times as fast", f"{min(ratios):.0f} times on the slowest set", min(ratios) >= 50
    )


def _accuracy() -> Iterator[list[str]]:
    """Against the sure links."""
    matchers = {
        "equal words": Matcher(stems=False),
        "+ prefixes (no language)": Matcher(),
        "+ prefixes + artificial (`match`)": Matcher(artificial=True),
        "+ stems": Matcher("en"),
        "+ stems + artificial (`match:language=en`)": Matcher("en", artificial=True),
    }
    if folder := os.environ.get("WORDNET"):
        matchers["+ stems + WordNet"] = Matcher("en", senses=senses_in(Path(folder), "en"))
        matchers["+ stems + WordNet + artificial"] = Matcher(
            "en", senses=senses_in(Path(folder), "en"), artificial=True
        )
    aligners: dict[str, AllPairs] = {name: partial(_all_pairs, matcher) for name, matcher in matchers.items()}
    rows = [line.split("\t") for line in Lines(DATA / "align" / "monolingual" / "mtref-test.tsv")]
    for name, aligner in {**aligners, "`ter`": ter_links}.items():
        yield [name, *_scores(aligner, rows, 1)]
    yield ["`match:language=en`, 40 sentences joined", *_scores(Match("en").all_pairs, rows, 40)]
    yield ["`ter`, 40 sentences joined", *_scores(ter_links, rows, 40)]


def _scores(aligner: AllPairs, rows: Sequence[list[str]], joined: int) -> list[str]:
    gold, found = set(), set()
    for start in range(0, len(rows), joined):
        left: list[str] = []
        right: list[str] = []
        for row in rows[start : start + joined]:
            links = (link.split("-") for link in row[7].split())
            gold |= {(start, len(left) + int(i), len(right) + int(j)) for i, j in links}
            left += row[1].split()
            right += row[3].split()
        found |= {(start, i, j) for i, j in pair_links(aligner, left, right)}
    sizes = (len(found), len(gold), (len(found) + len(gold)) / 2)
    return [f"{100 * len(found & gold) / size:.1f}" for size in sizes]


def _all_pairs(matcher: Matcher, words: Numbered) -> Indices:
    return matcher(words).all_pairs()


def _speed() -> Iterator[list[str]]:
    """Paragraphs are made by joining consecutive lines."""
    for name, sizes in (("wmt12-de-en", (25, 250, 1000, 4000)), ("wmt24-en-zh", (250, 1000, 4000))):
        segments = [[tokenize(text) for text in texts[:16]] for texts in _translations(name)]
        for size in sizes:
            if size == 25:
                chosen = [each for each in segments if 23 <= np.mean(list(map(len, each))) <= 27]
            else:
                chosen = list(_paragraphs(segments, size))[: 12_000 // size]
            words = [Numbered.of(each).mapped(fold) for each in chosen]
            match = _milliseconds(Match(language=name[-2:]).all_pairs, words)
            ter = _milliseconds(ter_links, words[: 2000 // size]) if size <= 1000 else ""
            yield [f"16 systems of {name}", f"{np.mean([each.lengths for each in words]):,.0f}", match, ter]


def _paragraphs(segments: Iterable[list[list[str]]], size: int) -> Iterator[list[list[str]]]:
    pending = []
    for segment in segments:
        pending.append(segment)
        if sum(map(len, chain(*pending))) >= size * len(segment):
            yield [list(chain(*sentences)) for sentences in zip(*pending, strict=True)]
            pending = []


def _milliseconds(work: AllPairs, segments: Sequence[Numbered]) -> str:
    start = process_time()
    for words in segments:
        work(words)
    return f"{1000 * (process_time() - start) / len(segments):,.1f}"


def _ter(name: str, ratios: list[float], unequal: list[int]) -> list[str]:
    """From raw text. One system is drawn for each segment, so no work is shared between translations."""
    asian, random = name.endswith("zh"), np.random.default_rng(0)
    segments, references = _translations(name), list(Lines(DATA / "combine" / name / "test" / "ref.A.txt"))
    # Each side has a tokeniser of its own, so neither finds the other's work in its cache.
    peer, metric = sacrebleu.TER(normalized=asian, asian_support=asian), Ter("Han" if asian else None)
    drawn, expected, start = [], [], process_time()
    for place in random.permutation(len(segments)):
        text, reference = segments[place][random.integers(len(segments[place]))], [references[place]]
        score = peer.sentence_score(text, reference)
        drawn.append(([text], reference))
        expected.append([score.num_edits, score.ref_length])
        if (theirs := process_time() - start) > SACREBLEU_SECONDS[name]:
            break
    start = process_time()
    found = np.concatenate([metric.statistics(*pair) for pair in drawn])
    ours = process_time() - start
    ratios.append(theirs / ours)
    unequal.append(int((found != expected).any(axis=1).sum()))
    counts = (len(found), int(found[:, 1].max()), unequal[-1])
    return [name, *(f"{count:,}" for count in counts), f"{theirs:.1f}", f"{ours:.3f}", f"{ratios[-1]:.0f}"]


def _translations(name: str) -> list[tuple[str, ...]]:
    files = sorted((DATA / "combine" / name / "test" / "systems").iterdir())
    return list(zip(*map(Lines, files), strict=True))
