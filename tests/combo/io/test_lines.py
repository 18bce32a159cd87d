import bz2
import gzip
import lzma
import os
import subprocess
import sys
import threading

import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.io.binary import BLOCK
from combo.io.lines import Lines

LINES = ["Grüße aus Köln", "", "猫が好き 🐈", "the end"]
TEXT = "\n".join(LINES) + "\n"
SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")},
    **{name: TEXT.encode(name) for name in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")},
    "marked big-endian": f"\ufeff{TEXT}".encode("utf-16-be"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "no final newline": TEXT[:-1].encode(),
    "gzip": gzip.compress(TEXT.encode("utf-16")),
    "two gzip members": gzip.compress(TEXT[:5].encode()) + gzip.compress(TEXT[5:].encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
}


@pytest.mark.parametrize("encoding", [None, "cp1252"])
@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_reads_the_same(write, form, encoding):
    lines = Lines(write("a", SAVED[form]), encoding)
    assert (list(lines), list(lines), len(lines)) == (LINES, LINES, 4)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("lines", [["今天上午下雨了", "我们一起回家"], ["Добрый день", "До завтра"]])
def test_unmarked_utf16_without_latin_letters(write, lines, encoding):
    assert list(Lines(write("a", "".join(f"{line}\n" for line in lines).encode(encoding)))) == lines


@pytest.mark.parametrize("inside", ["\r", "\u2028", "\u2029", "\x85", "\f", "\v", "\x1c"])
def test_only_lf_ends_a_line(write, inside):
    assert list(Lines(write("a", f"one{inside}two\nthree\n"))) == [f"one{inside}two", "three"]


def test_block_boundaries_split_nothing(write):
    for shift in range(5):
        lines = ["x" * (BLOCK - shift), "🐈", "y"]
        assert list(Lines(write("a", "\r\n".join(lines)))) == lines
    late = "a\r" * (BLOCK // 2 + 9) + "b"
    assert list(Lines(write("a", f"{late}\nc"))) == [late, "c"]


def test_a_legacy_code_page_is_never_guessed(write):
    lines = ["plain"] * 20_000 + ["Schöne Grüße aus der Küche"]
    path = write("a.txt", "\n".join(lines).encode("cp1252"))
    with pytest.raises(ComboError, match=r"a\.txt, line 20,001: not valid UTF-8.*--encoding cp1252"):
        len(Lines(path))
    assert list(Lines(path, "cp1252")) == lines


@pytest.mark.parametrize("encoding", ["shift_jis", "euc-jp", "iso-2022-jp"])
def test_a_named_encoding(write, encoding):
    assert list(Lines(write("a", "猫が好きです\n".encode(encoding)), encoding)) == ["猫が好きです"]


def test_mixed_encodings_are_reported(write):
    with pytest.warns(ComboWarning, match="line 1 looks like UTF-8"):
        Lines(write("a", "Köln\n".encode() + "Köln\n".encode("cp1252")), "cp1252")


@pytest.mark.parametrize("name", ["klingon", "base64"])
def test_unknown_encoding(write, name):
    with pytest.raises(ComboError, match=f"no encoding named '{name}'"):
        Lines(write("a", "x"), name)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_broken_archives(write, compress):
    whole = compress("".join(f"line {n}\n" for n in range(500)).encode())
    with pytest.raises(ComboError, match="cut short"):
        len(Lines(write("a", whole[:-20])))
    with pytest.raises(ComboError, match="damaged"):
        len(Lines(write("a", whole[:30] + bytes(20) + whole[50:])))


@pytest.mark.parametrize(
    "content",
    [
        bytes(range(256)) * 9,
        bytes(999),
        b"PK\x03\x04abc",
        b"one two\nthree\0 four\n",
        b"ok\n" * BLOCK + b"\0",
    ],
    ids=["all bytes", "zeros", "zip", "stray", "late"],
)
def test_binary_files(write, content):
    with pytest.raises(ComboError, match="binary file"):
        len(Lines(write("a", content)))


def test_the_longest_line(write):
    assert len(Lines(write("a", "a\r\n" + "x" * MAX_LINE_CHARACTERS + "\r\n"))) == 2
    with pytest.raises(ComboError, match="line 2: longer than the limit of 100,000"):
        len(Lines(write("a", "a\n" + "x" * (MAX_LINE_CHARACTERS + 1) + "\n")))


def test_a_giant_line_is_refused_before_its_end_is_read(write):
    with pytest.raises(ComboError, match="line 1: longer than"):
        len(Lines(write("a", gzip.compress(b"x" * 5_000_000)[:-20])))


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(ComboError, match="no such file"):
        Lines(tmp_path / "absent")
    with pytest.raises(ComboError, match="is a folder"):
        Lines(tmp_path)


def test_a_named_pipe_can_be_read_twice_and_survives_a_fork(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    many = LINES * 9_000
    writer = threading.Thread(target=pipe.write_bytes, args=[(TEXT * 9_000).encode()])
    writer.start()
    lines = Lines(pipe)
    writer.join()
    under_way = iter(lines)
    first = next(under_way)
    if (child := os.fork()) == 0:
        same = list(lines) == many
        del lines, under_way
        os._exit(not same)
    assert os.waitpid(child, 0)[1] == 0
    assert [first, *under_way] == list(lines) == many


@pytest.mark.parametrize("path", ["-", "/dev/stdin"])
def test_standard_input_to_standard_output_in_an_ascii_locale(tmp_path, path):
    environment = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii", "TMPDIR": str(tmp_path)}
    command = [sys.executable, "-m", "combo", "convert", path, "--to", "text"]
    done = subprocess.run(command, input=SAVED["gzip"], capture_output=True, env=environment, check=True)
    assert done.stdout == TEXT.encode()
    assert not list(tmp_path.iterdir())
