"""Training and applying, through the command and the functions behind it."""

import json
import pickle
import random
import shutil
from pathlib import Path

import numpy as np
import pytest

from combo import ComboError, ComboWarning
from combo.base.limits import MAX_ALIGNED_TOKENS
from combo.core.plugins.registry import installed
from combo.io.bitext import Bitext
from combo.models.align import text
from combo.models.align.evaluate import evaluate
from combo.models.align.links import Marked, read_links
from combo.models.align.model import load
from combo.models.align.word_model_training import train
from combo.testing import check_aligner
from helpers import translations

ALIGNERS = ["ibm1", "diagonal", "hmm"]
FROZEN = Path(__file__).parent / "frozen"


def cipher(count, length=8, seed=0):
    """Pairs in which s7 translates as t7 and the first two words change places, with their true links."""
    rng, pairs, gold = random.Random(seed), [], []
    for _ in range(count):
        words = rng.sample(range(40), length) if length <= 40 else rng.choices(range(40), k=length)
        order = [1, 0, *range(2, length)]
        pairs.append((" ".join(f"s{word}" for word in words), " ".join(f"t{words[i]}" for i in order)))
        gold.append(sorted((i, j) for j, i in enumerate(order)))
    return pairs, gold


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("align") / "model"
    train(cipher(300)[0]).save(path)
    return path


@pytest.fixture
def sides(write):
    def files(pairs):
        return "-s", write("s", [pair[0] for pair in pairs]), "-t", write("t", [pair[1] for pair in pairs])

    return files


@pytest.mark.parametrize("aligner", ALIGNERS)
def test_a_saved_model_aligns_new_pairs(combo_cli, sides, aligner):
    combo_cli("align", "train", *sides(cipher(300)[0]), "--aligner", aligner, "-o", "m")
    pairs, gold = cipher(20, seed=1)
    lines = combo_cli("align", "apply", "-m", "m", *sides(pairs)).lines
    assert lines == [" ".join(f"{i}-{j}" for i, j in links) for links in gold]
    plugin = installed().create("aligner", f"{aligner}:model=m")
    assert plugin(*(side.split() for side in pairs[0])) == gold[0]
    check_aligner(plugin)
    assert next(iter(translations(load("m"), "S7"))) == "t7"
    assert translations(load("m"), "t7", backward=True)["s7"] > 0.8


@pytest.mark.parametrize("aligner", ALIGNERS)
def test_workers_change_no_bit(aligner, tmp_path, monkeypatch):
    pairs, _ = cipher(300)
    whole = train(pairs, aligner)
    monkeypatch.setattr(text, "SHARD_CHARACTERS", 2000)
    for jobs in (1, 3):
        train(iter(pairs), aligner, jobs=jobs).save(tmp_path / str(jobs))
    for file in (tmp_path / "1").iterdir():
        assert file.read_bytes() == (tmp_path / "3" / file.name).read_bytes()
    sharded = load(tmp_path / "1")
    assert translations(sharded, "s3") == pytest.approx(translations(whole, "s3"), abs=1e-4)
    assert list(sharded.apply(pairs, jobs=1)) == list(
        pickle.loads(pickle.dumps(sharded)).apply(pairs, jobs=3)
    )


def test_unknown_words_are_linked_by_place_and_by_spelling(folder):
    pairs = [("s1 s2 s3 Xaver s4", "t2 t1 t3 Yves t4"), ("s1 s2 s3 Ulm Bonn s4", "t2 t1 t3 Bonn Ulm t4")]
    first, second = load(folder).align(pairs)
    assert first == [(0, 1), (1, 0), (2, 2), (3, 3), (4, 4)]
    assert {(3, 4), (4, 3)} <= set(second)


def test_scores_prefer_the_translation(combo_cli, sides, folder):
    pairs = [("s1 s2 s3 s4", target) for target in ("t2 t1 t3 t4", "t4 t2 t3 t1", "t5 t6 t7 t8", "")]
    lines = combo_cli("align", "apply", "-m", folder, *sides(pairs), "--scores").lines
    scores = np.array([line.split("|||")[1].split() for line in lines], float)
    assert scores.shape == (4, 2)
    assert (np.diff(scores, axis=0) < 0).all()


def test_bad_lines_are_named_and_nothing_shifts(combo_cli, sides, monkeypatch):
    monkeypatch.setattr(text, "SHARD_CHARACTERS", 2000)
    pairs, gold = cipher(200)
    pairs[1], pairs[150], pairs[199] = ("", "t1"), ("s1", " "), ("s1", "")
    pairs[70], pairs[90] = ("s1 " * (MAX_ALIGNED_TOKENS + 1), "t1"), ("<s> s1 </s>", "<unk> t1 |||")
    trained = combo_cli("align", "train", *sides(pairs), "--tokenized", "-o", "m")
    applied = combo_cli("align", "apply", "-m", "m", *sides(pairs))
    assert "196 of 200 pairs" in trained.err
    for err in (trained.err, applied.err):
        assert "an empty side in 3 pairs (lines 2, 151, 200)" in err
        assert "2,000 tokens on a side in 1 pair (line 71)" in err
        assert "1 pair (line 91): read as an ordinary word" in err
    assert [number for number, line in enumerate(applied.lines) if not line] == [1, 70, 150, 199]
    assert applied.lines[198] == " ".join(f"{i}-{j}" for i, j in gold[198])


def test_paragraphs(folder):
    pairs, gold = cipher(1, length=1000)
    for model in load(folder), train(cipher(300)[0] + pairs):
        assert evaluate(model.align(pairs), [Marked(gold[0], gold[0])]).aer < 1
    noise = [(pairs[0][0], "t1"), (pairs[0][0], "x " * 1000), ("s1", pairs[0][1])]
    assert np.isfinite([scores for _, scores in load(folder).apply(noise)]).all()


def test_text_is_read_as_in_training(combo_cli, write):
    joined = write("j", ["Das Haus, 5\xa0m. ||| The <a href='x'>house"])
    for flags, words, shown in [
        ((), {"das", "haus", ","}, "Das Haus , 5 m . ||| The <a&#32;href='x'> house"),
        (("--keep-case",), {"Das", "Haus"}, "Das Haus , 5 m . |||"),
        (("--tokenized",), {"Haus,", "5\xa0m."}, "Das Haus, 5\xa0m. ||| The <a href='x'>house"),
        (("--tokenized", "--lowercase"), {"haus,"}, "Das Haus, 5\xa0m. |||"),
    ]:
        combo_cli("align", "train", "-i", joined, *flags, "-o", "m")
        assert words <= set(load("m").words)
        assert combo_cli("align", "apply", "-m", "m", "-i", joined, "--tokens").out.startswith(shown)


def test_a_word_unknown_as_written_is_sought_without_case_and_accents():
    model = train([("tres", "very"), ("ou", "or"), ("où", "where")], tokenized=True)
    assert [list(translations(model, word)) for word in ("Très", "Où", "non")] == [["very"], ["where"], []]


def test_text_unlike_the_training_text_draws_a_warning(folder):
    with pytest.warns(ComboWarning, match="swapped"):
        list(load(folder).align([pair[::-1] for pair in cipher(5)[0]]))
    with pytest.warns(ComboWarning, match="does not know 100%"):
        list(load(folder).align([("a b c", "d e f")] * 10))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("train -s s -o m", "-s SOURCE -t TARGET"),
        ("train -s s -t short -o m", "short has 1 line but s has 2"),
        ("train -s s -t blank -o m", "no pair to train on in s and blank"),
        ("train -s s -t s -o s", "s is a file"),
        ("train -s s -t s -o m --aligner hm", "Did you mean 'hmm'"),
        ("train -s s -t s -o m --aligner ibm1:iterations=0", "ibm1: iterations must be at least 1"),
        ("train -s s -t s -o m --aligner hmm:threshold=2", "between 0 and 1"),
        ("apply -s s -t s -m m", "m is not a model"),
        ("symmetrize s s --method grow-diag-finl", "Did you mean 'grow-diag-final'"),
    ],
)
def test_mistakes(combo_cli, write, arguments, message):
    write("s", ["a", "b"]), write("short", ["a"]), write("blank", ["", ""])
    assert message in combo_cli("align", *arguments.split(), status=1).err
    assert not Path("m").exists()


def test_mistakes_in_python(folder):
    with pytest.raises(ComboError, match=r"zip\(sources, targets\)"):
        train(["ab", "cd"])
    with pytest.raises(ComboError, match="trained for the aligner hmm"):
        installed().create("aligner", f"ibm1:model={folder}")


@pytest.mark.parametrize("name", ["lexicon.npz", "tables.npz", "words.json"])
@pytest.mark.parametrize("emptied", [False, True])
def test_damage_is_reported(folder, tmp_path, name, emptied):
    file = Path(shutil.copytree(folder, tmp_path / "m")) / name
    if not emptied:
        file.write_bytes(file.read_bytes()[:50])
    elif name == "words.json":
        file.write_text("[]")
    else:
        np.savez(file)
    with pytest.raises(ComboError, match="is damaged"):
        load(file.parent)


@pytest.mark.parametrize("aligner", ALIGNERS)
def test_frozen_models_give_the_same_output(aligner):
    expected = json.loads((FROZEN / "expected.json").read_text())[aligner]
    for (links, scores), (known, values) in zip(
        load(FROZEN / aligner).apply(Bitext(FROZEN / "pairs.txt")), expected, strict=True
    ):
        assert " ".join(f"{i}-{j}" for i, j in links) == known
        assert scores == pytest.approx(values, abs=1e-3)


def test_each_model_beats_the_simpler_one_on_real_text(data):
    hansards = data / "align" / "hansards"
    dev = list(Bitext(hansards / "dev.en", hansards / "dev.fr"))
    pairs = [*dev, *Bitext(hansards / "train.en.gz", hansards / "train.fr.gz", first=10_000)]
    gold = list(read_links([hansards / "dev.en-fr.gold"])[0])
    ibm1, diagonal, hmm = (
        evaluate(train(pairs, aligner, tokenized=True).align(dev, "intersection"), gold).aer
        for aligner in ALIGNERS
    )
    assert hmm + 5 < diagonal < ibm1 - 5 < 30
