import math
import pickle

import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.nbest_writer import nbest_line


def numbered(*ids):
    return [f"{id} ||| T{id} ||| F0= -1 ||| -1" for id in ids]


@pytest.mark.parametrize(
    ("line", "text", "features", "score"),
    [
        ("0||| a b  ||| d: 0 -7.5 lm: -4 ||| -1.5", "a b", {"d_0": 0, "d_1": -7.5, "lm": -4}, -1.5),
        ("0 ||| a ||| LM0= -4 tm= 1 2e-3 ||| 2", "a", {"LM0": -4, "tm_0": 1, "tm_1": 0.002}, 2),
        ("0 ||| a ||| -1 -2", "a", {"F_0": -1, "F_1": -2}, None),
        ("0 ||| a ||| -1 ||| -2", "a", {"F_0": -1}, -2),
        ("0 ||| a ||| lm_0=-28.5 tm_pt_0=1 ||| -9", "a", {"lm_0": -28.5, "tm_pt_0": 1}, -9),
        ("0 ||| a ||| Glue=1 Pass:x=2", "a", {"Glue": 1, "Pass:x": 2}, None),
        ("0 ||| a ||| lm: 1 w: 3 lm: 2 ||| 0", "a", {"lm_0": 1, "lm_1": 2, "w": 3}, 0),
        ("0 ||| a ||| pp_x~==  1 ||| 0", "a", {"pp_x~=": 1}, 0),
        ("0 ||| a ||| -3", "a", {}, -3),
        ("0 |||  ||| F0= -inf ||| -inf", "", {"F0": -math.inf}, -math.inf),
        ("0 ||| a ||| F0= nan F1= 1 ||| -nan", "a", {"F1": 1}, -math.inf),
        ("0 ||| a | b ||| c || ||| F0= 1 ||| 1", "a | b ||| c ||", {"F0": 1}, 1),
        ("0 ||| a ||| 5 ||| x=1 ||| F0= 1 ||| 1", "a ||| 5 ||| x=1", {"F0": 1}, 1),
        ("0 ||| 12 ||| F0= 1 ||| 1", "12", {"F0": 1}, 1),
        ("0 ||| a |0-1| b c |2-2|  ||| w: 1 ||| 1", "a b c", {"w": 1}, 1),
        ("0 ||| won |2-1| today ||| w: 1 ||| 1", "won |2-1| today", {"w": 1}, 1),
        ("0 ||| a ||| w: 1 ||| 1 ||| 0-1=0 2=1-2 ||| (S a)", "a", {"w": 1}, 1),
        ("0 ||| a ||| 0.9,0.1 0.2,0.8 ||| F0= 1 ||| 1", "a", {"F0": 1}, 1),
    ],
)
def test_dialects(read, write, line, text, features, score):
    (segment,) = read(write("a", [line, line]))
    assert segment.hypotheses == [Hypothesis(text, "a", rank, score, features) for rank in (0, 1)]


@pytest.mark.parametrize(
    "line",
    [
        "0 ||| a b ||| 0-0 2-1 ||| WordScores= -0.5 -1 ||| F0= -1.50 ||| -0.75",
        "0 ||| a |0-0| b |1-2| ||| F0= -1.50 ||| -0.75 ||| 0=0 1-2=1 ||| 0-0 2-1 ||| WordScores= -0.5 -1",
    ],
)
def test_other_fields_are_read_and_kept(read, write, line):
    (segment,) = pickle.loads(pickle.dumps(list(read(write("a", [line])))))
    (hypothesis,) = segment.hypotheses
    assert (hypothesis.alignment, hypothesis.token_scores) == (((0, 0), (2, 1)), (-0.5, -1))
    assert nbest_line(segment, hypothesis) == line
    rescored = line.replace("-1.50 ||| -0.75", "-1.50 with%20a%3Db= 2 ||| 0.25")
    assert nbest_line(segment, hypothesis, {"with a=b": 2.0}, 0.25) == rescored


def test_a_feature_added_again_replaces_the_old_value(read, write):
    (segment,) = read(write("a", "0 ||| a ||| tm: 1 2 lm: 3 ||| 0"))
    assert nbest_line(segment, segment.hypotheses[0], {"lm": 4}) == "0 ||| a ||| tm= 1 2 lm= 4 ||| 0"


def test_bars_in_a_text_do_not_reach_other_tools():
    line = nbest_line(Segment([], index=3, id="17"), Hypothesis("a ||| b"), score=1)
    assert line.split(" ||| ")[:4] == ["3", "a &#124;&#124;&#124; b", "", "1"]


def test_sparse_features_most_frequent_first(read, write):
    corpus = read(write("a", ["0 ||| a ||| rare= 1 lm= 2", "0 ||| b ||| lm= 3 new= 4", "1 ||| c ||| "]))
    assert corpus.engine_features == {"a": ("lm", "rare", "new")}
    features = [hypothesis.features for segment in corpus for hypothesis in segment.hypotheses]
    assert features == [{"rare": 1, "lm": 2}, {"lm": 3, "new": 4}, {}]


def test_unsorted_ids_keep_their_ranks(read, write, texts):
    write("a", ["1 ||| C ||| 0", "0 ||| A ||| 0", "1 ||| D ||| 0", "0 ||| B ||| 0"])
    assert texts(read("a", write("b", ["X", "Y"]))) == [["A", "B", "X"], ["C", "D", "Y"]]


def test_a_skipped_id_is_an_empty_translation(read, write, texts):
    with pytest.warns(ComboWarning, match="nothing for the ids 1"):
        assert texts(read(write("a", numbered(0, 2)))) == [["T0"], [""], ["T2"]]


def test_ids_from_one(read, write, texts):
    write("a", numbered(1, 2))
    corpus = read("a", write("b", ["X", "Y"]))
    assert texts(corpus) == [["T1", "X"], ["T2", "Y"]]
    assert [nbest_line(s, h).split()[0] for s in corpus for h in s.hypotheses] == ["1", "1", "2", "2"]
    assert texts(read("a", write("c", numbered(0, 1)))) == [["T1", "T0"], ["T2", "T1"]]
    with pytest.warns(ComboWarning, match="--first-id 0"):
        assert texts(read("a")) == [["T1"], ["T2"]]


def test_ambiguous_ids(read, write, texts):
    write("a", numbered(1, 2)), write("s", ["X", "Y", "Z"])
    with pytest.raises(ComboError, match="--first-id 0 or --first-id 1"):
        read("a", source="s")
    with pytest.warns(ComboWarning, match="nothing for"):
        assert texts(read("a", source="s", first_id=0)) == [[""], ["T1"], ["T2"]]
        assert texts(read("a", source="s", first_id=1)) == [["T1"], ["T2"], [""]]
    with pytest.raises(ComboError, match="below --first-id 2"):
        read("a", first_id=2)


def test_a_wild_id_makes_no_flood_of_segments(read, write):
    write("a", numbered(0, 10**15))
    with pytest.warns(ComboWarning, match="only 2 of the ids"):
        assert [segment.id for segment in read("a")] == ["0", str(10**15)]
    with pytest.raises(ComboError, match="do not fit"):
        read("a", source=write("s", ["X", "Y", "Z"]))


@pytest.mark.parametrize("bad", ["1 ||| cut sho", "1 ||| a ||| F0= x ||| 1", "Loading the model"])
def test_a_bad_line_is_named(read, write, bad):
    with pytest.raises(ComboError, match="a, line 3: "):
        read(write("a", [*numbered(0, 0), bad]))


def test_long_lists_and_too_long(read, write):
    assert len(next(iter(read(write("a", numbered(0) * 10_000)))).hypotheses) == 10_000
    with pytest.raises(ComboError, match="limit of 100,000 hypotheses"):
        read(write("a", numbered(0) * 100_001))


def test_fairseq(read, write):
    log = ["2024-01-01 | INFO | loading", "S-1\tzwei", "T-1\tTwo", "H-1\t-0.5\ttw@@ o", "D-1\t-0.5\ttwo"]
    log += [
        "P-1\t-0.25 -0.75",
        "A-1\t0-0 0-1",
        "H-1\t-2\t",
        "S-0\teins",
        "T-0\tOne",
        "H-0\t-1\tone",
        "BLEU4 = 1",
    ]
    first, second = read(write("a", log))
    assert (first.source, first.references, first.hypotheses) == (
        "eins",
        ("One",),
        [Hypothesis("one", "a", 0, math.log(0.5))],
    )
    assert second.hypotheses == [
        Hypothesis(
            "two",
            "a",
            0,
            -0.5 * math.log(2),
            {},
            (-0.25 * math.log(2), -0.75 * math.log(2)),
            ((0, 0), (0, 1)),
        ),
        Hypothesis("", "a", 1, math.log(0.25)),
    ]
    with pytest.raises(ComboError, match="line 2: cannot read the numbers"):
        read(write("a", ["H-0\t-1\tone", "P-0\t-1 -"]))
