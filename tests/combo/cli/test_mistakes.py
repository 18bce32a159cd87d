"""Slips that a newcomer makes on the command line."""

import csv
import json
import shutil
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "command",
    [
        "combine test/engines -o test/engines/alpha.txt",
        "combine test/engines -s test/source.txt -o test/../test/source.txt",
        "evaluate test/engines -r test/reference.txt -o test/reference.txt",
        "convert test/source.txt --to jsonl -o test/source.txt",
        "lm train test/reference.txt -o test/reference.txt",
        "qe filter -s test/source.txt -t test/reference.txt --output-source test/source.txt --output-target x",
        "qe predict -s test/source.txt -t test/reference.txt -o test/reference.txt",
    ],
)
def test_no_result_replaces_an_input(combo_cli, examples, command):
    def contents(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    shutil.copytree(examples / "test", "test")
    assert "is also an input" in combo_cli(*command.split(), status=1).err
    assert contents(Path("test")) == contents(examples / "test")


@pytest.mark.parametrize(("name", "delimiter"), [("best.csv", ","), ("best.TSV", "\t")])
def test_a_result_named_as_a_table_is_one(combo_cli, write, name, delimiter):
    texts = ["Yes, he said.", '=1+1 is "two"']
    combo_cli("combine", write("a", texts), write("b", texts), "-s", write("de", ["Ja", "Zwei"]), "-o", name)
    with Path(name).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter=delimiter))
    assert list(rows[0]) == ["id", "source", "text", "system", "confidence", "margin", "issues", "risk"]
    assert [row["text"] for row in rows] == [texts[0], f"'{texts[1]}"]
    assert combo_cli("combine", name).lines == texts


def test_a_name_that_promises_another_format_draws_a_warning(combo_cli, write):
    assert "best.xlsx is written as text" in combo_cli("combine", write("a", ["Yes"]), "-o", "best.xlsx").err
    assert combo_cli("combine", "a", "-o", "best.xlsx", "--format", "text").err == ""
    assert combo_cli("combine", "a", "-o", "best.csv.de").err == ""


def test_the_ids_of_documents_stay_text(combo_cli, write):
    table = write("t.csv", ["document,id,mt", "a,1,Yes", "b,1,No"])
    lines = combo_cli("combine", table, "--format", "jsonl").lines
    assert [json.loads(line)["id"] for line in lines] == ["1", "1"]


@pytest.mark.parametrize("command", ["combine", "evaluate"])
def test_a_file_in_another_order_draws_a_warning(combo_cli, write, command):
    lines = ["word " * (1 + number * 7 % 30) for number in range(60)]
    given = write("a", lines), write("b", [f"{line}too" for line in lines]), "-r", write("ref", lines)
    assert " near line " not in combo_cli(command, *given).err
    assert "shifted slips near line 1:" in combo_cli(command, *given, write("shifted", [*lines[1:], "x"])).err


def test_a_way_of_training_is_described_under_its_own_name(combo_cli):
    shown = combo_cli("plugins", "hiero").out
    assert shown.startswith("combo train hiero:") and "min_count" in shown


def test_the_folder_of_a_moses_model_is_told_from_its_file(combo_cli, examples):
    error = combo_cli("translate", "-m", examples / "moses", examples / "moses/source.txt", status=1).err
    assert "a moses.ini or" in error
