"""`convert --flat`, and the way back for the scores."""

import json
from pathlib import Path

import pytest

import combo

SOURCES = ["Ein kleines Haus.", "Die\rTür\u2028ist\x85zu.\x0c"]
LISTS = [["A house.", "A small house.", ""], ["The door\ris\x1cshut.", "The\u2028door is now shut.", "Door."]]
LONGEST = [LISTS[0][1], LISTS[1][1]]


@pytest.fixture
def files(write):
    write("source", SOURCES), write("reference", ["A little house.", "The door is closed."])
    write("lists.jsonl", [json.dumps({"hypotheses": each}) for each in LISTS])
    return "lists.jsonl", "-s", "source"


def lines(path):
    return Path(path).read_text("utf-8").splitlines()


def chosen(path, weight):
    results = combo.rerank(LISTS, SOURCES, features=f"scores:path={path},weight={weight}")
    return [each.text for each in results]


def test_parallel_files(combo_cli, files):
    assert not combo_cli("convert", *files, "-r", "reference", "--to", "text", "--flat", "-o", "flat").err
    sources = ["Ein kleines Haus.", "Die Tür ist zu."]
    assert lines("flat/source.txt") == [each for each in sources for _ in range(3)]
    assert lines("flat/reference.txt") == ["A little house."] * 3 + ["The door is closed."] * 3
    assert lines("flat/hypotheses.txt") == [*LISTS[0], "The door is shut.", "The door is now shut.", "Door."]
    assert lines("flat/testset/source.txt") == sources


def test_scores_come_back_in_the_json_of_comet_score(combo_cli, files, write):
    combo_cli("convert", *files, "--to", "text", "--flat", "-o", "flat")
    pairs = zip(lines("flat/source.txt"), lines("flat/hypotheses.txt"), strict=True)
    records = [{"src": source, "mt": text, "COMET": len(text)} for source, text in pairs]
    assert chosen(write("scores.json", json.dumps({"hypotheses.txt": records}, indent=4)), 100) == LONGEST


def test_scores_come_back_in_the_lines_of_metricx(combo_cli, files, write):
    rows = list(map(json.loads, combo_cli("convert", *files, "--to", "jsonl", "--flat").lines))
    assert rows[1] == {"id": "0", "system": "lists", "source": SOURCES[0], "hypothesis": "A small house."}
    scored = [json.dumps({**row, "prediction": 25 - len(row["hypothesis"])}) for row in rows]
    assert chosen(write("scores.jsonl", scored), -100) == LONGEST


def test_the_json_lines_read_back_as_the_systems(tmp_path):
    systems = {"a": [each[:2] for each in LISTS], "b": [each[2] for each in LISTS]}
    references = [["r1", "r2"], ["s1", "s2"], ["t1", "t2"]]
    path = tmp_path / "flat.jsonl"
    combo.convert(systems, source=SOURCES, references=references, to="jsonl", flat=True, output=path)
    corpus = combo.read(path)
    assert (corpus.systems, [each.texts for each in corpus]) == (("a", "b"), LISTS)
    assert [each.references for each in corpus] == list(zip(*references, strict=True))


def test_lists_of_different_lengths_get_no_test_set(combo_cli, files, write):
    write("lists.jsonl", [json.dumps({"hypotheses": each}) for each in (LISTS[0], ["Door."])])
    assert "from 1 to 3 hypotheses" in combo_cli("convert", *files, "--to", "text", "--flat", "-o", "f").err
    assert len(lines("f/source.txt")) == len(lines("f/hypotheses.txt")) == 4
    assert not Path("f/testset").exists()


def test_only_its_own_folder_is_replaced(combo_cli, files, write):
    command = ("convert", *files, "--to", "text", "--flat", "-o", "flat")
    combo_cli(*command), combo_cli(*command)
    write("flat/scores.json", "{}")
    assert "holds scores.json" in combo_cli(*command, status=1).err


@pytest.mark.parametrize(
    ("format", "message"), [("text", "Name a folder"), ("moses", "--to text or --to jsonl")]
)
def test_mistakes(combo_cli, files, format, message):
    assert message in combo_cli("convert", *files, "--to", format, "--flat", status=1).err
