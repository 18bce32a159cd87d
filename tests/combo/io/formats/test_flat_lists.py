"""Lists without ids. The sentences were written for the project."""

import json
import random
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import combo
from combo.base.errors import ComboError, ComboWarning

FLAT = Path(__file__).parent / "samples/flat-nbest"
SOCKEYE = FLAT.parent / "sockeye"
LINES = (FLAT / "pred.txt").read_text("utf-8").splitlines()
LISTS = [LINES[:3], LINES[3:]]
SCORES = [[-0.31, -0.42, -0.77], [-0.2, -0.6, -0.65]]


def scores(corpus):
    return [[each.score for each in segment.hypotheses] for segment in corpus]


@pytest.mark.parametrize("name", ["pred.txt", "scored.txt", "beams.txt"])
@pytest.mark.parametrize("source", [None, FLAT / "source.txt"])
def test_per_source(read, texts, name, source):
    assert texts(read(FLAT / name, source=source, per_source=3)) == LISTS


@pytest.mark.parametrize("name", ["scored.txt", "beams.txt"])
def test_plain_cases_are_detected(read, texts, name):
    with pytest.warns(ComboWarning, match="is read as 3"):
        assert texts(read(FLAT / name, source=FLAT / "source.txt")) == LISTS
    assert texts(read(FLAT / name, input_format="text"))[0] == [
        (FLAT / name).read_text("utf-8").split("\n")[0]
    ]


@pytest.mark.parametrize("form", ["{1}\t{0}", "{0}\t{1}", "{1} ||| {0}", "{0} ||| {1}", "{0}\t[{1}]"])
@pytest.mark.parametrize("sign", [1, -1], ids=["log-probabilities", "costs"])
def test_scores_on_either_side(read, write, texts, form, sign):
    flat = [sign * score for row in SCORES for score in row]
    corpus = read(write("a.tsv", list(map(form.format, LINES, flat))), per_source=3)
    assert (texts(corpus), scores(corpus)) == (LISTS, SCORES)


def test_scores_as_a_spreadsheet_writes_them(read, write):
    corpus = read(write("a", ["Eins\t−0,5", "Zwei\t-1,25\t", "Drei\tNaN"]), per_source=3)
    assert scores(corpus) == [[-0.5, -1.25, float("-inf")]]


@pytest.mark.parametrize("count", [None, 3])
def test_a_line_without_its_score_is_refused(read, write, count):
    with pytest.raises(ComboError, match="line 1: it has no score"):
        read(write("a", ["Eins\tn/a", "Zwei\t-1.25", "Drei\t-2.5"]), per_source=count)


def test_ctranslate2(read, texts):
    corpus = read(FLAT / "ct2.txt", per_source=2, undo=["sentencepiece"])
    assert (texts(corpus), scores(corpus)) == ([["The house", "A house"]], [[-1.25, -2.5]])


def test_scores_alone_show_the_lists_only_if_there_are_enough(read, write):
    with pytest.warns(ComboWarning, match="--per-source 3"):
        assert len(read(FLAT / "scored.txt")) == 6
    lines = [f"Satz {n}\t{-0.5 - rank}" for n in range(8) for rank in range(4)]
    with pytest.warns(ComboWarning, match="read as 4 lines for each source"):
        assert len(read(write("a", lines))) == 8
    random.Random(0).shuffle(lines)
    assert len(read(write("a", lines))) == 32


@pytest.mark.parametrize(
    "rows",
    [
        ["渡轮七点出发。\t渡轮七点钟出发。", "我姐姐修理旧自行车。\t我妹妹修理旧自行车。"],
        [
            "Паром отходит в семь.\tПаром уходит в семь.",
            "Сестра чинит велосипеды.\tСестра ремонтирует велосипеды.",
        ],
    ],
)
def test_beams_in_other_scripts(read, write, texts, rows):
    with pytest.warns(ComboWarning, match="2 hypotheses on each line"):
        assert texts(read(write("a", rows))) == [row.split("\t") for row in rows]


@pytest.mark.parametrize(
    "lines", [["Kapitel eins\t12", "Anhang\t40"], ["Es regnet.\tIt rains.", "Ja.\tYes."]]
)
def test_tabs_in_a_text_stay(read, write, texts, lines):
    assert texts(read(write("a", lines))) == [[line] for line in lines]


def test_a_list_beside_a_system_of_one_line_for_each_source(read, write, texts):
    write("z", ["A", "B"])
    assert texts(read(FLAT / "pred.txt", "z", per_source=3)) == [[*LISTS[0], "A"], [*LISTS[1], "B"]]


def test_quality_estimation_takes_the_flag(combo_cli):
    files = "-t", FLAT / "pred.txt", "-s", FLAT / "source.txt"
    assert len(combo_cli("qe", "predict", *files, "--per-source", 3, "-j", 1).lines) == 2


def test_rows_of_jsonl(read, write, texts):
    write("a.jsonl", [json.dumps({"source": "ST"[n // 3], "text": line}) for n, line in enumerate(LINES)])
    assert texts(read("a.jsonl", per_source=3)) == LISTS
    with pytest.raises(ComboError, match="segment 2 have different sources"):
        read("a.jsonl", per_source=2)


@pytest.mark.parametrize("command", ["combine", "rerank", "evaluate", "features"])
def test_a_whole_multiple_names_the_flag(combo_cli, command):
    side = ["-r" if command == "evaluate" else "-s", FLAT / "source.txt", "-j", 1]
    side += ["-f", "length"] if command == "features" else []
    message = combo_cli(command, FLAT / "pred.txt", *side, status=1).err
    assert "--per-source 3" in message and "--first" not in message
    combo_cli(command, FLAT / "pred.txt", *side, "--per-source", 3)


@pytest.mark.parametrize(
    ("size", "count", "message"),
    [
        (6, 2, "more than 2 for each of 2 sources"),
        (5, 3, "no multiple"),
        (2, 2, "no file has 2 lines for each"),
    ],
)
def test_a_wrong_count_is_refused(read, write, size, count, message):
    with pytest.raises(ComboError, match=message):
        read(write("a", LINES[:size]), source=FLAT / "source.txt", per_source=count)


@given(
    st.integers(2, 4).flatmap(
        lambda n: st.lists(st.lists(st.text("aß語 ", max_size=5), min_size=n, max_size=n))
    )
)
def test_any_list_is_read_back(tmp_path_factory, lists):
    lists = [["x"] * len(lists[0]), *lists] if lists else [["x", "y"]]
    path = tmp_path_factory.mktemp("flat") / "list"
    path.write_text("".join(f"{text}\t{-1.5 - n}\n" for row in lists for n, text in enumerate(row)), "utf-8")
    assert [segment.texts for segment in combo.read(path, per_source=len(lists[0]))] == lists


@pytest.mark.parametrize("name", ["out.json", "with-source.json"])
def test_sockeye(read, texts, name):
    corpus = read(SOCKEYE / name)
    assert (texts(corpus), scores(corpus), corpus.has_source) == (LISTS, SCORES, name != "out.json")


def test_sockeye_with_factors_and_an_empty_line(read, write, texts):
    first = {"factor1": "N", "score": 0.5, "scores": [[0.5, 9], [1.5, 9]], "sentence_id": 1}
    first |= {"translation": "Dům", "translations": ["Dům", "Domek"]}
    empty = {"score": float("-inf"), "sentence_id": 2, "translation": ""}
    corpus = read(write("a", [json.dumps(first), json.dumps(empty)]))
    assert (texts(corpus), scores(corpus)) == ([["Dům", "Domek"], [""]], [[-0.5, -1.5], [float("-inf")]])


def test_other_lists_of_scores_keep_their_sign(read, write):
    assert scores(read(write("a", json.dumps({"hypotheses": ["A", "B"], "scores": [0.9, 0.2]})))) == [
        [0.9, 0.2]
    ]


@pytest.mark.parametrize("kept", [[*range(50), *range(53, 60)], [0, 2, 3], [*range(90), *range(91, 110)]])
def test_first_is_not_advised_for_a_file_that_lost_a_line(read, write, kept):
    chance = random.Random(1)
    lines = ["A" * chance.randrange(5, 200) for _ in range(5 if len(kept) == 3 else 151)]
    with pytest.raises(ComboError) as caught:
        read(write("a", [lines[place] for place in kept]), references=[write("r", lines)])
    assert "--first" not in str(caught.value)
