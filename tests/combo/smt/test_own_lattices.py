"""Engines that are trained to make lattices of their input. The sentences were written for the project."""

import re

import pytest

pytestmark = pytest.mark.filterwarnings("ignore::combo.base.errors.ComboWarning")

QUICK = ("--rounds", 0, "--classes", 0, "-j", 1, "-o", "m")


@pytest.fixture
def corpus(examples):
    return "-s", examples / "corpus" / "train.de", "-t", examples / "corpus" / "train.en"


def test_an_unknown_compound_is_translated_by_its_parts(combo_cli, corpus, write):
    source = write("in.de", ["<p>Die Frau liest am Abend die <b>Stadtzeitung</b>.</p>", "<br/>"])
    for options, expected in ((["--no-split-compounds"], {"Stadtzeitung"}), ((), {"city", "newspaper"})):
        combo_cli("train", "phrase", *corpus, *options, *QUICK)
        sentence, tag = combo_cli("translate", "-m", "m", source).lines
        assert expected <= set(re.fullmatch(r"<p>The .*<b>(.*)</b>.*\.</p>", sentence)[1].split())
        assert tag == "<br/>"


@pytest.mark.parametrize("labels", ["tags", "classes"])
def test_rules_reorder_for_a_search_that_cannot(combo_cli, corpus, examples, labels):
    trees = ("--source-trees", examples / "corpus" / "train.de.trees")
    references = corpus[3].read_text("utf-8").splitlines()

    def right(*options):
        combo_cli("train", "phrase:phrase_length=2,distortion_limit=0", *corpus, *trees, *options, *QUICK)
        found = combo_cli("translate", "-m", "m", corpus[1], *trees, "-j", 1, "--first", 100).lines
        return sum(map(str.__eq__, found, references))

    assert right("--reorder", labels) > right()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["phrase", "--reorder", "words"], "Choose from: classes, tags"),
        (["phrase", "--reorder", "tags"], "--source-trees"),
        (["hiero", "--reorder", "classes"], "for phrase-based engines"),
    ],
)
def test_refusals(combo_cli, corpus, arguments, message):
    assert message in combo_cli("train", *arguments, *corpus, *QUICK, status=1).err
