"""Each format, saved in ordinary ways, gives each command the result that plain text gives."""

import gzip
import json
import lzma
from pathlib import Path

import pytest

from combo.io.formats.options import FORMATS, LIST_FORMATS

SAVED = {
    "": str.encode,
    ".gz": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-8-sig")),
    ".xz": lambda text: lzma.compress(text.removesuffix("\n").encode("utf-16")),
}
ONE_SYSTEM = (*LIST_FORMATS, "text", "fairseq")


def last(count, table):
    """Its last columns. XML and SGML add their own ids before those."""
    return [line.split("\t")[-count:] for line in table.lines]


def results(combo_cli, systems, one, folder):
    source, reference = ("-s", folder / "source.txt"), ("-r", folder / "reference.txt")
    given = (*systems, *source, "-j", 1)
    combo_cli("tune", *given, *reference, "--method", "mbr", "-o", "model")
    return {
        "combine": combo_cli("combine", *given).out,
        "splice": combo_cli("combine", *given, "--method", "flexible").out,
        "rerank": combo_cli("rerank", *given, "-m", "model").out,
        "features": last(8, combo_cli("features", *given, "-f", "checks", "-f", "length", "--format", "tsv")),
        "evaluate": combo_cli("evaluate", *given, *reference, "--metric", "chrf").out,
        "convert": last(3, combo_cli("convert", *systems, "--to", "tsv")),
        "qe": combo_cli("qe", "predict", *source, "-t", one, "-j", 1).out,
    }


@pytest.mark.parametrize("format", FORMATS)
def test_every_command_reads_it_as_plain_text(combo_cli, examples, format):
    folder = examples / "test"
    files, saved = sorted((folder / "engines").iterdir())[:3], []
    for file, (suffix, encode) in zip(files, SAVED.items(), strict=True):
        text = combo_cli("convert", file, "--to", format).out
        saved.append(Path(f"{file.stem}.{'txt' if format in ONE_SYSTEM else format}{suffix}"))
        saved[-1].write_bytes(encode(text))
    found, expected = (results(combo_cli, each, each[-1], folder) for each in (saved, files))
    assert found == expected


@pytest.mark.parametrize(
    "command",
    [
        "combine a.txt -s a.txt --format",
        "features a.txt -f length --format",
        "convert a.txt --to",
        "qe predict -s a.txt -t a.txt --format",
        "translate -m model a.txt --format",
    ],
)
def test_a_jsonl_record_is_one_line_to_any_reader(combo_cli, write, command):
    text = "a\u2028b\u2029c\x85d"
    write("a.txt", [text])
    Path("model").symlink_to(Path(__file__).parents[1] / "smt/frozen/phrase")
    (line,) = combo_cli(*command.split(), "jsonl").out.splitlines()
    assert repr(text) in repr(json.loads(line))
