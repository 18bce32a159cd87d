"""Files as the tools themselves write them."""

import gzip
from xml.etree import ElementTree

import pytest

from combo.base.errors import ComboError
from combo.io.formats.corpus_reader import read_corpus
from combo.io.formats.nbest_writer import nbest_line
from combo.options.reading import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::combo.base.errors.ComboWarning")

LISTS = [
    "marian/*/*.expected",
    "moses/example/NBEST",
    "moses/mert-iterations/nbest.*.gz",
    "moses/promix/test.nbest.nbest*",
    "zmert/cand_database.txt",
]


@pytest.mark.parametrize("pattern", LISTS)
def test_lists_are_read_and_rewritten_field_for_field(data, pattern):
    paths = sorted((data / "nbest").glob(pattern))
    assert paths
    for path in paths:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        rows = [[field.strip() for field in line.split("|||")] for line in content.decode().splitlines()]
        found = [(segment, each) for segment in read_corpus([path]) for each in segment.hypotheses]
        for row, (segment, hypothesis) in zip(rows, found, strict=True):
            features, total = (row[2], None) if len(row) == 3 else (row[-2], float(row[-1]))
            assert hypothesis.text.split() == [word for word in row[1].split() if word[0] != "|"]
            assert list(hypothesis.features.values()) == [
                float(x) for x in features.split() if x[-1] not in ":="
            ]
            assert (segment.index, hypothesis.score) == (int(row[0]), total)
            assert nbest_line(segment, hypothesis) == " ||| ".join(row)


def test_a_list_for_the_start_of_its_reference(data):
    folder = data / "nbest/moses/europarl100"
    files = [folder / "nbest.out"], None, [folder / "reference.txt"]
    with pytest.raises(ComboError, match="--first 100"):
        read_corpus(*files)
    corpus = read_corpus(*files, ReadOptions(first=100))
    assert [len(segment.hypotheses) for segment in corpus] == [100] * 100
    assert len(corpus.engine_features["nbest"]) == 15


def test_fairseq(data):
    path = data / "nbest/fairseq/generate-test.txt"
    rows = {line.split("\t")[0]: line.split("\t")[-1] for line in path.read_text("utf-8").splitlines()}
    ids = sorted(int(key[2:]) for key in rows if key[0] == "S")
    found = [(s.id, s.source, *s.references, s.hypotheses[0].text) for s in read_corpus([path])]
    assert found == [(str(id), *(rows[f"{kind}-{id}"] for kind in "STD")) for id in ids]


def test_wmt_xml_agrees_with_an_xml_parser(data):
    path = data / "formats/wmttest2022.liv-en.all.xml"
    corpus, root = read_corpus([path]), ElementTree.parse(path)
    assert (len(corpus), len(corpus.systems), corpus.language) == (420, 5, "en")
    columns = zip(*([s.source, *s.references, *(h.text for h in s.hypotheses)] for s in corpus), strict=True)
    for tag, column in zip(
        ["src", "ref", *(f"hyp[@system='{name}']" for name in corpus.systems)], columns, strict=True
    ):
        assert list(column) == [(seg.text or "").strip(" ") for seg in root.findall(f".//{tag}//seg")]


def test_mteval_sgml_agrees_with_the_plain_text(data):
    corpus = read_corpus(sorted((data / "formats").glob("*.sgm")))
    assert (len(corpus), corpus.systems) == (3_003, ("Edinburgh", "cu-bojar-lem", "onlineB"))
    segments, folder = list(corpus), data / "combine/wmt12-cs-en/test"
    numbers = map(int, (folder / "lines.txt").read_text().split())
    plain = read_corpus([folder / "systems/uedin-wmt12.txt"], folder / "source.txt", [folder / "ref.A.txt"])
    for number, expected in zip(numbers, plain, strict=True):
        found = segments[number - 1]
        assert (found.source, found.references[0], found.hypotheses[0].text) == tuple(
            text.strip(" ") for text in (expected.source, expected.references[0], expected.hypotheses[0].text)
        )
