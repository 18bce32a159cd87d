"""Formats that Combo does not ship, written with public names only."""

import gzip
import io
import json
import sys
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import pytest

import combo
from combo import ComboError, ComboWarning, Hypothesis, Segment
from combo.core.plugins.given import given_plugin
from combo.core.plugins.registry import Entry, installed
from combo.io.formats.convert import write_corpus
from combo.io.formats.detect import output_format
from combo.io.formats.options import FORMATS, LATTICE_FORMATS
from combo.io.formats.protocol import Format
from combo.io.texts import open_pairs, open_texts
from combo.options.reading import ReadOptions
from combo.testing.formats import check_format


@dataclass
class KeyValue:
    """Lines of key=value."""

    mark: str = "="
    extensions = (".kv",)
    holds = ("ids",)

    def read(self, lines):
        for line in filter(str.strip, lines):
            key, mark, text = line.partition(self.mark)
            if not mark:
                raise ComboError("write key=value.")
            yield Segment([Hypothesis(text)], id=key)

    def write(self, segments, out):
        out.writelines(f"{each.id or each.index}{self.mark}{each.texts[0]}\n" for each in segments)


@dataclass
class Subtitles:
    """SubRip cues, known by their times."""

    extensions = (".srt",)
    holds = ("ids", "line_breaks")

    def detect(self, head, extension):
        return len(head) > 1 and " --> " in head[1]

    def read(self, lines):
        for filled, cue in groupby(lines, bool):
            if filled:
                _, times, *text = cue
                yield Segment([Hypothesis("\n".join(text))], id=times)

    def write(self, segments, out):
        out.writelines(f"{each.index + 1}\n{each.id}\n{each.texts[0]}\n\n" for each in segments)


class Greedy(KeyValue):
    """Claims every file."""

    extensions = (".plf",)

    def detect(self, head, extension):
        return True


def variant(base=KeyValue, **members):
    return type("Variant", (base,), {"__doc__": "A variant.", **members})


CUES = "1\n00:00:01,000 --> 00:00:02,000\n{}\n\n2\n00:00:03,000 --> 00:00:04,000\nBye.\n\n"


@pytest.fixture
def install(monkeypatch):
    def call(**plugins):
        for name, plugin in plugins.items():
            monkeypatch.setitem(installed().entries["format"], name, Entry(plugin, "outsider"))

    return call


@pytest.fixture
def files(write, install):
    install(kv=KeyValue, srt=Subtitles)
    write("a.kv", ["hi=Good morning to you", "bye=See you on Monday"])
    write("b.kv", ["bye=See you on Monday", "hi=Good morning to you all"])
    write("c.kv", ["hi=Good morning to you", "bye=Until later"])
    write("source.kv", ["hi=Guten Morgen", "bye=Bis Montag"])


def rows(corpus):
    return [(each.id, each.source, *each.references, *each.texts) for each in corpus]


def test_systems_source_and_references_are_lined_up_by_id(files, read):
    corpus = read("a.kv", "b.kv", source="source.kv", references=["c.kv"])
    assert corpus.systems == ("a", "b")
    assert rows(corpus) == [
        ("hi", "Guten Morgen", "Good morning to you", "Good morning to you", "Good morning to you all"),
        ("bye", "Bis Montag", "Until later", "See you on Monday", "See you on Monday"),
    ]


def test_encodings_compression_and_pipes_come_free(files, read, write, monkeypatch):
    data = gzip.compress(CUES.format("Größe\nund Maß").replace("\n", "\r\n").encode("utf-16"))
    write("film.SRT.gz", data)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    corpus = read("film.SRT.gz", "-")
    assert corpus.systems == ("film", "stdin")
    assert [each.texts for each in corpus] == [["Größe\nund Maß"] * 2, ["Bye."] * 2]


def test_an_object_serves_unregistered(read, write):
    write("a.kv", ["x:one"])
    write("source.kv", ["x:eins"])
    write("reference.txt", ["it: one"])
    format = given_plugin("format", KeyValue(":"))
    corpus = read("a.kv", source="source.kv", references=["reference.txt"], input_format=format)
    assert (corpus.systems, rows(corpus)) == (("a",), [("x", "eins", "it: one", "one")])
    write_corpus(read("a.kv", input_format=format), given_plugin("format", KeyValue("~")), "out")
    assert Path("out").read_text() == "x~one\n"


def test_a_named_format_that_cannot_tell_its_files_gets_the_source_too(files, read, write):
    write("a.out", ["x:one"])
    write("s.out", ["x:eins"])
    write("r.jsonl", ['{"text": "a one"}'])
    corpus = read("a.out", source="s.out", references=["r.jsonl"], input_format="kv:mark=:")
    assert rows(corpus) == [("x", "eins", "a one", "one")]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("bad.kv", "a=b\n\nc\nd=e\n", "^bad.kv, line 3: write key=value.$"),
        ("bad.kv", b"a=b\nc=\xff\n", "^bad.kv, line 2: not valid UTF-8"),
        ("bad.kv", "a=" + "b" * 100_001, "^bad.kv, segment 1: a text is longer than the limit"),
        ("bad.kv", "", "^bad.kv has no segments"),
        ("bad.srt", CUES.format("a\n\nstray"), "^bad.srt, line 6: cannot be read as srt: ValueError"),
        ("bad.srt", CUES.format("a") + "3\n", "^bad.srt: cannot be read as srt"),
    ],
    ids=range(6),
)
def test_faults_name_the_file_and_the_line(files, read, write, name, content, message):
    write(name, content)
    with pytest.raises(ComboError, match=message):
        read(name)


@pytest.mark.parametrize(
    "segment",
    [
        "text",
        Segment(["text"]),
        Segment([Hypothesis("a")], id=1),
        Segment([], references="abc"),
        Segment([Hypothesis("\0")]),
    ],
)
def test_misshapen_segments_are_refused(files, install, read, segment):
    install(kv=variant(read=lambda self, lines: [segment]))
    with pytest.raises(ComboError, match=r"^a\.kv: .*(must|NUL)"):
        read("a.kv")


@pytest.mark.parametrize(
    ("name", "line", "winner"),
    [
        ("list.kv", "0 ||| a ||| lm=-1 ||| -1", "moses"),
        ("rows.jsonl", '{"text": "a"}', "jsonl"),
        ("rows", '{"text": "a"}', "jsonl"),
        ("words.plf", "((('a',-1,1),),)", "plf"),
    ],
)
def test_no_file_is_taken_from_a_built_in_format(install, read, write, texts, name, line, winner):
    install(greedy=Greedy)
    with pytest.warns(ComboWarning, match=f"is read as {winner}, though greedy claims it too"):
        assert texts(read(write(name, [line]))) == [["a"]]


def test_an_extension_of_its_own_beats_a_guess_and_a_rival(files, install, read, write, texts):
    install(greedy=Greedy)
    assert texts(read(write("odd.kv", ['{"text": "a=b"}']))) == [['b"}']]


def test_two_added_formats_that_tie_are_an_error(files, install, read):
    install(rival=variant())
    with pytest.raises(
        ComboError, match=r"several formats claim a\.kv: kv, rival\. Choose with --input-format"
    ):
        read("a.kv")
    assert len(read("a.kv", input_format="rival")) == 2
    with pytest.raises(ComboError, match="Choose with --format"):
        output_format(None, "out.kv", "text", ["text"])


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        ("no_such_module:Format", "'broken' .outsider. failed to load"),
        (variant(detect=lambda self, head, extension: head[9]), "broken failed to tell .* IndexError"),
        (variant(extensions=".kv"), "broken must give its extensions as a tuple"),
        (variant(holds=("id",)), "Did you mean 'ids'"),
        (variant(__init__=lambda self, mark: 1 / 0), "'broken' .outsider. failed to load: ZeroDivision"),
    ],
)
def test_a_broken_format_stops_no_other(files, install, read, plugin, message):
    install(broken=plugin)
    with pytest.warns(ComboWarning, match=message):
        assert [each.id for each in read("a.kv")] == ["hi", "bye"]


def test_a_required_option_keeps_a_format_out_of_detection(install, read, write, texts):
    @dataclass
    class Marked:
        mark: str
        extensions = (".kv",)
        read = KeyValue.read

    install(marked=Marked)
    assert texts(read(write("a.kv", ["x:y"]))) == [["x:y"]]
    assert texts(read("a.kv", input_format="marked:mark=:")) == [["y"]]


def test_convert_says_what_is_lost_and_shifts_no_line(files, combo_cli, write):
    write("in.jsonl", [json.dumps({"id": "k", "source": "s", "text": ["one\ntwo", "other"]})])
    done = combo_cli("convert", "in.jsonl", "--to", "kv")
    assert done.out == "k=one two\n"
    assert "kv cannot hold the source, hypotheses after each system's first, line breaks" in done.err
    assert "one system's output, not 2" in combo_cli("convert", "a.kv", "b.kv", "--to", "kv", status=1).err


def test_a_failed_write_leaves_the_old_file(files, install, read):
    def fail(self, segments, out):
        out.write("half")
        raise ComboError("no room.")

    install(kv=variant(write=fail))
    before = Path("b.kv").read_bytes()
    with pytest.raises(ComboError, match="no room"):
        write_corpus(read("a.kv"), "kv", "b.kv")
    assert Path("b.kv").read_bytes() == before


def test_results_are_written_by_name_or_by_extension(files, read):
    results = list(combo.stream(read("a.kv"), jobs=1))
    for given, path in (("kv", None), (None, "best.kv.gz"), (given_plugin("format", KeyValue()), "x.csv")):
        out = io.StringIO()
        Format.of(output_format(given, path, "text", ["text", "csv"])).write_translations(results, out)
        assert out.getvalue() == "hi=Good morning to you\nbye=See you on Monday\n"


def test_an_output_keeps_its_built_in_format(install):
    install(greedy=variant(extensions=(".txt", ".csv")))
    assert [output_format(None, path, "text", ["text", "csv"]) for path in ("a.txt", "a.csv")] == [
        "text",
        "csv",
    ]


def test_training_text_is_read_in_an_added_format(files, read):
    assert next(iter(open_pairs("source.kv", "c.kv"))) == ("Guten Morgen", "Good morning to you")
    assert list(open_texts("source.kv", "source", ReadOptions())) == ["Guten Morgen", "Bis Montag"]


def test_formats_are_listed(files, combo_cli):
    listed = {line.split()[1]: line for line in combo_cli("plugins", "formats").lines[1:]}
    assert listed.keys() >= {*FORMATS, *LATTICE_FORMATS}
    assert "Lines of key=value." in listed["kv"]


@pytest.mark.parametrize("name", FORMATS)
def test_the_built_in_formats_pass_the_checker(name):
    check_format(name)


@pytest.mark.parametrize("name", LATTICE_FORMATS)
def test_the_lattice_formats_pass_the_checker(combo_cli, write, name):
    combo_cli("convert", write("in.plf", ["((('a',-0.5,1),('b',-1,1),),)"]), "--to", name, "-o", "sample")
    check_format(name, "sample")


def test_sound_formats_pass_the_checker(write):
    check_format(KeyValue())
    check_format(Subtitles(), write("sample.srt", CUES.format("Hello.")))


def split_everywhere(self, lines):
    return (Segment([Hypothesis(line.split("=")[1])], id=line.split("=")[0]) for line in lines)


def skip_empty(self, segments, out):
    KeyValue.write(self, (each for each in segments if each.texts[0]), out)


@pytest.mark.parametrize(
    ("plugin", "fault"),
    [
        (Greedy, "claims a plain text"),
        (variant(detect=lambda self, head, extension: head[1] == "x"), "IndexError"),
        (variant(read=split_everywhere), "and read back {'texts': .'x '."),
        (variant(write=skip_empty), "wrote 6 segments, and read back 5"),
        (variant(write=lambda self, segments, out: None), "wrote nothing"),
        (variant(holds=("ids", "source")), "'source': None"),
        (variant(holds=("ids", "line_breaks")), "line 2: write key=value"),
        (dataclass(variant(object, read=KeyValue.read)), "needs a sample"),
        (dataclass(variant(object)), "dataclass with a read"),
    ],
)
def test_the_checker_catches_faults(plugin, fault):
    with pytest.raises(AssertionError, match=fault):
        check_format(plugin())
