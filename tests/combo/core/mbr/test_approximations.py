"""MBR with any metric, exact and approximate. The lists are noisy copies of made-up sentences."""

import sys
from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest

import combo
from combo.core.mbr.completion import completed
from combo.core.metrics import Metric
from combo.core.plugins.spec import Spec
from helpers import WORDS, feature_values, noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

WAYS = ["aggregate=true", "complete=0.2", "prune=0.99", "shortlist=5"]
PLACES = {word: place for place, word in enumerate(WORDS)}


@cache
def lists(size=12, length=80):
    systems, _ = noisy_engines(size, rates=np.random.default_rng(1).uniform(0.2, 0.7, length))
    return [list(row) for row in zip(*systems.values(), strict=True)]


def overlap(text, reference):
    own, other = set(text.split()), set(reference.split())
    return 2 * len(own & other) / (len(own) + len(other))


class Errors:
    """Only a judge, and lower is better."""

    higher_is_better, needs_references, needs_source = False, True, False

    def __init__(self):
        self.pairs = self.calls = 0

    def judge(self, segments):
        self.calls += 1
        self.pairs += sum(map(len, segments))
        return [[25 * (1 - overlap(text, each.references[0])) for text in each.texts] for each in segments]


class Distance(Errors):
    """The squared distance between bags of words."""

    def embeddings(self, segment):
        return np.array(
            [np.bincount([PLACES[w] for w in t.split()], minlength=len(WORDS)) for t in segment.texts]
        )

    def against_embeddings(self, segment, rows, references):
        return -((self.embeddings(segment)[rows, None] - references) ** 2).sum(axis=2)


@dataclass
class Length:
    """Reads no reference."""

    higher_is_better, needs_source = False, False

    def judge(self, segments):
        return [[len(text) for text in each.texts] for each in segments]


@pytest.fixture
def utility(monkeypatch):
    """Makes a plugin the utility, whatever that is named."""

    def use(plugin):
        monkeypatch.setattr("combo.toolkit.mbr.metric_named", lambda _: Metric(plugin, Spec("own")))
        return plugin

    return use


def ranking(given, options="seed=0", **more):
    return combo.rerank(given, method="mbr", selector=f"mbr:{options}", nbest=100, **more)


def scores(result):
    return {each.text: each.score for each in result.nbest}


def test_a_judge_of_errors_is_asked_once_for_each_distinct_pair(utility):
    metric, texts = utility(Errors()), ["a b c", "a b d", "a b c", "x y c"]
    (best,) = ranking([[*texts, ""]])
    expected = {text: -25 * np.mean([1 - overlap(text, each) for each in texts]) for text in texts}
    assert {text: scores(best)[text] for text in texts} == pytest.approx(expected)
    assert (best.text, metric.pairs, metric.calls) == ("a b c", 9, 1)


def test_a_program_is_the_utility_once_its_direction_is_stated(write):
    script = write(
        "gap.py", "import sys\nfor l in sys.stdin: _, t, r = l.split('\\t'); print(abs(len(t) + 1 - len(r)))"
    )
    command, given = (
        f"command:run={sys.executable} {script},references=true",
        [["a", "a b c", "a b c d e f g"]],
    )
    assert ranking(given, f"utility='{command},better=lower'", source=["s"])[0].text == "a b c"
    with pytest.raises(combo.ComboError, match="whether higher scores"):
        ranking(given, f"utility='{command}'", source=["s"])


def test_a_metric_that_reads_no_reference_ranks_by_its_own_score(utility):
    utility(Length())
    with pytest.warns(combo.ComboWarning, match="judge"):
        (best,) = ranking([["a b c", "a b", "a b c d"]])
    assert scores(best) == pytest.approx({"a b": -3, "a b c": -5, "a b c d": -7})
    with pytest.raises(combo.ComboError, match="no pairs for prune"):
        ranking([["a", "b"]], "prune=0.9")


def matches(text, references, n):
    def count(sequence):
        return Counter(tuple(sequence[start : start + n]) for start in range(len(sequence) - n + 1))

    own, total = count(text), sum(map(count, references), Counter())
    matched = sum(min(times, total[ngram] / len(references)) for ngram, times in own.items())
    return matched, own.total(), total.total() / len(references)


@pytest.mark.parametrize("seed", range(5))
def test_aggregation_clips_by_the_mean_counts(seed):
    random = np.random.default_rng(seed)
    words = [list(random.choice(["ab", "ba", "a"], random.integers(6, 14))) for _ in range(12)]
    words += words[:3]
    texts, letters = {"a": list(map(" ".join, words))}, list(map("".join, words))
    chrf, bleu = [], []
    for own, joined in zip(words, letters, strict=True):
        matched, written, wanted = np.array([matches(joined, letters, n) for n in range(1, 7)]).T
        precision, recall = (matched / written).mean(), (matched / wanted).mean()
        chrf.append(5 * precision * recall / (4 * precision + recall))
        matched, written, wanted = np.array([matches(own, words, n) for n in range(1, 5)]).T
        bleu.append(np.exp(np.log(matched / written).mean() + min(0, 1 - wanted[0] / written[0])))
    assert feature_values("mbr:aggregate=true", texts)["mbr.chrf"] == pytest.approx(chrf)
    assert feature_values("mbr:aggregate=true,utility=bleu", texts)["mbr.bleu"] == pytest.approx(bleu)


def test_embeddings_are_averaged_over_all_or_over_each_cluster(utility):
    utility(Distance())
    texts = ["bal bam", "bal ban", "dal dam dan dar", "dal dam dan das", "dal dam dan das"]
    bags = Distance().embeddings(combo.Segment(list(map(combo.Hypothesis, texts))))

    def against(members):
        return -((bags - bags[members].mean(axis=0)) ** 2).sum(axis=1)

    assert feature_values("mbr:aggregate=true", {"a": texts})["mbr.own"] == pytest.approx(
        against(slice(None))
    )
    assert feature_values("mbr:centroids=2", {"a": texts})["mbr.own"] == pytest.approx(
        0.4 * against(slice(2)) + 0.6 * against(slice(2, None))
    )


@pytest.mark.parametrize(
    ("way", "share"), [("complete=0.2", 0.21), ("prune=0.99", 0.2), ("shortlist=5", 0.01)]
)
def test_a_small_share_of_the_pairs_gives_most_of_the_gain(utility, way, share):
    metric, reached, possible = utility(Errors()), 0, 0
    for texts, best in zip(lists(), ranking(lists(), way), strict=True):
        exact = [np.mean([overlap(text, each) for each in texts]) for text in texts]
        reached += exact[texts.index(best.text)] - np.mean(exact)
        possible += max(exact) - np.mean(exact)
        assert np.diff([each.score for each in best.nbest]).max() < 1e-9
    assert reached > 0.9 * possible
    assert metric.pairs <= share * 12 * 80**2
    assert metric.calls <= 12 * 5


def test_a_matrix_of_low_rank_is_recovered():
    random = np.random.default_rng(0)
    matrix = random.normal(size=(100, 2)) @ random.normal(size=(2, 80)) + random.normal(size=(100, 1)) - 20
    observed = random.random(matrix.shape) < 0.3
    errors = completed(np.where(observed, matrix, 0), observed, random) - matrix
    assert np.abs(errors).mean() < 0.1 * matrix.std()


@pytest.mark.parametrize("way", WAYS)
def test_workers_and_the_order_of_a_list_change_nothing(way):
    given = lists(30, 40)
    alone = ranking(given, way)
    assert ranking(given, way, jobs=2) == alone
    for one, other in zip(alone, ranking([texts[::-1] for texts in given], way), strict=True):
        assert scores(one) == pytest.approx(scores(other))


def test_the_seed_draws_other_pairs():
    assert ranking(lists()[:1], "complete=0.2") != ranking(lists()[:1], "complete=0.2,seed=1")


@pytest.mark.parametrize("way", WAYS)
def test_short_and_empty_lists(way):
    given = [[""], ["only"], ["", "same", "same"], ["a red horse", "a red house", "a red house", "zebra"]]
    assert list(map(str, ranking(given, way))) == ["", "only", "same", "a red house"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("utility=ter,aggregate=true", "TER cannot aggregate"),
        ("centroids=4", "no embeddings.*aggregate=true"),
        ("aggregate=true,prune=0.9", "aggregate and prune"),
        ("prune=1", "between 0 and 1"),
        ("complete=0", "between 0 and 1"),
        ("shortlist=0", "at least 1"),
    ],
)
def test_what_cannot_be_done_is_refused(options, message):
    with pytest.raises(combo.ComboError, match=message):
        ranking([["a", "b"]], options)


def test_comet_takes_every_way(require_networks, tmp_path):
    require_networks()
    from tiny_checkpoints import write_comet

    write_comet(tmp_path, "da")
    given = [[" ".join(text.split()[:5]) for text in lists()[0][:12]]]

    def scored(way):
        return scores(ranking(given, f"{way},utility=comet:path={tmp_path}", source=["a source"])[0])

    exact = scored("seed=0")
    for way in ("centroids=12", "complete=0.99", "shortlist=12"):
        assert scored(way) == pytest.approx(exact, abs=1e-5)
    for way in ("aggregate=true", "centroids=3"):
        assert scored(way) != exact
        assert scored(way) == pytest.approx(exact, abs=0.1)
