import numpy as np
import pytest
import sacrebleu
from hypothesis import given
from hypothesis import strategies as st

from combo import ComboError, Hypothesis, Segment
from combo.core.plugins.registry import installed
from combo.io.lines import Lines
from combo.io.trees import read_trees
from combo.models.align.word_model_training import train
from combo.models.lm import kneser_ney
from combo.qe.batch import Batch, Row
from combo.testing import check_feature
from combo_features.diversity import levenshtein
from combo_features.syntax import gaps
from helpers import feature_values, translations

PAIRS = [("das Haus", "the house"), ("das Buch", "the book"), ("ein Buch", "a book"), ("ein Haus", "a house")]


def batch(*pairs, **known):
    rows = (Row(Segment([Hypothesis(t) if isinstance(t, str) else t], s), **known) for s, t in pairs)
    return Batch(list(rows))


def values(plugin, rows):
    return dict(zip(plugin.columns, plugin(rows).T.tolist(), strict=True))


def learned(name, rows):
    plugin = installed().create("feature", name)
    return plugin.restore(plugin.learn(rows))


@pytest.mark.parametrize(
    "spec", ["carried", "diversity", "overlap", "peers", "per_phrase:names=lm", "surface", "token_scores"]
)
def test_the_checker_passes(spec):
    check_feature(spec)


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_a_batch_gives_what_the_plain_features_give(tmp_path):
    train(PAIRS, jobs=1).save(words := tmp_path / "words")
    kneser_ney.train([text for pair in PAIRS for text in pair], lm := tmp_path / "lm", 2, jobs=1)
    pairs = [("das Haus 7", "the book 8"), ("", "a"), ("ein <b>Buch</b>", "a book"), ("neu", "")]
    for spec, plain, side in [
        (f"adequacy:model={words}", [f"lexicon:model={words}", f"alignment:model={words}"], 1),
        (f"target_lm:path={lm}", f"lm:path={lm}", 1),
        (f"source_lm:path={lm}", f"lm:path={lm}", 0),
        ("carried", "checks", 1),
    ]:
        check_feature(spec)
        for row, pair in zip(installed().create("feature", spec)(batch(*pairs)), pairs, strict=True):
            expected = np.ravel(list(feature_values(plain, {"a": pair[side]}, pair[0]).values()))[: len(row)]
            assert row[: len(expected)] == pytest.approx(expected)


def test_ambiguity_counts_lexicon_entries(tmp_path):
    (model := train(PAIRS, "ibm1", jobs=1)).save(tmp_path / "words")
    found = feature_values(f"adequacy:model={tmp_path / 'words'}", {"a": "the x"}, "das Unbekannte")
    chances = list(translations(model, "das").values())
    assert found["ambiguity.entries"] == [len(chances) / 2]
    assert found["ambiguity.likely_entries"] == [sum(chance > 0.01 for chance in chances) / 2]
    assert found["ambiguity.best"] == pytest.approx([max(chances) / 2])
    assert (found["ambiguity.unknown"], found["ambiguity.unknown_words"]) == ([0.5], [1])


def test_frequency_quartiles_each_cover_a_quarter_of_the_text():
    plugin = learned("frequency", batch(("a a a a b b b c", "x"), ("a a b b c c d e", "x")))
    found = values(
        plugin, batch(("A b c d new", "x"))
    )  # a starts at token 0 of 16, b at 6, c at 11, d at 14 or 15
    assert [found[f"frequency.words_quartile{n}"] for n in (1, 2, 3, 4)] == [[0.2]] * 4
    assert found["frequency.words_rare_count"] == [2]
    with pytest.raises(ComboError, match="only inside a quality estimator"):
        feature_values("frequency", {"a": "x"}, "a")


def test_length_classes():
    plugin = learned("length_class", batch(*(("w " * n, "w " * 2 * n) for n in (1, 5, 5, 5, 9))))
    found = values(plugin, batch(("w", "w w"), ("w " * 5, "w " * 5), ("w " * 20, "w " * 40)))
    assert [found[f"length_class.{name}"] for name in ("short", "medium", "long")] == np.eye(3).tolist()
    assert found["length_class.medium_deviation"] == pytest.approx([0, np.log(2), 0])


def test_wording_and_error_rates_follow_the_labels():
    rows = batch(*[("x", "good one"), ("x", "poor one")] * 5)
    for place, row in enumerate(rows.rows):
        row.label, row.tags = -(place % 2), [place % 2 == 1, False]
    new = batch(("x", "good"), ("x", "poor"), ("x", "new"))
    good, poor, unseen = values(learned("wording", rows), new)["wording.target_words"]
    assert good > unseen == 0 > poor
    assert values(learned("error_rate", rows), new)["error_rate.word_mean"] == [1.25 / 10, 6.25 / 10, 0.25]


def test_token_scores_of_sentences_and_words():
    plugin, scores = installed().create("feature", "token_scores"), (-0.5, -3.0, -1.0, -0.25, -0.1)
    pair = ("x", Hypothesis("an unusual cat", token_scores=scores))
    found = values(plugin, batch(pair))
    expected = {
        "mean": np.mean(scores),
        "spread": np.std(scores),
        "least": -3,
        "last": -0.1,
        "worst_pair": -4,
    }
    assert {name: found[f"token_scores.{name}"][0] for name in expected} == pytest.approx(expected)
    assert plugin.words(batch(pair, subwords="an un@@ usual cat"))[:, 0].tolist() == [-0.5, -2, -0.25]
    assert plugin.words(batch(pair, subwords="▁an ▁unusual ▁c at"))[:, 0].tolist() == [-0.5, -3, -0.625]
    assert plugin.words(batch(pair))[:, 1].tolist() == [-0.5, -3, -0.25]


def test_surface_and_overlap():
    found = feature_values(
        ["surface", "overlap"], {"a": "The president of Peru of Peru sagt"}, "Der Präsident Chiles sagt."
    )
    expected = {
        "surface.source_longest_word": 9,
        "surface.target_repeated_words": 2 / 7,
        "surface.target_repeated_pairs": 1 / 7,
        "surface.punctuation_difference": 1,
        "overlap.source_cognates": 1 / 3,
        "overlap.target_lone_names": 2,
        "overlap.copied_words": 1,
    }
    assert {name: found[name][0] for name in expected} == pytest.approx(expected)


def test_peers_leave_out_the_own_system():
    texts = {"a": "the small house", "b": "a small house", "c": "the little home"}
    chrf = [sacrebleu.sentence_chrf(texts["a"], [texts[other]]).score / 100 for other in "bc"]
    found = feature_values("peers", texts)
    assert [found[f"peers.{name}"][0] for name in ("chrf", "chrf_most", "chrf_least")] == pytest.approx(
        [np.mean(chrf), max(chrf), min(chrf)], abs=1e-5
    )


def test_diversity_and_decoder_features():
    found = feature_values("diversity", {"a": ["a b c d"] * 4 + ["a b x d", "x y"]}, "s t")
    assert [found[f"diversity.{name}"][0] for name in ("5", "10", "size", "vocabulary")] == [0.25, 1, 6, 3]
    hypothesis = Hypothesis("a b c d e f", score=-9, features={"PhrasePenalty0": 3, "TM0": -6})
    assert np.ravel(list(feature_values("per_phrase:names=TM0", {"a": hypothesis}).values())).tolist() == [
        3,
        2,
        -3,
        -2,
    ]


@given(*[st.lists(st.sampled_from("abc"), max_size=5)] * 2)
def test_levenshtein(one, other):
    def slow(a, b):
        if not (a and b):
            return len(a) + len(b)
        return min(slow(a[1:], b) + 1, slow(a, b[1:]) + 1, slow(a[1:], b[1:]) + (a[0] != b[0]))

    assert levenshtein(one, other) == slow(one, other)


def test_clauses(write):
    trees = [
        "(ROOT (S (NP I) (VP (V say) (SBAR (C that) (S-1 (NP it) (VP works))))))",
        "(NP (X no) (N verb))",
    ]
    rows = batch(("x", "y"), ("x", "y"))
    for row, tree in zip(rows.rows, read_trees(Lines(write("t", trees))), strict=True):
        row.tree = tree
    assert installed().create("feature", "clauses")(rows).tolist() == [[1, 1, 3.5, 0, 6], [1, 0, 2, 1, 2]]


@pytest.mark.parametrize(
    ("choices", "expected"),
    [([0, 1, 2, 3], (0, 0)), ([0, -1, 1, 3, 2], (0, 0)), ([0, 2, 3, 1], (1, 2)), ([0, 2, 1, 3, 0], (2, 2))],
)
def test_cohesion_counts_gaps_in_subtrees(choices, expected):
    assert gaps((1, 2, -1, 2), choices) == expected  # ((the) cat) sleeps (here)
