"""Two outputs that are one file are refused before any work, and numbers out of range are usage errors."""

import os
import subprocess
import sys

import pytest

import combo

PAIRS = ("-s", "missing.de", "-t", "missing.en")
"""The inputs do not exist, so any work would end in another error."""


@pytest.mark.parametrize(
    "twin", ["x.html", "./x.html", "folder/../x.html", "soft.html", "hard.html", "here/x.html"]
)
@pytest.mark.parametrize(
    ("command", "one", "other"),
    [
        (("combine", "missing"), "-o", "--report"),
        (("rerank", "missing"), "-o", "--report"),
        (("tune", "missing"), "-o", "--report"),
        (("evaluate", "missing"), "-o", "--report"),
        (("translate", "missing", "--engine", "e=command:run=cat"), "-o", "--cache"),
        (("qe", "predict", *PAIRS), "-o", "--report"),
        (("qe", "filter", *PAIRS), "--output-source", "--output-target"),
        (("qe", "filter", *PAIRS), "-o", "--dropped"),
        (("grammar", "select", "--known", "missing", *PAIRS), "-o", "--dropped"),
    ],
)
def test_two_names_of_one_file(combo_cli, write, tmp_path, command, one, other, twin):
    old = write("x.html", "old")
    (tmp_path / "folder").mkdir()
    (tmp_path / "soft.html").symlink_to("x.html")
    (tmp_path / "here").symlink_to(".")
    os.link(old, "hard.html")
    assert "two outputs have the same name" in combo_cli(*command, one, "x.html", other, twin, status=1).err
    assert old.read_text() == "old"


@pytest.mark.parametrize("inner", [("--report", "out/r.html"), ("--cache", "out/replies")])
def test_an_output_inside_the_output_folder(combo_cli, inner):
    assert "lies inside it" in combo_cli("tune", "missing", "-o", "out", *inner, status=1).err


def test_a_report_where_standard_output_goes(write, tmp_path):
    command = [sys.executable, "-m", "combo", "combine", write("a", ["x"]), "--report", tmp_path / "r.html"]
    with (tmp_path / "r.html").open("w") as out:
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "--report and standard output" in done.stderr


def test_outputs_that_only_look_alike(combo_cli, write):
    pairs = ("qe", "filter", "-s", write("de", ["Ein Haus."]), "-t", write("en", ["A house."]))
    combo_cli(*pairs, "--output-source", os.devnull, "--output-target", os.devnull, "--dropped", "-")
    combo_cli(*pairs, "-o", "kept", "--dropped", "kept.tsv")
    assert "same name" in combo_cli(*pairs, "--dropped", "-", status=1).err


def test_python_refuses_them_too(tmp_path):
    with pytest.raises(combo.ComboError, match="output= and dropped= are both"):
        combo.filter_pairs("de", "en", output=tmp_path / "x", dropped=f"{tmp_path}/./x")
    with pytest.raises(combo.ComboError, match="two systems are named '1'"):
        combo.convert({1: ["a"], "1": ["b"]}, to="text", output=tmp_path / "out")


def test_engines_do_not_run_for_a_folder_that_cannot_hold_them(combo_cli, write, tmp_path, monkeypatch):
    """As on a disk that does not tell capitals from small letters."""
    monkeypatch.setattr("combo.io.formats.text_writer._file_of", lambda system: f"{system.lower()}.txt")
    engines = ("--engine", "a=command:run=tee ran", "--engine", "A=command:run=tee ran")
    refused = combo_cli("translate", write("source", ["x"]), *engines, "-o", "out", status=1)
    assert "the systems A and a would both be a.txt" in refused.err
    assert [path.name for path in tmp_path.iterdir()] == ["source"]


def test_one_file_of_scores_for_two_systems(combo_cli, write):
    write("scores/a.new.txt", ["1"])
    systems = write("a.txt", ["x"]), write("a.new.txt", ["y"])
    refused = combo_cli("tune", *systems, "--scores", "scores", "-o", "model", status=1)
    assert "the scores of both a and a.new" in refused.err


@pytest.mark.parametrize(
    "command",
    [
        *(f"{command} x --nbest 0" for command in ("combine", "rerank", "translate", "lattice nbest")),
        *(f"lattice prune x {flag}" for flag in ("--edges 0", "--beam -1", "--posterior 2", "--lm-states 0")),
        *(f"lattice tune x {flag} -1" for flag in ("--restarts", "--seed")),
        *(f"grammar filter x {flag} -1" for flag in ("--top", "--min-count", "--rare-labels")),
        *(f"grammar select --known x -i x {flag} 0" for flag in ("--enough", "--max-tokens")),
        "grammar stats x --top -1",
        "grammar coarsen x --labels 0",
        "grammar draw x -m x --rank 10001",
        "qe predict --worst 0",
    ],
)
def test_a_number_out_of_range_is_a_usage_error(combo_cli, command):
    assert command.split()[-2] in combo_cli(*command.split(), status=2).err
