import bz2
import gzip
import json
import lzma
import shutil
from pathlib import Path

import kenlm
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.models.lm._memo import LmMemo
from combo.models.lm.interpolation import best_weights
from combo.models.lm.opening import open_lm
from combo.models.lm.tokenizer import Tokenizer

KINDS = ["pets.arpa", "banks.arpa.gz", "classes", "mixed"]
FROZEN = Path(__file__).parent / "frozen"
ARPA = (
    b"\\data\\\nngram 1=5\nngram 2=2\n\n\\1-grams:\n-2\t<unk>\t0\n-99\t<s>\t-0.5\n-1\t</s>\t0\n-0.5\ta\t-0.25\n"
    b"-1.5\tb\t0\n\n\\2-grams:\n-0.25\t<s> a\n-0.75\ta b\n\n\\end\\\n"
)
WORDS = st.lists(st.sampled_from(["The", "cat", "market", "eats", "opens", "fish", ".", "new"]), max_size=7)


def test_scores_worked_out_by_hand(combo_cli, write):
    write("m", ARPA), write("text", ["a b", "", "<s> a z </s>"])
    done = combo_cli("lm", "score", "text", "-m", "m", "--lines")
    assert done.lines == ["-2.0000\t2\t0\t4.64159", "-1.5000\t0\t0\t31.6228", "-3.5000\t2\t1\t14.678"]
    assert "text: 1 line empty, and scored as a sentence with no words (line 2)" in done.err
    assert "reserved, and left out (line 3)" in done.err
    total = combo_cli("lm", "score", "text", "-m", "m").lines[1]
    assert total == f"text\t10\t{10 ** (4.75 / 6):.6g}\t3\t4\t1\t-7.0000"


def test_a_foreign_model_scores_as_in_kenlm(combo_cli, data):
    path, text = data / "lm/multi30k-first1000.en.o3.arpa", data / "multi30k/val.en"
    done, model = combo_cli("lm", "score", text, "-m", path, "--lines"), kenlm.Model(str(path))
    expected = [model.score(line) for line in text.read_text().splitlines()]
    assert [float(line.split()[0]) for line in done.lines] == pytest.approx(expected, abs=1e-3)
    assert done.err == ""


@pytest.mark.parametrize(
    "change",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: b"\xef\xbb\xbf" + text,
        lambda text: b"Made by another toolkit.\n\n" + text,
        lambda text: text.rstrip(),
        lambda text: text.decode().encode("utf-16"),
        lambda text: text.replace(b"\n", b"  \n"),
    ],
)
def test_forms_of_an_arpa_file(write, change):
    model = open_lm(write("m", change(b"# combo: tokenize=true,lowercase=true\n" + ARPA)))
    assert model.scores([model.tokenizer("A B")]).log10.tolist() == [-0.25, -0.75, -1]


def test_a_model_in_a_code_page_draws_a_warning(combo_cli, write):
    write("m", ARPA.replace(b"b", "é".encode("cp1252")))
    assert "m is not in UTF-8" in combo_cli("lm", "score", write("text", "a"), "-m", "m").err


def test_a_kenlm_binary():
    model = open_lm(FROZEN / "small.binary")  # ARPA above, through kenlm's build_binary
    assert model.scores([["a", "b"]]).log10.tolist() == [-0.25, -0.75, -1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a language model"),
        (b"some text\n", "not a language model"),
        (ARPA[:-30], "cannot load"),
        (ARPA.replace(b"-0.75", b"oops"), "among its 2-grams"),
        (gzip.compress(ARPA)[:-12], "cut short"),
        (b"\\data\\\nngram 1=1\n\n\\1-grams:\n-1\ta\n\n\\end\\\n", "orders 2 to 6"),
    ],
)
def test_bad_models(combo_cli, write, content, message):
    assert message in combo_cli("lm", "score", write("text", "a"), "-m", write("m", content), status=1).err


def test_a_model_reads_text_as_it_was_trained(combo_cli, write):
    write("train", ["“Hello,” she said."]), write("text", ['"HELLO," She said.'])
    combo_cli("lm", "train", "train", "--lowercase", "-o", "m.arpa.xz")
    for flags, words_and_unknown in [
        ([], ["7", "0"]),
        (["--keep-case"], ["7", "2"]),
        (["--tokenized"], ["3", "2"]),
    ]:
        out = combo_cli("lm", "score", "text", "-m", "m.arpa.xz", "--lines", *flags).out
        assert out.split()[1:3] == words_and_unknown


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("He Said &quot; Yes &quot; .", "the model is in lower case. With --lowercase, it would be 0%"),
        ("he said yes.", "was tokenised, and this text is not. With --raw, it would be 0%"),
        ('he said " yes " .', "Moses escapes such as &quot;. With --escape, it would be 0%"),
        ("er sagte ja .", "75% of the words in the text. It may be for another language"),
    ],
)
def test_a_mismatch_is_named(combo_cli, write, line, advice):
    combo_cli("lm", "train", write("train", ["he said &quot; yes &quot; ."]), "--tokenized", "-o", "m")
    assert advice in combo_cli("lm", "score", write("text", [line] * 5), "-m", "m").err


@given(st.text("aÉ .'“&;<s/>{}\u0301\xad\xa0你", max_size=20), st.builds(Tokenizer, *[st.booleans()] * 3))
def test_segments_are_tokenised_as_lines_are(text, tokenizer):
    words = tokenizer(text)
    assert tokenizer.of_segment(Segment([Hypothesis(text)])) == [words]
    assert [word.encode() for word in words] == " ".join(words).encode().split()
    assert Tokenizer.parse(str(tokenizer)) == tokenizer


@pytest.mark.parametrize("kind", KINDS)
@given(sentences=st.lists(WORDS, min_size=1, max_size=3))
def test_sentences_steps_and_the_memo_agree(models, kind, sentences):
    model, words = open_lm(models / kind), sorted({word for sentence in sentences for word in sentence})
    memo, stepped, remembered = LmMemo(model, words), [], []
    for sentence in sentences:
        state, number = model.start(), memo.begin_sentence
        for word in sentence:
            score, state, length = model.step(state, word)
            stepped.append(score)
            assert 1 <= length <= model.order
            score, number = memo.step(number, words.index(word))
            remembered.append(score)
        stepped.append(model.step(state, "</s>")[0])
        remembered.append(memo.end_sentence(number))
    scores = model.scores(sentences)
    assert stepped == pytest.approx(scores.log10.tolist())
    assert remembered == pytest.approx(stepped)
    assert scores.unknown.tolist() == [word not in model for s in sentences for word in [*s, "</s>"]]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_sums_to_one(models, vocabulary, kind):
    model = open_lm(models / kind)
    words = [word for word in vocabulary if word in model] + ["</s>", "new"]
    for state in (model.start(False), model.start(), model.step(model.start(), "The")[1]):
        total = sum(10 ** model.step(state, word)[0] for word in words)
        # A class model keeps a little for a class that it never saw, and no word is in that.
        assert (0.9 if kind in ("classes", "mixed") else 0.9999) < total < 1.0001


def test_the_memo_asks_once_and_joins_equal_states():
    class Counting:
        order, asked = 2, 0

        def start(self, sentence):
            return ("start", sentence)

        def step(self, state, word):
            self.asked += 1
            return -1 / int(word), word[-1], 1

    model = Counting()
    memo = LmMemo(model, ["", *map(str, range(1, 3000)), "bad"])
    first = [memo.step(memo.null_context, word) for word in range(3000)]
    assert first == [memo.step(memo.null_context, word) for word in range(3000)]
    assert (model.asked, first[0], first[4][0], memo.order) == (2999, (0, memo.null_context), -0.25, 2)
    assert len({state for _, state in first} | {memo.begin_sentence}) == 12
    for state, word, message in [(99, 1, "a state"), (0, 3001, "a word"), (0, 3000, "invalid literal")]:
        with pytest.raises(ValueError, match=message):
            memo.step(state, word)


@given(st.lists(st.tuples(st.floats(1e-6, 1), st.floats(1e-6, 1)), min_size=1, max_size=10))
def test_em_is_as_good_as_a_grid_search(pairs):
    table, grid = np.array(pairs).T, np.linspace(0, 1, 101)
    best = np.log(np.column_stack([grid, 1 - grid]) @ table).mean(axis=1).max()
    assert np.log(best_weights(table) @ table).mean() >= best - 1e-3


def test_interpolation(combo_cli, write, tmp_path):
    write("job/a", ARPA)
    write("job/b", ARPA.replace(b"\ta", b"\tc").replace(b" a", b" c"))
    write("dev", ["a", "a", "a", "c"])
    table = combo_cli("lm", "interpolate", "job/a", "job/b", "--dev", "dev", "-o", "job/mixed").lines
    # The first words give the likelihood 3 log w + log(1 - w), and the ends favour the model that lacks them.
    grid, end, backed_off = np.linspace(0.001, 0.999, 9981), 10**-1, 10**-1.25
    likelihood = 3 * np.log10(grid * (grid * backed_off + (1 - grid) * end))
    likelihood += np.log10((1 - grid) * (grid * end + (1 - grid) * backed_off)) - 1
    assert float(table[1].split()[1]) == pytest.approx(grid[likelihood.argmax()], abs=2e-4)
    assert float(table[3].split()[2]) == pytest.approx(10 ** (-likelihood.max() / 8), rel=1e-4)
    shutil.move(tmp_path / "job", tmp_path / "moved")
    assert combo_cli("lm", "score", "dev", "-m", "moved/mixed").lines[1].split()[1] == table[3].split()[2]
    shutil.copytree(tmp_path / "moved", tmp_path / "changed")
    write("changed/a", ARPA.replace(b"-1.5", b"-1.6"))
    assert "a has changed" in combo_cli("lm", "score", "dev", "-m", "changed/mixed", status=1).err


def test_interpolation_refusals(combo_cli, write, models):
    write("dev", ["a b"]), write("blank", [""]), write("foreign", ARPA)
    pets, mixed = models / "pets.arpa", models / "mixed"
    for arguments, message in [
        ([pets, "--dev", "dev", "-o", "out"], "at least two"),
        ([pets, "foreign", "--dev", "dev", "-o", "out"], "Train them alike"),
        ([pets, mixed, "--dev", "blank", "-o", "out"], "no words in blank"),
        ([pets, mixed, "--dev", "dev", "-o", mixed], "one of the models"),
    ]:
        assert message in combo_cli("lm", "interpolate", *arguments, status=1).err
    combo_cli("lm", "interpolate", mixed, "foreign", "--dev", "dev", "-o", "out", "--raw")
    assert open_lm("out").tokenizer("b.") == ["b", "."]


def test_frozen_models_keep_their_output(combo_cli):
    for name, expected in json.loads((FROZEN / "expected.json").read_text()).items():
        command = ["count"] if name == "index" else ["score", "--lines"]
        assert combo_cli("lm", *command, FROZEN / "text.txt", "-m", FROZEN / name).lines == expected


@pytest.mark.parametrize(
    ("name", "file", "old", "new"),
    [
        ("classes", "classes.tsv", b"\t", b" "),
        ("classes", "classes.tsv", b"\t1\n", b"\t0\n"),
        ("mixed", "model.json", b'"weights": [', b'"weights": [0.5,'),
        ("index", "0.starts.npy", b"<i8", b"<f8"),
        ("index", "1.text.npy", b"NUMPY", b""),
    ],
)
def test_damaged_folders(combo_cli, tmp_path, name, file, old, new):
    path = shutil.copytree(FROZEN, tmp_path / "copy") / name / file
    path.write_bytes(path.read_bytes().replace(old, new))
    command = "count" if name == "index" else "score"
    assert "is damaged" in combo_cli("lm", command, "copy/text.txt", "-m", path.parent, status=1).err
