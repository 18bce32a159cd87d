"""A format that Combo does not ship, through every command that reads or writes translations."""

import sys
from pathlib import Path

import pytest

MODULE = """
from dataclasses import dataclass
from combo import Hypothesis, Segment

@dataclass
class Keys:
    extensions = (".kv",)
    holds = ("ids",)

    def read(self, lines):
        for line in lines:
            key, _, text = line.partition("=")
            yield Segment([Hypothesis(text)], id=key)

    def write(self, segments, out):
        out.writelines(f"{each.id}={each.texts[0]}\\n" for each in segments)
"""
KEYS = "keyed_lines:Keys"


@pytest.fixture(autouse=True)
def _files(combo_cli, write, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    write("keyed_lines.py", MODULE)
    write("a.kv", ["hi=Good morning", "bye=See you on Monday"])
    write("b.kv", ["bye=See you on Monday", "hi=Good morning"])
    write("c.kv", ["hi=Nice dawn", "bye=Until Monday"])
    write("source.kv", ["hi=Guten Morgen", "bye=Bis Montag"])


@pytest.mark.parametrize("command", ["combine", "rerank"])
def test_combining(combo_cli, command):
    done = combo_cli(command, "a.kv", "b.kv", "c.kv", "--input-format", KEYS, "--format", KEYS)
    assert sorted(done.lines) == ["bye=See you on Monday", "hi=Good morning"]


def test_lists_are_refused_where_the_format_holds_none(combo_cli):
    done = combo_cli("combine", "a.kv", "--input-format", KEYS, "--format", KEYS, "--nbest", "2", status=1)
    assert "one translation of each segment" in done.err


def test_an_output_with_the_extension_of_the_input_format_keeps_its_keys(combo_cli):
    combo_cli("combine", "a.kv", "--input-format", KEYS, "-o", "best.kv")
    assert Path("best.kv").read_text() == Path("a.kv").read_text()


def test_an_outside_engine(combo_cli):
    engine = "loud=command:run=tr a-z A-Z"
    done = combo_cli("translate", "source.kv", "--input-format", KEYS, "--engine", engine, "--format", KEYS)
    assert done.lines == ["hi=GUTEN MORGEN", "bye=BIS MONTAG"]


def test_a_trained_engine(combo_cli, write):
    write("de", ["Guten Morgen", "Bis Montag"] * 20)
    write("en", ["Good morning", "Until Monday"] * 20)
    combo_cli("train", "phrase", "-s", "de", "-t", "en", "-o", "model", "--rounds", "0", "--classes", "0")
    done = combo_cli("translate", "source.kv", "--input-format", KEYS, "-m", "model", "--format", KEYS)
    assert done.lines == ["hi=Good morning", "bye=Until Monday"]
