"""Files and lists whose lines slip. The texts are made-up words, and the examples written for the project."""

import gzip
import random
import re
import tracemalloc
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import combo
from combo.io.formats.slip_search import find_slips
from helpers import WORDS

SIZE = 400


def sentences(size=SIZE, seed=0, lengths=(3, 30)):
    chance = random.Random(seed)
    return [" ".join(chance.choices(WORDS, k=chance.randint(*lengths))) for _ in range(size)]


def engine(lines, seed):
    """A third of the words are others, and a few are left out."""
    chance = random.Random(seed)
    return [
        " ".join(
            chance.choice(WORDS) if chance.random() < 0.3 else word
            for place, word in enumerate(line.split())
            if not place or chance.random() > 0.05
        )
        for line in lines
    ]


def foreign(lines):
    """An ideograph or two for each word, so that nothing but length links it to the lines."""
    signs = {word: chr(0x4E00 + number) * (1 + number % 2) for number, word in enumerate(WORDS)}
    return ["".join(signs[word] for word in line.split()) for line in lines]


def dropped(lines, line, count=1):
    return [*lines[: line - 1], *lines[line - 1 + count :], *[""] * count]


def said(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments, **keywords)
    return [str(each.message) for each in caught if " slip" in str(each.message)]


def line_in(message):
    return int(re.search(r"slips? (?:apart )?near \w+ ([\d,]+)", message)[1].replace(",", ""))


@pytest.fixture
def read(write, tmp_path, monkeypatch):
    """The warnings of slips, from files that are named for the keywords."""
    monkeypatch.chdir(tmp_path)

    def call(**texts):
        for name, lines in texts.items():
            write(name, lines)
        systems = [name for name in texts if name not in ("source", "ref")]
        source = "source" if "source" in texts else None
        return said(combo.read, *systems, source=source, references=["ref"] * ("ref" in texts))

    return call


@pytest.fixture
def texts():
    lines = sentences()
    return {"a": engine(lines, 1), "b": engine(lines, 2), "ref": lines, "source": foreign(lines)}


@pytest.mark.parametrize("line", [1, 2, 20, 233, SIZE - 8])
@pytest.mark.parametrize("name", ["a", "ref", "source"])
def test_a_dropped_line_is_named_in_any_file_and_place(read, texts, name, line):
    (message,) = read(**{**texts, name: dropped(texts[name], line)})
    assert message.startswith(f"{name} slips near line ") and "1 line early" in message
    assert abs(line_in(message) - line) <= 2


def test_a_line_dropped_just_before_the_end(read, texts):
    (message,) = read(**{**texts, "a": dropped(texts["a"], SIZE - 2)})
    assert message.startswith(f"a slips near line {SIZE - 2}:")


@pytest.mark.parametrize("count", [2, 7, 40])
def test_a_slip_by_several_lines_is_measured(read, texts, count):
    (message,) = read(**{**texts, "b": dropped(texts["b"], 100, count)})
    assert message.startswith("b slips near line 100:") and f"{count} lines early" in message


@pytest.mark.parametrize("extra", ["", "Here is the translation:"])
def test_an_inserted_line(read, texts, extra):
    (message,) = read(**{**texts, "a": [*texts["a"][:99], extra, *texts["a"][99:-1]]})
    assert message.startswith("a slips") and "1 line late" in message and abs(line_in(message) - 100) <= 1


@pytest.mark.parametrize("count", [7, 30])
def test_several_inserted_lines_are_named_by_the_first(read, texts, count):
    longer = [*texts["a"][:99], *sentences(count, seed=9), *texts["a"][99:-count]]
    (message,) = read(**{**texts, "a": longer})
    assert f"{count} lines late" in message and abs(line_in(message) - 100) <= 1


@pytest.mark.parametrize("back", [58, 300])
def test_a_slip_that_comes_back_into_step(read, texts, back):
    (message,) = read(**{**texts, "a": dropped(texts["a"][:back], 50) + texts["a"][back:]})
    assert message.startswith("a slips near line 50:")
    assert abs(int(re.search(r"in step again near line (\d+)", message)[1]) - back) <= 1


@pytest.mark.parametrize("name", ["a", "source"])
def test_another_order(read, texts, name):
    (message,) = read(**{**texts, name: random.Random(0).sample(texts[name], SIZE)})
    assert message.startswith(f"{name} slips") and "another order" in message and line_in(message) <= 5


@pytest.mark.parametrize("other", ["b", "source", "ref"])
def test_of_two_files_both_are_named(read, texts, other):
    (message,) = read(a=dropped(texts["a"], 150), **{other: texts[other]})
    assert set(re.match(r"(\w+) and (\w+) slip apart", message).groups()) == {"a", other}
    assert abs(line_in(message) - 150) <= 2 and ". a ends in blank space" in message


def test_each_of_two_files_that_slip_is_named(read, texts):
    first, second = read(**{**texts, "a": dropped(texts["a"], 30), "b": dropped(texts["b"], 200)})
    assert first.startswith("a slips near line 30:") and second.startswith("b slips near line 200:")


def test_files_that_slip_alike_share_a_warning(read):
    lines = sentences(120)
    systems = {f"e{seed:02}": engine(lines, seed) for seed in range(100)}
    (message,) = read(**{**systems, **{name: dropped(systems[name], 70) for name in ("e03", "e41")}})
    assert message.startswith("e03, e41 slip near line 70:")


def test_the_order_of_the_files_changes_nothing(read, texts):
    slipped = dropped(texts["a"], 90)
    assert read(a=slipped, b=texts["b"]) == read(b=texts["b"], a=slipped) != []


def test_lines_of_one_length(read):
    lines = sentences(lengths=(10, 10))
    (message,) = read(a=dropped(lines, 250), b=[line[:-3] + "bal" for line in lines])
    assert line_in(message) == 250


def test_a_slip_is_found_on_either_side_of_a_window():
    lines = sentences(2400)
    other = engine(lines, 1)
    for line in range(1980, 2024, 3):
        (slip,) = find_slips(zip(dropped(lines, line), other, strict=True), 2)
        assert abs(slip.line + 1 - line) <= 1


def test_the_examples(combo_cli, examples, write):
    folder = examples / "tune"
    given = folder / "engines", "-s", folder / "source.txt", "-r", folder / "reference.txt"
    assert "slip" not in combo_cli("evaluate", *given).err.replace(str(folder), "")
    write("short.txt", dropped((folder / "engines/alpha.txt").read_text("utf-8").splitlines(), 8))
    assert "short.txt slips near line 8:" in combo_cli("evaluate", "short.txt", *given).err


HARMLESS = {
    "nothing": lambda lines: lines,
    "a blank last line": lambda lines: [*lines[:-1], ""],
    "an engine that stopped": lambda lines: lines[:200] + [""] * 200,
    "a third filled": lambda lines: [line if place % 3 == 0 else "" for place, line in enumerate(lines)],
    "errors": lambda lines: lines[:100] + ["Too many requests."] * 100 + lines[200:],
    "loops": lambda lines: [line if place % 5 else line * 6 for place, line in enumerate(lines)],
    "cut short": lambda lines: [line[:30] for line in lines],
}


@pytest.mark.parametrize("change", HARMLESS.values(), ids=HARMLESS)
def test_a_bad_engine_is_no_slip(read, texts, change):
    assert read(**{**texts, "a": change(texts["a"])}) == []
    assert read(a=change(texts["a"]), source=texts["source"]) == []


@pytest.mark.parametrize("seed", range(5))
def test_short_repeated_and_blank_lines_are_no_slip(read, seed):
    strings = ["", *(f"{word} {line}" for word in WORDS[:3] for line in sentences(5, seed, (1, 2)))]
    lines = random.Random(seed).choices(strings, k=SIZE)
    assert read(a=engine(lines, 1), b=engine(lines, 2), source=foreign(lines)) == []


def test_a_column_of_a_table(combo_cli, write, texts):
    rows = zip(texts["source"], dropped(texts["a"], 60), texts["b"], strict=True)
    write("t.csv", ["source,one,two", *map(",".join, rows)])
    assert "one in t.csv slips near segment 60:" in combo_cli("convert", "t.csv", "--to", "jsonl").err


def test_a_reference_against_an_nbest_list(combo_cli, write, texts):
    lists = enumerate(zip(texts["a"], texts["b"], strict=True))
    write("list", [f"{id} ||| {text} ||| f= 0 ||| 0" for id, both in lists for text in both])
    write("ref", dropped(texts["ref"], 77))
    assert "slip apart near" in (err := combo_cli("evaluate", "list", "-r", "ref", "--metric", "bleu").err)
    assert line_in(err) == 77


def test_lines_past_first_are_not_compared(read, texts):
    assert read(a=dropped(texts["a"], 300), b=texts["b"])
    assert said(combo.read, "a", "b", first=250) == []


def test_lists_in_the_api(texts):
    systems = {"a": texts["a"], "b": texts["b"]}
    assert said(combo.evaluate, systems, texts["ref"], metrics="bleu") == []
    (message,) = said(combo.evaluate, systems, dropped(texts["ref"], 40), metrics="bleu")
    assert message.startswith("the reference slips near segment 40:")
    (message,) = said(combo.combine, {**systems, "c": dropped(texts["ref"], 40)})
    assert message.startswith("c slips near segment 40:")


def test_files_with_a_list_are_named_once(read, texts):
    assert read(a=dropped(texts["a"], 300), b=texts["b"], c=texts["ref"])
    with pytest.warns(combo.ComboWarning):
        corpus = combo.read("a", "b", "c")
    (message,) = said(combo.evaluate, corpus, dropped(engine(texts["ref"], 3), 40), metrics="bleu")
    assert message.startswith("the reference slips near segment 40:")


def test_the_sides_of_a_bitext(combo_cli, write, texts):
    source, target = texts["source"], dropped(texts["ref"], 123)
    write("s", source)
    write("t.gz", gzip.compress("".join(f"{line}\n" for line in target).encode()))
    write("both", [f"{one} ||| {other}" for one, other in zip(source, target, strict=True)])
    for sides in (["-s", "s", "-t", "t.gz"], ["-i", "both"]):
        assert abs(line_in(combo_cli("align", "train", *sides, "-o", "model").err) - 123) <= 2


def test_a_noisy_crawl_gets_one_warning(combo_cli, write):
    lines = sentences(1500)
    noisy = [line for start in range(0, 1500, 100) for line in dropped(lines[start : start + 100], 50)]
    err = combo_cli("qe", "filter", "-s", write("s", foreign(lines)), "-t", write("t", noisy), "-o", "o").err
    assert err.count("slip apart") == 1 and "It happens again near" in err


LINES = st.sampled_from(["", " ", "1", "。", *sentences(12)])


@given(st.lists(st.tuples(LINES, LINES), max_size=80))
def test_copies_never_slip_and_any_slip_lies_in_the_text(rows):
    assert find_slips(((one, one) for one, _ in rows), 2) == []
    for slip in find_slips(((one, other, one) for one, other in rows), 3):
        assert 1 in slip.suspects and 0 <= slip.line < (slip.end or len(rows)) <= len(rows)


def test_memory_does_not_grow_with_the_text():
    lines = sentences(500)

    def peak(size):
        tracemalloc.start()
        find_slips(((f"{lines[n % 500]} {n}", f"{lines[n % 500]}.") for n in range(size)), 2)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak(50_000) < 1.5 * peak(5_000)
