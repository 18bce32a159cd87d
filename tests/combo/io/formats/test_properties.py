import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.base.errors import ComboError
from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.convert import write_corpus
from combo.io.formats.corpus_reader import read_corpus
from combo.io.formats.nbest_writer import nbest_line
from combo.io.formats.options import FORMATS
from combo.options.reading import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::combo.base.errors.ComboWarning")

AWKWARD = [
    *"|\"',;\t\n =:-01a<>&%é\u2028\xa0",
    "|||",
    " ||| ",
    "|0-1|",
    "0-0",
    "&amp;",
    "F0= 1",
    "WordScores",
    "Text=",
]
TEXTS = st.lists(st.sampled_from(AWKWARD), max_size=6).map("".join)
NUMBERS = st.floats(allow_nan=False)
SYNTAX = [
    *AWKWARD,
    *["\r", "\n0 ||| ", "\nH-0\t", "\nP-0\t", "\nA-1\t", "nan", "WordScores= ", "\nsource,a\n", "id", "sep="],
    *['{"text":', '{"id":', '"hypotheses":', '"features":', *"{}[]", "null", '"a"', "\\ud800", "\ufeff"],
    *["<tstset>", "<doc docid=", "</doc>", "<seg>", "<seg id=1>", "</seg>", "<ref>", "<src>", "<!--", "&#"],
]
KEYS = ["text", "id", "source", "reference", "a", "system", "score", "hypotheses", "nbest", "translation"]
KEYS += ["features", "alignment", "token_scores", "nbest_line", "language", "document"]
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | TEXTS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=4),
    max_leaves=8,
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "a"


@given(TEXTS, st.dictionaries(TEXTS, NUMBERS, max_size=3), st.none() | NUMBERS)
def test_any_nbest_line_reads_back(path, text, features, score):
    path.write_bytes(nbest_line(Segment([]), Hypothesis(text), features, score).encode())
    (segment,) = read_corpus([path])
    assert segment.hypotheses == [Hypothesis(text, "a", 0, score, features)]
    path.write_bytes(nbest_line(segment, segment.hypotheses[0], {"added": 1}, 2).encode())
    (segment,) = read_corpus([path])
    assert segment.hypotheses == [Hypothesis(text, "a", 0, 2, {**features, "added": 1})]


@pytest.mark.parametrize("format", ["jsonl", "csv", "tsv", "xml", "sgml"])
@given(rows=st.lists(st.lists(TEXTS, min_size=4, max_size=4), min_size=1, max_size=3))
def test_any_texts_read_back(path, format, rows):
    def segments():
        for index, (source, reference, a, b) in enumerate(rows):
            yield Segment([Hypothesis(a, "a"), Hypothesis(b, "b c")], source, (reference,), index)

    write_corpus(Corpus(("a", "b c"), len(rows), segments, True, 1), format, path)
    corpus = read_corpus([path])
    assert corpus.systems == ("a", "b c")
    assert [[s.source, *s.references, *(h.text for h in s.hypotheses)] for s in corpus] == rows


def reads_or_is_refused(path, format):
    try:
        corpus = read_corpus([path], options=ReadOptions(input_format=format))
    except ComboError as error:
        assert path.name in str(error)
        return
    segments = list(corpus)
    assert len(segments) == len(corpus) > 0
    assert all({h.system for h in segment.hypotheses} == set(corpus.systems) for segment in segments)
    write_corpus(corpus, "jsonl", path.with_name("out"))


@pytest.mark.parametrize("format", [None, "moses", *FORMATS[-6:]])
@given(
    content=st.binary(max_size=40)
    | st.lists(st.sampled_from(SYNTAX), max_size=20).map("".join).map(str.encode)
)
def test_any_bytes_are_read_or_refused(path, format, content):
    path.write_bytes(content)
    reads_or_is_refused(path, format)


@given(st.lists(JSON, min_size=1, max_size=3))
def test_any_json_is_read_or_refused(path, values):
    path.write_text("\n".join(map(json.dumps, values)))
    reads_or_is_refused(path, "jsonl")
