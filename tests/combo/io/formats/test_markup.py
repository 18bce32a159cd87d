import pytest

from combo.base.errors import ComboError, ComboWarning

XML = """<?xml version="1.0" encoding="{}"?>
<!DOCTYPE dataset [<!ENTITY big "expanded"> <!ENTITY file SYSTEM "secret.txt">]>
<dataset id="t"><collection id="c"><doc id="d">
  <src lang="de"><p><seg id="1">Tür &amp; Tor</seg><seg id="2">Zwei</seg></p></src>
  <ref lang="en" translator="B"><p><seg id="1">B1</seg><seg id="2">B2</seg></p></ref>
  <ref lang="en" translator="A"><p><seg id="1">A1</seg><seg id="2">A2</seg></p></ref>
  <!-- <hyp system="old"><seg id="1">Gone</seg></hyp> -->
  <hyp system="y" lang="en"><p><seg id="2"/><seg id="1">&big; &file; &amp;lt; &#x41;&#66;</seg></p></hyp>
  <hyp lang='en' system='x'><p><seg id="1"><![CDATA[<b> &amp;]]></seg><seg id="2">
     Two
     lines
  </seg></p></hyp>
  <supplemental type="note"><p><seg id="1">Aside</seg></p></supplemental>
</doc></collection></dataset>
"""


def sgml(kind, *documents):
    body = "".join(
        f'<DOC docid="{name}" sysid="{system}">\n<p>\n'
        + "".join(f"<seg id={id}> {text} </seg>\n" for id, text in segments.items())
        + "</p>\n</doc>\n"
        for system, name, segments in documents
    )
    return f'<{kind} setid="t" srclang="any" trglang="en">\n{body}</{kind}>\n'


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16"])
def test_wmt_xml(read, write, texts, encoding):
    write("secret.txt", "Secret")
    corpus = read(write("t", XML.format(encoding).encode(encoding)))
    assert (corpus.systems, corpus.language) == (("x", "y"), "en")
    assert texts(corpus) == [["<b> &amp;", "&big; &file; &lt; AB"], ["Two lines", ""]]
    assert [(s.document, s.id, s.source, s.references) for s in corpus] == [
        ("d", "1", "Tür & Tor", ("A1", "B1")),
        ("d", "2", "Zwei", ("A2", "B2")),
    ]


def test_sgml_that_is_not_xml(read, write, texts):
    content = "<TSTSET>\n<doc docid=d sysid=a>\n<SEG id=1>AT&T < <b>5</b> &#0;</SEG>\n"
    content += "<seg id=2>Open\n<p>\n<seg id=3>End\n</DOC>"
    assert texts(read(write("t", content))) == [["AT&T < <b>5</b> &#0;"], ["Open"], ["End"]]


def test_files_are_lined_up_by_document_and_id(read, write, texts):
    write("s.sgm", sgml("srcset", ("", "d", {1: "S1", 2: "S2"}), ("", "e", {1: "S3"})))
    write("r.sgm", sgml("refset", ("ref", "e", {1: "R3"}), ("ref", "d", {1: "R1", 2: "R2"})))
    systems = [(x, "e", {1: f"{x}3"}) for x in "BA"] + [(x, "d", {2: f"{x}2", 1: f"{x}1"}) for x in "AB"]
    write("t.sgm", sgml("tstset", *systems)), write("plain", ["P1", "P2", "P3"])
    for corpus in (
        read("t.sgm", "plain", source="s.sgm", references=["r.sgm"]),
        read("plain", "t.sgm", "r.sgm", "s.sgm"),
    ):
        assert texts(corpus) == [[f"A{n}", f"B{n}", f"P{n}"] for n in (1, 2, 3)]
        assert [(s.source, *s.references) for s in corpus] == [(f"S{n}", f"R{n}") for n in (1, 2, 3)]


def test_missing_segments(read, write, texts):
    write("s.sgm", sgml("srcset", ("", "d", {1: "S1", 2: "S2"})))
    write("t.sgm", sgml("tstset", ("a", "d", {2: "A2"})))
    with pytest.warns(
        ComboWarning, match="lacks 1 of the segments of s.sgm, first segment '1' of document 'd'"
    ):
        assert texts(read("t.sgm", source="s.sgm")) == [[""], ["A2"]]
    with pytest.raises(ComboError, match=r"t\.sgm lacks 1"):
        read("x=s.sgm", references=["t.sgm"])


def test_one_sysid_in_two_files(read, write):
    for name in ("a.sgm", "b.sgm"):
        write(name, sgml("tstset", ("primary", "d", {1: "Text"})))
    assert (read("a.sgm").systems, read("a.sgm", "b.sgm").systems) == (("primary",), ("a", "b"))


def test_a_test_set_alone_is_read_as_a_system(read, write, texts):
    with pytest.warns(ComboWarning, match="its reference is read as a system"):
        assert texts(read(write("r.sgm", sgml("refset", ("ref", "d", {1: "R1"}))))) == [["R1"]]


def test_tags_that_straddle_blocks(read, write, texts):
    segments = {n: f"Text {n}" for n in range(9_000)}
    assert texts(read(write("t", sgml("tstset", ("a", "d", segments))))) == [
        [text] for text in segments.values()
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (XML.format("utf-8").partition("Zwei")[0], "line 4: the file ends inside a segment"),
        (XML.format("utf-8").partition("<!--")[0], "line 3: this <dataset> is never closed"),
        (sgml("tstset", *[("a", "d", {1: "X"})] * 2), "line 9: segment '1' of document 'd' is given twice"),
        ('<tstset>\n<seg id="1>Lost</seg>\n<seg id="2">X</seg>', "line 2: cannot read the tag"),
        ("<tstset><seg>" + "x" * 2_000_000, "longer than the limit"),
        ("<html><p>Hello</p></html>", "no segments"),
    ],
    ids=range(6),
)
def test_broken_markup(read, write, content, message):
    with pytest.raises(ComboError, match=message):
        read(write("t.xml", content))
