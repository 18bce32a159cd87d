"""The commands that train or translate read the same formats as those that combine."""

import json
from pathlib import Path
from xml.sax.saxutils import escape

import pytest

PAIRS = [
    ("Das Haus, sagt er, ist klein.", 'The house, he says, is "small".'),
    ("Der Minister liest & baut.", "The minister reads & builds."),
    ("Die Frau liest den Brief.", "The woman reads the letter."),
]
ENGINE = Path(__file__).parent.parent / "smt/frozen/phrase"


@pytest.fixture
def files(combo_cli, write):
    write("de", [pair[0] for pair in PAIRS]), write("en", [pair[1] for pair in PAIRS])
    for format in ("csv", "tsv", "xml", "sgml"):
        combo_cli("convert", "mt=de", "-s", "de", "-r", "en", "--to", format, "-o", f"set.{format}")
    write("set.jsonl", [json.dumps({"source": one, "target": other}) for one, other in PAIRS])
    write("bare.tsv", ["\t".join(pair) for pair in PAIRS])
    unit = '<tu><tuv xml:lang="de"><seg>{}</seg></tuv><tuv xml:lang="en"><seg>{}</seg></tuv></tu>'
    units = "".join(unit.format(*map(escape, pair)) for pair in PAIRS)
    write("set.tmx", f'<tmx version="1.4"><header srclang="de"/><body>{units}</body></tmx>')


WHOLE = [f"set.{format}" for format in ("csv", "tsv", "jsonl", "xml", "sgml", "tmx")]


@pytest.mark.parametrize("name", [*WHOLE, "bare.tsv"])
def test_one_file_gives_both_sides(files, combo_cli, name):
    assert combo_cli("qe", "filter", "-i", name).lines == [" ||| ".join(pair) for pair in PAIRS]
    assert combo_cli("qe", "filter", "-i", name, "--first", 1).lines == [" ||| ".join(PAIRS[0])]
    assert "3 of 3 pairs" in combo_cli("align", "train", "-i", name, "-o", "words").err


@pytest.mark.parametrize("name", WHOLE)
def test_an_engine_reads_the_source_and_a_language_model_the_target(files, combo_cli, name):
    assert combo_cli("translate", "-m", ENGINE, name).out == combo_cli("translate", "-m", ENGINE, "de").out
    assert combo_cli("lm", "train", name).out == combo_cli("lm", "train", "en").out


def test_a_table_trains_the_engine_that_its_columns_do(files, combo_cli):
    for model, text in (
        ("a", ["-s", "set.csv"]),
        ("b", ["-s", "de", "-t", "set.xml"]),
        ("c", ["-s", "de", "-t", "en"]),
    ):
        combo_cli("train", "phrase", *text, "--rounds", 0, "--classes", 0, "-j", 1, "-o", model)
    assert len({Path(model, "phrases.table").read_bytes() for model in "abc"}) == 1


def test_a_memory_can_be_read_backwards(files, combo_cli):
    lines = combo_cli("qe", "filter", "-i", "set.tmx", "--source-language", "en").lines
    assert lines == [" ||| ".join(pair[::-1]) for pair in PAIRS]


def test_one_side_is_not_taken_for_both(combo_cli, write):
    write("one.jsonl", ['{"text": "a house"}'])
    assert "holds no source text" in combo_cli("align", "train", "-i", "one.jsonl", "-o", "m", status=1).err


def test_the_filter_writes_tables_that_it_reads(files, combo_cli, write):
    write("pairs", [" ||| ".join(pair) for pair in [*PAIRS, ("Hallo Welt", "Hallo Welt")]])
    combo_cli("qe", "filter", "-i", "pairs", "-o", "kept.csv", "--dropped", "dropped.csv")
    assert Path("dropped.csv").read_text("utf-8").splitlines()[1].startswith("4,copy,")
    assert Path("kept.csv").read_text("utf-8").startswith('source,target\n"Das Haus, sagt er')
    assert combo_cli("qe", "filter", "-i", "kept.csv").lines == [" ||| ".join(pair) for pair in PAIRS]
