import csv
from pathlib import Path

import numpy as np
import pytest

from combo.qe.filtering.judging import filter_pairs
from helpers import WORDS

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def bitext(size, seed=0):
    """A made-up language, and another that spells its words backwards and now and then adds one."""
    random, pairs = np.random.default_rng(seed), []
    for _ in range(size):
        words = random.choice(WORDS[:120], random.integers(8, 14)).tolist()
        other = [word[::-1] + "o" * random.integers(2) for word in words] + ["ze"] * random.integers(3)
        pairs.append((" ".join(words) + ".", " ".join(other) + "."))
    return pairs


@pytest.fixture(scope="module")
def noisy():
    pairs, spoiled = bitext(1200), {}
    for place in range(5, 1200, 13):
        source, target = pairs[place]
        spoiled[place + 1], text = [
            ({"alignment", "unaligned", "length"}, pairs[place + 1][1]),
            ({"truncated"}, " ".join(target.split()[:4])),
            ({"copy"}, source.upper()),
        ][place % 3]
        pairs[place] = source, text
    return pairs, spoiled


def dropped():
    with Path("dropped.tsv").open(encoding="utf-8", newline="") as file:
        return {int(row["line"]): row for row in csv.DictReader(file, delimiter="\t")}


def test_faults_go_with_their_reasons_and_the_rest_stays_in_order(combo_cli, write, noisy):
    pairs, spoiled = noisy
    files = [write(name, list(side)) for name, side in zip("st", zip(*pairs, strict=True), strict=True)]
    outputs = ["--output-source", "a", "--output-target", "b", "--dropped", "dropped.tsv"]
    summary = combo_cli("qe", "filter", "-s", files[0], "-t", files[1], *outputs, "-j", 1).err
    gone = dropped()
    assert [line for line, reasons in spoiled.items() if gone[line]["reason"] not in reasons] == []
    assert len(gone) - len(spoiled) < 0.1 * len(pairs)
    assert all((row["source"], row["target"]) == pairs[line - 1] for line, row in gone.items())
    kept = list(zip(*(Path(name).read_text().splitlines() for name in "ab"), strict=True))
    assert kept == [pair for line, pair in enumerate(pairs, 1) if line not in gone]
    assert f"Kept {len(kept):,} of 1,200 pairs." in summary


def test_workers_change_nothing_and_a_sample_serves(noisy, monkeypatch):
    monkeypatch.setattr("combo.models.align.text.SHARD_CHARACTERS", 50_000)
    one, two = (list(filter_pairs(noisy[0], sample=600, jobs=jobs)) for jobs in (1, 2))
    assert one == two
    assert all(one[line - 1].fault for line in noisy[1])


def test_own_models_and_clean_text_judge_a_few_pairs(combo_cli, write):
    for part, pairs in (("train", bitext(600)), ("dev", bitext(200, 1))):
        write(f"{part}.s", [pair[0] for pair in pairs])
        write(f"{part}.t", [pair[1] for pair in pairs])
    combo_cli("align", "train", "-s", "train.s", "-t", "train.t", "-j", 1, "-o", "words")
    combo_cli("lm", "train", "train.t", "--order", 2, "-j", 1, "-o", "t.arpa")
    (source, target), (_, other) = bitext(2, 2)
    write("pairs", [f"{source} ||| {other}", f"{source} ||| {target}"])
    models = ["--aligner", "words", "--target-lm", "t.arpa", "--dev-source", "dev.s", "--dev-target", "dev.t"]
    assert combo_cli("qe", "filter", "-i", "pairs", *models).lines == [f"{source} ||| {target}"]


def test_rules_need_no_model(combo_cli, write):
    cases = [
        ("Das Haus ist klein.", "The house is small.", None),
        ("2.", "2.", None),
        ("=Summe(A1)", " ", "empty"),
        ("Gr\ufffdße aus Bonn", "Greetings from Bonn", "characters"),
        ("Ein\x07 Ton", "A tone", "characters"),
        ("Wort " * 21, "word", "long"),
        ("x" * 80, "word", "long"),
        ("Guten Morgen!", "guten morgen", "copy"),
        ("Guten Abend!", "Добрый вечер!", "script"),
        ("Entweder a ||| oder b", "Either a or\u2028b", None),
    ]
    for side, name in enumerate("st"):
        write(name, [case[side] for case in cases])
    done = combo_cli("qe", "filter", "-s", "s", "-t", "t", "--max-tokens", 20, "--dropped", "dropped.tsv")
    assert done.lines == [f"{source} ||| {target}" for source, target, reason in cases if not reason]
    assert [row["reason"] for row in dropped().values()] == [case[2] for case in cases if case[2]]
    assert dropped()[3]["source"] == "'=Summe(A1)"
    assert "only the rules are applied" in done.err
    assert "the text has ||| in 1 pair (line 10)" in done.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--output-source", "out"], "name both"),
        (["-o", "out", "--dropped", "./out"], "the same name"),
        (["-o", "out", "--deviations", "0"], "above 0"),
        (["-o", "out", "--dev-source", "s"], "both --dev-source and --dev-target"),
        (["-o", "out", "--dev-source", "s", "--dev-target", "t"], "the dev text has 1"),
        (["-o", "out", "--aligner", "none"], "not a model"),
    ],
)
def test_mistakes_write_nothing(combo_cli, write, options, message):
    write("s", ["Ein Haus."])
    write("t", ["A house."])
    assert message in combo_cli("qe", "filter", "-s", "s", "-t", "t", *options, status=1).err
    assert not Path("out").exists()
