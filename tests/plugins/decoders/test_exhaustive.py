"""The native searches against a plain enumeration of every splice, on small cases."""

import itertools
from collections import Counter

import numpy as np
import pytest

from combo import Hypothesis, Segment
from combo.core.plugins.registry import installed
from combo.models.consensus.evidence import spelled_ngrams
from combo.models.consensus.posteriors import NgramPosteriors
from combo_plugins.decoders.splicing.inputs import Inputs

WEIGHTS = {
    "match1": 0.9,
    "match2": 0.7,
    "match3": 0.4,
    "match4": 0.3,
    "words": -0.6,
    "novel2": -0.2,
    "novel3": 0.1,
}
PATH_WEIGHTS = {"dissent": -0.5, "nulls": 0.2, "alignment": 0.3}


class Case:
    """Three noisy copies of a sentence. An n-gram's chance is the share of them that has it."""

    def __init__(self, seed, spec):
        random = np.random.default_rng(seed)
        base, texts = random.choice(list("abcde"), 5), set()
        while len(texts) < 3:
            words = [random.choice(list("abcxy")) if random.random() < 0.25 else word for word in base]
            cut = random.integers(5) * (random.random() < 0.3)
            texts.add(" ".join((words[cut:] + words[:cut])[: random.integers(4, 6)]))
        self.segment = Segment([Hypothesis(text, f"s{n}") for n, text in enumerate(sorted(texts))])
        self.decoder = installed().create("decoder", spec)
        self.decoder.guarded = False
        self.decoder.posteriors = NgramPosteriors(
            lambda segment: segment.cached(spelled_ngrams).support(segment.votes()), np.ones(4)
        )
        confidence = self.decoder.confidence(self.segment, self.decoder.posteriors.of(self.segment))
        self.inputs = Inputs.of(self.segment, confidence, 3, installed().create("aligner", "match"))
        self.sentences = [self.segment.tokens[row] for row in self.inputs.rows]
        self.tokens = [word for words in self.sentences for word in words]
        self.bounds = self.inputs.spellings.offsets.tolist()

    def score(self, positions, whole=True):
        """None for a path that breaks a rule."""
        words = [self.tokens[position] for position in positions]
        if words and words[0] not in [sentence[0] for sentence in self.sentences]:
            return None
        if whole and words[-1:] not in [sentence[-1:] for sentence in self.sentences]:
            return None
        total = WEIGHTS["words"] * len(words)
        for n in range(1, 5):
            theirs, own = [Counter(ngrams(sentence, n)) for sentence in self.sentences], Counter()
            for start, ngram in enumerate(ngrams(words, n)):
                own[ngram] += 1
                chance, novel = (
                    np.mean([c[ngram] >= own[ngram] for c in theirs]),
                    not any(c[ngram] for c in theirs),
                )
                if n == 2 and (
                    (ngram[0] == ngram[1] or positions[start + 1] in self.bounds) if novel else not chance
                ):
                    return None
                total += WEIGHTS[f"match{n}"] * chance + WEIGHTS.get(f"novel{n}", 0) * novel
        return total

    def check(self, paths):
        """`paths` are (positions, the score of the path's own features)."""
        best = {}
        for positions, extra in paths:
            text, score = " ".join(self.tokens[position] for position in positions), self.score(positions)
            if score is not None and text not in self.segment.texts:
                best[text] = max(best.get(text, -np.inf), score + extra)
        weights = {
            f"{self.decoder.name}.{name}": weight for name, weight in {**WEIGHTS, **PATH_WEIGHTS}.items()
        }
        made = [each for each in self.decoder(self.segment, weights) if each.origins]
        scale = np.mean([len(words) for words in self.sentences]) + 1
        scores = [
            scale * sum(weights.get(name, 0) * value for name, value in each.features.items())
            for each in made
        ]
        assert sorted(each.text for each in made) == sorted(best)
        assert np.diff(scores) == pytest.approx(np.diff([best[each.text] for each in made]), abs=1e-9)
        assert all(np.diff(scores) < 1e-9)
        return len(made)


def ngrams(words, n):
    return [tuple(words[start : start + n]) for start in range(len(words) - n + 1)]


def network_paths(case):
    for skeleton in range(3):
        network = case.inputs.native.network(skeleton, True)
        assert [sum(vote for _, vote in slot) for slot in network] == pytest.approx([1] * len(network))
        for arcs in itertools.product(*network):
            own = sum(
                PATH_WEIGHTS["dissent"] * (1 - vote) + PATH_WEIGHTS["nulls"] * (p < 0) for p, vote in arcs
            )
            yield [position for position, _ in arcs if position >= 0], own


def flexible_paths(case, radius, phrases):
    """Heafield et al. (2009), with synchronisation by length."""
    links = installed().create("aligner", "match").all_pairs(case.segment.words.only(case.inputs.rows))
    spans = list(itertools.pairwise(case.bounds))

    seen = set()

    def frontier(used, start, end):
        return next((position for position in range(start, end) if position not in used), end)

    def after(used, position):
        used = used | set(links[:, position].tolist())
        furthest = max(frontier(used, start, end) - start for start, end in spans)
        return used | {p for start, end in spans for p in range(start, min(start + furthest - radius, end))}

    def phrase(used, position, end):
        def aligned(stop):
            rows = (row[position:stop] for row in links if row[position] not in (-1, position))
            return any((np.diff(row) == 1).all() for row in rows) and used.isdisjoint(range(position, stop))

        return range(
            position, max([position + 1, *filter(aligned, range(position + 1, (end + 1) * phrases))])
        )

    def extend(path, used):
        if (state := (tuple(path), frozenset(used))) in seen or case.score(path, whole=False) is None:
            return
        seen.add(state)
        for start, end in spans:
            if (position := frontier(used, start, end)) == end:
                yield (
                    path,
                    sum(
                        PATH_WEIGHTS["alignment"] * case.inputs.confidence @ (links[:, p] >= 0) for p in path
                    ),
                )
            else:
                taken, later = phrase(used, position, end), used
                for each in taken:
                    later = after(later, each)
                yield from extend([*path, *taken], later)

    return extend([], set())


def test_confusion():
    cases = [Case(seed, "confusion:beam=0,nbest=100000") for seed in range(25)]
    assert sum(case.check(network_paths(case)) for case in cases) > 100


@pytest.mark.parametrize(("radius", "phrases"), [(0, "none"), (1, "none"), (2, "alignment")])
def test_flexible(radius, phrases):
    spec = f"flexible:beam=0,nbest=100000,synchronize=length,resume=false,radius={radius},phrases={phrases}"
    cases = [Case(seed, spec) for seed in range(10)]
    assert sum(case.check(flexible_paths(case, radius, phrases != "none")) for case in cases) > 30


@pytest.mark.parametrize("name", ["confusion", "flexible"])
def test_the_default_beam_finds_the_best_of_small_cases(name):
    def best(seed, options):
        case = Case(seed, f"{name}:{options}")
        weights = {f"{name}.{column}": weight for column, weight in WEIGHTS.items()}
        made = case.decoder(case.segment, weights)
        return max(
            sum(weights.get(column, 0) * value for column, value in each.features.items()) for each in made
        )

    assert sum(best(seed, "nbest=12") == pytest.approx(best(seed, "beam=0")) for seed in range(20)) >= 19
