import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combo.base.errors import ComboError
from combo.io.changes import checksum
from combo.models.lm import indexing
from combo.models.lm._suffixes import SuffixArray, sort_suffixes
from combo.models.lm.index import open_index
from combo.models.lm.indexing import build_index


def ngrams(words):
    return [tuple(words[i:j]) for i in range(len(words)) for j in range(i + 1, len(words) + 1)]


def brute_force(corpus, sentence, order):
    counts, words = Counter(gram for line in corpus for gram in ngrams(line)), sum(map(len, corpus))
    counts[()] = words
    found = [gram for gram in ngrams(sentence) if counts[gram]]
    least, logs = 1 / (order * (words + 1)), []
    for i in range(len(sentence)):
        grams = [tuple(sentence[max(i - k, 0) : i + 1]) for k in range(order)]
        logs.append(
            math.log10(max(sum(counts[g] / counts[g[:-1]] for g in grams if counts[g]) / order, least))
        )
    l2 = sum(
        min(math.log(counts[g] * words / counts[g[:k]] / counts[g[k:]]) for k in range(1, len(g)))
        for g in found
        if len(g) > 1
    )
    return [len(found), np.mean(logs) if logs else math.log10(least), l2]


@settings(max_examples=60)
@given(
    st.lists(st.lists(st.sampled_from("abc"), min_size=1, max_size=9), min_size=1, max_size=10),
    st.lists(st.lists(st.sampled_from("aabbcz"), max_size=9), min_size=1, max_size=3),
    st.sampled_from([1, 7, 1000]),
    st.integers(1, 6),
    st.integers(0, 3),
)
def test_equals_brute_force(tmp_path_factory, corpus, sentences, shard_words, order, chosen):
    path, lines = tmp_path_factory.mktemp("index") / "index", iter(corpus)
    sizes = build_index(corpus, path, shard_words=shard_words, jobs=1)
    shards, index = [[next(lines) for _ in range(size.sentences)] for size in sizes], open_index(path)
    assert all(sum(map(len, s[:-1])) < shard_words <= sum(map(len, s)) for s in shards[:-1])
    sentences, counts = [*sentences, corpus[0]], Counter(gram for line in corpus for gram in ngrams(line))
    assert all(index.count(gram) == counts[gram] for words in sentences for gram in ngrams(words))
    shards.sort(key=lambda shard: -sum(brute_force(shard, words, 1)[0] for words in sentences))
    used = [line for shard in shards[: chosen or None] for line in shard]
    expected = [brute_force(used, words, order) for words in sentences]
    assert index.scores(sentences, order, chosen) == pytest.approx(np.array(expected))


def test_the_commands(combo_cli, write):
    write("one", ["The cat sat.", "", "the cat ran"]), write("two", ["A cat sat, THE CAT sat."])
    done = combo_cli("lm", "index", "one", "two", "--lowercase", "-o", "index")
    assert "one: 1 line empty" in done.err and "3 sentences, 15 words, in 2 shards" in done.err
    queries = write("queries", ["the Cat", "", "cat sat.", ". the", "dog"])
    assert combo_cli("lm", "count", queries, "-m", "index").lines == ["3", "0", "2", "0", "0"]
    assert (
        "Give one from `combo lm interpolate`"
        in combo_cli("lm", "score", queries, "-m", "index", status=1).err
    )
    assert "no such folder" in combo_cli("lm", "count", queries, "-m", "absent", status=1).err
    assert "no words" in combo_cli("lm", "index", write("blank", [""]), "-o", "index", status=1).err
    many = write("many", ["a"] * 301)
    assert "300 shards" in combo_cli("lm", "index", many, "--shard-words", 1, "-o", "index", status=1).err
    assert combo_cli("lm", "count", queries, "-m", "index").lines[0] == "3"


def test_workers_and_pieces_never_show(tmp_path, zipf_text, monkeypatch):
    build_index(zipf_text, tmp_path / "one", shard_words=1000, jobs=1)
    monkeypatch.setattr(indexing, "_PIECE_CHARACTERS", 700)
    build_index(zipf_text, tmp_path / "two", shard_words=1000, jobs=2)
    assert checksum(tmp_path / "one") == checksum(tmp_path / "two")


def test_long_matches(tmp_path):
    words = [f"w{i}" for i in range(1000)]
    build_index([words, words], tmp_path / "index")
    index = open_index(tmp_path / "index")
    assert index.count(words) == 2
    assert index.scores([words])[0, 0] == sum(1001 - n for n in range(1, 251))


def test_bad_arrays_are_refused(tmp_path):
    text = np.array([1, 1, 0], np.uint32)
    with pytest.raises(ValueError, match="end in 0"):
        sort_suffixes(text[:2])
    with pytest.raises(ValueError, match="offsets"):
        SuffixArray(text, sort_suffixes(text), np.array([0, 0, 3]))
    build_index(["a a"], tmp_path / "index")
    np.save(tmp_path / "index/0.suffixes.npy", np.array([7, 7], np.uint32))
    with pytest.raises(ComboError, match="is damaged"):
        open_index(tmp_path / "index").count(["a", "a"])
