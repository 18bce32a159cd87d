import gzip
import math
import tempfile
from collections import Counter, defaultdict
from itertools import islice

import kenlm
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combo.base.errors import ComboError
from combo.base.ngrams import Numbered
from combo.io import spill
from combo.models.lm import counting
from combo.models.lm._arpa import Speller
from combo.models.lm._counting import Merger, count_ngrams
from combo.models.lm._words import number_words
from combo.models.lm.kneser_ney import train
from combo.models.lm.opening import open_lm
from combo.models.lm.tokenizer import TOKENIZED

pytestmark = pytest.mark.filterwarnings("ignore:the text is too small")


def read_arpa(path):
    """(n-gram, 0) -> its log probability, and (n-gram, 1) -> its backoff."""
    rows = [line.split("\t") for line in path.read_text(encoding="utf-8").split("\n") if "\t" in line]
    return {(row[1], i): float(value) for row in rows for i, value in enumerate([row[0], *row[2:]])}


def plain_kneser_ney(sentences, order, prune):
    raw = Counter()
    for sentence in sentences:
        words = ("<s>", *sentence, "</s>")
        raw.update(words[i : i + n] for n in range(1, order + 1) for i in range(len(words) - n + 1))
    before = Counter(gram[1:] for gram in raw)
    adjusted = {g: raw[g] if len(g) == order or g[0] == "<s>" else before[g] for g in raw}
    adjusted["<s>",] = adjusted["<unk>",] = 0
    kept = {g for g in adjusted if raw[g] > prune[len(g) - 1]} | {("<s>",), ("</s>",), ("<unk>",)}
    probability, left = {(): 1 / (sum(len(g) == 1 for g in kept) - 1)}, defaultdict(float)
    for n in range(1, order + 1):
        grams = {g: count for g, count in adjusted.items() if len(g) == n}
        t, cuts = Counter(grams.values()), [0, 0.5, 1, 1.5]
        if t[1] and t[2] and t[3]:
            found = [k - (k + 1) * t[1] / (t[1] + 2 * t[2]) * t[k + 1] / t[k] for k in (1, 2, 3)]
            cuts = [0, *found] if min(found) > 0 else cuts
        totals = Counter()
        for g, count in grams.items():
            totals[g[:-1]] += count
        for g, count in grams.items():
            left[g[:-1]] += (cuts[min(count, 3)] if g in kept else count) / totals[g[:-1]]
        for g in kept & grams.keys():
            own = (grams[g] - cuts[min(grams[g], 3)]) / totals[g[:-1]]
            probability[g] = own + left[g[:-1]] * probability[g[1:]]
    probability["<s>",] = 1
    backoffs = {(" ".join(g), 1): math.log10(left.get(g, 1)) for g in kept if len(g) < order}
    return {(" ".join(g), 0): math.log10(probability[g]) for g in kept} | backoffs


def test_equals_lmplz(combo_cli, write, data, tmp_path):
    with gzip.open(data / "multi30k/train.en.gz", "rb") as file:
        write("text", b"".join(islice(file, 1000)))
    done = combo_cli("lm", "train", "text", "--order", 3, "--tokenized", "-o", "m.arpa")
    assert done.err == "1,000 sentences, 13,000 words: 1,871 1-grams, 6,479 2-grams, 9,830 3-grams\n"
    expected = read_arpa(data / "lm/multi30k-first1000.en.o3.arpa")
    assert read_arpa(tmp_path / "m.arpa") == pytest.approx(expected, abs=1e-5)


@settings(max_examples=60)
@given(
    st.lists(
        st.lists(st.sampled_from(["a", "b", "c", "é", "!"]), min_size=1, max_size=8), min_size=1, max_size=25
    ),
    st.integers(2, 6),
    st.lists(st.sampled_from([0, 0, 0, 1, 2]), min_size=6, max_size=6).map(sorted),
)
def test_equals_plain_python_and_sums_to_one(tmp_path_factory, sentences, order, prune):
    path = tmp_path_factory.mktemp("lm") / "m.arpa"
    train(iter(sentences), path, order, prune=prune[:order])
    assert read_arpa(path) == pytest.approx(plain_kneser_ney(sentences, order, prune), abs=1e-5)
    model = open_lm(path)
    state, words = model.start(), [word for word in "abcé!" if word in model] + ["</s>", "<unk>"]
    for word in sentences[0]:
        state = model.step(state, word)[1]
        assert sum(10 ** model.step(state, other)[0] for other in words) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("prune", [(0, 0, 0), (0, 1, 1), (1, 1, 2)])
def test_estimated_discounts(tmp_path, zipf_text, prune):
    assert train(zipf_text, tmp_path / "m", 3, prune=prune).fallbacks == ()
    expected = plain_kneser_ney([line.split() for line in zipf_text], 3, prune)
    assert read_arpa(tmp_path / "m") == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("jobs", "free"), [(1, 0), (2, 30_000)])
def test_shards_workers_and_spilling_never_show(tmp_path, zipf_text, monkeypatch, jobs, free):
    train(zipf_text, tmp_path / "whole", 5, jobs=1)
    monkeypatch.setattr(counting, "_LARGEST_SHARD", 900)
    monkeypatch.setattr(counting, "_BLOCK_ROWS", 100)
    monkeypatch.setattr(counting, "_BYTES_PER_WORD", 0)
    monkeypatch.setattr(spill, "_WINDOW", spill.mmap.ALLOCATIONGRANULARITY)
    monkeypatch.setattr(spill, "_OVERHEAD", spill.DEFAULT_MEMORY // 2 - free)
    train(zipf_text, tmp_path / "cut", 5, jobs=jobs)
    assert (tmp_path / "cut").read_bytes() == (tmp_path / "whole").read_bytes()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with pytest.raises(ComboError, match="Set TMPDIR"):
        train(zipf_text, tmp_path / "cut", 5, jobs=jobs)
    assert (tmp_path / "cut").read_bytes() == (tmp_path / "whole").read_bytes()


def test_a_run_may_come_in_many_blocks():
    rows = count_ngrams(np.array([3, 4, 3, 4, 5], np.uint32), np.array([0, 2, 5]), 2)
    assert rows.tolist() == [[1, 3, 2], [3, 4, 2], [4, 2, 1], [4, 5, 1], [5, 2, 1]]
    unigrams, bigrams = Merger([iter(rows[:, None]), iter([rows[1:3]])], 2, 6).advance(7)
    assert bigrams[:, counting.RAW_COUNT].tolist() == [2, 4, 2, 1, 1]
    assert unigrams[:, counting.ADJUSTED].tolist() == [0, 0, 2, 1, 1, 1]


@given(st.floats(-400, 400))
def test_numbers_are_written_to_six_decimals(number):
    line = Speller(b"a" + b"b" * 40, np.array([0, 1, 41])).lines(
        np.array([[1, 0]], np.uint32), np.array([[number]])
    )
    written, words = line.split(b"\t")
    assert (float(written), words) == (pytest.approx(number, abs=5.1e-7), b"b" * 40 + b" a\n")


@given(st.lists(st.text("abé你 \t\n\r\f\v\xa0\x1f", max_size=12), max_size=5))
def test_words_are_numbered_as_in_python(lines):
    symbols, offsets, vocabulary = number_words(lines)
    plain = Numbered.of([TOKENIZED.split(line) for line in lines])
    assert (list(symbols), list(offsets), vocabulary) == (
        list(plain.symbols),
        list(plain.offsets),
        plain.vocabulary,
    )


def test_native_code_checks_its_arrays():
    with pytest.raises(ValueError, match="offsets"):
        count_ngrams(np.array([3], np.uint32), np.array([0, 2]), 2)
    with pytest.raises(ValueError, match="vocabulary"):
        Merger([iter([np.array([[1, 9, 1]], np.uint32)])], 2, 4).advance(1)
    with pytest.raises(ValueError, match="a block"):
        Merger([iter([np.ones((1, 2), np.uint32)])], 2, 4)
    with pytest.raises(ValueError, match="vocabulary"):
        Speller(b"a", np.array([0, 1])).lines(np.array([[1]], np.uint32), np.zeros((1, 1)))


@pytest.mark.filterwarnings("always")
def test_odd_lines_are_named_and_counted(combo_cli, write, tmp_path):
    write("one", ["a b", "", "<s> b a </s>", "x " * 10_001, " ", "", "\t", "y" * 200_000])
    write("two", ["a", "<unk> b <UNK>"])
    write("clean", ["a b", "b a", "a", "b"])
    err = combo_cli("lm", "train", "one", "two", "-o", "odd.arpa").err
    assert "one: 4 lines empty, and left out (lines 2, 5, 6, ...)" in err
    assert (
        "one: 2 lines past the limit of 10,000 words or 100,000 characters, and left out (lines 4, 8)" in err
    )
    assert "two: 1 line with <s>, </s> or <unk>; these tokens are reserved, and left out (line 2)" in err
    assert "discounts of order 1, 2, 3, 4, so 0.5, 1.0, 1.5 are used" in err
    assert combo_cli("lm", "train", "clean").out == (tmp_path / "odd.arpa").read_text()
    assert kenlm.Model("odd.arpa").order == 4


def test_tokens_and_lines_make_one_model(tmp_path):
    train(["“Café” <a href='x'>OK", "你好"], tmp_path / "lines", 2)
    train([["“", "Cafe\u0301", "”", "<a href='x'>", "\u200b", "OK"], ("你", "好")], tmp_path / "tokens", 2)
    assert (tmp_path / "lines").read_bytes() == (tmp_path / "tokens").read_bytes()
    assert "<a_href='x'>" in open_lm(tmp_path / "lines")
    with pytest.raises(ComboError, match="not one string"):
        train("a b c", tmp_path / "string")


def test_tokenized_text_is_split_as_kenlm_splits_it(tmp_path):
    train(["1\xa0000 &apos;s\x0cDog."], tmp_path / "m", 2, TOKENIZED)
    assert (tmp_path / "m").read_text().startswith("\\data\\\nngram 1=6\n")
    assert all(word in open_lm(tmp_path / "m") for word in ("1\xa0000", "&apos;s", "Dog."))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["blank"], "no words in blank"),
        (["absent"], "no such file"),
        (["text", "--order", 7], "from 2 to 6"),
        (["text", "--order", 1], "from 2 to 6"),
        (["text", "--prune", "1,0"], "never fall"),
        (["text", "--prune", "0,0,1", "--order", 2], "up to 2 counts"),
        (["text", "--prune", "some"], "whole numbers"),
        (["text", "--memory", "500"], "with a unit"),
        (["text", "--memory", "0.1GiB"], "at least 200M"),
        (["text", "-j", 0], "at least 1"),
        (["text", "old"], "also an input"),
    ],
)
def test_refusals_leave_the_old_model(combo_cli, write, arguments, message):
    write("text", ["a b"]), write("blank", ["", " "])
    old = write("old", "kept")
    assert message in combo_cli("lm", "train", *arguments, "-o", "old", status=1).err
    assert old.read_text() == "kept"
