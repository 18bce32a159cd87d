import gzip
import json
import tracemalloc
from collections import deque

import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.io.formats.corpus_reader import read_corpus


def test_plain_files(read, write):
    write("b.txt", ["B one", "B two"]), write("a.txt", ["A one", ""])
    write("s", ["eins", ""]), write("r", ["", "Two"])
    corpus = read("b.txt", "a.txt", source="s", references=["r", "s"])
    assert (corpus.systems, len(corpus), corpus.has_source, corpus.reference_count) == (
        ("a", "b"),
        2,
        True,
        2,
    )
    assert [
        (s.index, s.source, s.references, [(h.system, h.text) for h in s.hypotheses]) for s in corpus
    ] == [
        (0, "eins", ("", "eins"), [("a", "A one"), ("b", "B one")]),
        (1, "", ("Two", ""), [("a", ""), ("b", "B two")]),
    ]


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        (["Claude-3.5", "GPT-4.txt.gz", "out.de"], ("Claude-3.5", "GPT-4", "out.de")),
        (["x/run/out.txt", "y/run/out.txt", "z.txt"], ("x/out", "y/out", "z")),
        (["a.txt", "a.txt", "./a.txt"], ("a", "a#2", "a#3")),
        (["a.txt", "a.hyp"], ("a.hyp", "a.txt")),
        (["lr=0.1.txt"], ("lr=0.1",)),
    ],
)
def test_names_do_not_hang_on_order(read, write, arguments, names):
    for path in arguments:
        write(path, gzip.compress(b"Text\n") if path.endswith(".gz") else "Text\n")
    assert read(*arguments).systems == read(*reversed(arguments)).systems == names


def test_given_names(read, write, texts):
    write("a.txt", "One"), write("d/b.txt", "Two")
    corpus = read("z=a.txt", "run=d")
    assert (corpus.systems, texts(corpus)) == (("run/b", "z"), [["Two", "One"]])
    with pytest.raises(ComboError, match="two systems are named 'z'"):
        read("z=a.txt", "z=d/b.txt")


def test_a_folder_leaves_out_hidden_files_and_the_source(read, write):
    for name in ("a.txt", "b.txt", ".DS_Store", "source.txt", "old/c.txt"):
        write(f"d/{name}", "Text")
    assert read("d", source="d/source.txt").systems == ("a", "b")
    write("e/.hidden", "x")
    with pytest.raises(ComboError, match="holds no system's file"):
        read("e")


def test_different_counts_name_the_drift_and_write_nothing(combo_cli, write, tmp_path):
    lines = ["Word " * (1 + n * n % 23) for n in range(1_998)]
    write("google.txt", lines), write("deepl.txt", lines[:411] + lines[412:])
    outcome = combo_cli("convert", "deepl.txt", "google.txt", "--to", "csv", "-o", "out.csv", status=1)
    assert outcome.err.startswith("error: ")
    assert "deepl.txt has 1,997 lines" in outcome.err and "google.txt has 1,998" in outcome.err
    assert outcome.err.endswith("They seem to drift apart near line 412.\n")
    assert not (tmp_path / "out.csv").exists()


def test_first_takes_the_start_of_every_input(read, write, texts):
    lines = ["A" * (1 + n * n % 23 * 5) for n in range(40)]
    write("a", lines[:30]), write("r", lines)
    with pytest.raises(ComboError, match=r"a seems to stop early.*--first 30"):
        read("a", references=["r"])
    assert texts(read("a", references=["r"], first=30)) == [[line] for line in lines[:30]]
    assert len(read("a", first=99)) == 30


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("X\n\n \n", "Y", [["X", "Y"]]),
        ("X\n\n", "Y\n\n\n", [["X", "Y"]]),
        ("X\n\n\n", "Y\nZ\n", [["X", "Y"], ["", "Z"]]),
        ("X\n\n", "Y\n\n", [["X", "Y"], ["", ""]]),
    ],
)
def test_blank_lines_at_the_end(read, write, texts, a, b, expected):
    assert texts(read(write("a", a), write("b", b))) == expected


def test_nothing_to_read(read, write):
    with pytest.raises(ComboError, match="has no segments"):
        read(write("a", ""))
    with pytest.raises(ComboError, match="nothing to read"):
        read()
    with pytest.raises(ComboError, match="must be a list"):
        read_corpus(["a"], references="r.txt")


@pytest.mark.parametrize(
    "lines",
    [
        ["Yes, please", "No, thanks", "Well, maybe"],
        ["Source, reference", "Salt, pepper"],
        ["Name\tAge", "Next line"],
        ["{0} files were copied", "{name} left"],
        ['{"a": 1} is an object', "Second", "Third"],
        ["<b>Bold</b> text", "<p>Paragraph</p>"],
        ["<doc> is a tag", "<seg>too</seg>"],
        ["Home ||| About ||| 3", "Left ||| Right"],
        ["2024 ||| A good year", "Next", "Last"],
        ["H-1 is a visa", "S-3 is a form"],
        ["BZh9 is not an archive"],
        ["[1] A note", '"Quoted"', "42"],
    ],
)
def test_prose_is_not_mistaken_for_a_format(read, write, texts, lines):
    assert texts(read(write("a.txt", lines))) == [[line] for line in lines]


def test_the_format_can_be_forced(read, write, texts):
    line = "0 ||| A ||| 1"
    assert texts(read(write("a", line), input_format="text")) == [[line]]
    with pytest.raises(ComboError, match="Did you mean 'moses'"):
        read("a", input_format="mozes")


def test_given_source_and_references_replace_a_files_own(read, write):
    (
        write("t.csv", "source,reference,a\nS,R,A\n"),
        write("u.jsonl", '{"source": "S2", "references": ["P", "Q"]}'),
    )
    (segment,) = read("t.csv", source="u.jsonl", references=["u.jsonl", write("r", "R2")])
    assert (segment.source, segment.references) == ("S2", ("P", "Q", "R2"))
    with pytest.raises(ComboError, match=r"several texts: a, b.*--reference-column"):
        read("r", references=[write("v.csv", "a,b\nX,Y\n")])


def test_files_of_one_test_set_share_their_reference(read, write):
    write("a.csv", "source,reference,mt\nS,R,A\n"), write("b.csv", "source,reference,mt\nT,R,B\n")
    with pytest.warns(ComboWarning, match="different sources for segment 1"):
        corpus = read("b.csv", "a.csv")
    assert (corpus.systems, [(s.source, s.references) for s in corpus]) == (("a", "b"), [("S", ("R",))])


def test_many_systems_and_too_many(read, write):
    for number in range(1_000):
        write(f"d/{number}", "Text")
    assert len(next(iter(read("d"))).hypotheses) == 1_000
    with pytest.raises(ComboError, match="limit of 1,000 systems"):
        read("d", write("extra", "Text"))


def test_a_file_that_shrinks_is_noticed(read, write):
    corpus = read(write("a", ["One", "Two"]))
    write("a", ["One"])
    with pytest.raises(ComboError, match="changed while"):
        list(corpus)


WORDS = "Some words of a sentence " * 16
RECORDS = {
    "a.txt": ("", lambda n: WORDS),
    "a.nbest": ("", lambda n: f"{n ^ 1} ||| {WORDS} ||| F0= -1 ||| -1"),
    "a.jsonl": ("", lambda n: json.dumps({"id": n, "text": WORDS})),
    "a.csv": ("id,a\n", lambda n: f"{n},{WORDS}"),
    "a.sgm": ("<tstset>\n", lambda n: f'<seg id="{n}">{WORDS}</seg>'),
}


@pytest.mark.parametrize("name", RECORDS)
def test_memory_does_not_grow_with_the_file(read, write, name):
    def peak(count):
        head, record = RECORDS[name]
        write(name, head + "\n".join(map(record, range(count))))
        tracemalloc.start()
        deque(read(name), maxlen=0)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    small = peak(600)
    assert peak(3_000) < small + 300_000
