import json
import time

import pytest

import combo
import combo.testing

UPPER = "command:run=tr a-z A-Z"


@pytest.fixture
def translate(combo_cli, write):
    def call(spec, lines=("one", "two", "three"), *options, status=0):
        return combo_cli("translate", write("in.txt", list(lines)), "--engine", spec, *options, status=status)

    return call


def test_lines_stay_in_place_and_stay_text(translate, tmp_path):
    lines = ["a $(touch hit); `b`", "", "c\u2028d\x85e", "  ", "f\rg", "{0} %s é"]
    assert translate(UPPER, lines).lines == [
        "A $(TOUCH HIT); `B`",
        "",
        "C\u2028D\x85E",
        "",
        "F G",
        "{0} %S é",
    ]
    assert not (tmp_path / "hit").exists()


def test_a_segment_with_line_breaks_goes_as_one_line():
    assert [own[0].text for own in combo.translate(["a\nb", "c"], engines={"e": UPPER})["e"]] == ["A B", "C"]


@pytest.mark.parametrize(
    ("run", "expected"),
    [
        ("sed 's/one/a,batch=b | c/',batch=2", "a,batch=b | c"),
        ('sed -e "s/one/it\'s/" -e s/s/z/', "it'z"),
        ("'tr a-z A-Z',timeout=5", "ONE"),
        ("sh -c 'tr o 0 | tr e 3'", "0n3"),
        ("sed s/one/$HOME*/", "$HOME*"),
    ],
)
def test_arguments(translate, run, expected):
    assert translate(f"e=command:run={run}", ["one"]).lines == [expected]


@pytest.mark.parametrize(
    ("run", "message"),
    [
        ("no-such-program -x", "there is no program 'no-such-program'"),
        ("in.txt", "Make it executable"),
        ("cat | sort", "no shell runs the program, so '|'"),
        ("cat 2>/dev/null", "no shell runs the program"),
        ("sed 's/a", "not closed"),
        ("", "is empty"),
        ("cat,timout=5", "Did you mean 'timeout'"),
        ("cat,batch=0", "batch must be at least 1"),
    ],
)
def test_mistakes(translate, run, message):
    assert message in translate(f"command:run={run}", status=1).err


@pytest.mark.parametrize("first", [0, 1])
def test_nbest_lists_keep_their_fields_through_the_cache(translate, program, first):
    spec = program(
        f"for i, line in reversed(list(enumerate(lines, {first}))):\n"
        "    print(i, '|||', line, 'x ||| LM0= -2 TM0= -1 -3 ||| -1.5 ||| 0-0 ||| note')\n"
        "    print(i, '|||', line, 'y ||| LM0= -4 TM0= -1 -3 ||| -2.5 ||| 0-1 ||| note')\n"
    )
    assert translate(spec, ["a", "", "b"]).lines == ["a x", "", "b x"]
    again = translate(spec, ["b"], "--nbest", 2)
    assert "0 translated, 1 from the cache" in again.err
    assert again.lines[1] == "0 ||| b y ||| LM0= -4 TM0= -1 -3 ||| -2.5 ||| 0-1 ||| note"
    second = json.loads(translate(spec, ["a"], "--format", "jsonl").out)["hypotheses"][1]
    assert (second["score"], second["features"]["LM0"], second["alignment"]) == (-2.5, -4, [[0, 1]])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("sys.exit('\\x1b[31mno rule for bad')", "failed with status 1. It said:\n    no rule for bad"),
        ("os.kill(os.getpid(), 9)", "was ended by a signal"),
        ("continue", "wrote 0 lines for 1"),
        ("print('extra')", "wrote 2 lines for 1"),
        ("line = ''", "the translation was empty"),
        ("sys.stdout.buffer.write(b'\\xff')", "other than UTF-8"),
        ("line *= 40000", "past the limit"),
    ],
)
def test_a_bad_segment_is_found_and_shifts_no_line(translate, program, fault, message):
    spec = program(f"for line in lines:\n    if line == 'bad': {fault}\n    print(line.upper())\n")
    done = translate(spec, ["a", "b", "bad", "c", "d"])
    assert done.lines == ["A", "B", "", "C", "D"]
    assert "4 translated, 0 from the cache, 1 failed" in done.err
    assert "segment 3: " in done.err
    assert message in done.err


def test_a_list_that_skips_a_line_shifts_none(translate, program):
    spec = program(
        "for i, line in enumerate(l for l in lines if l != 'bad'): print(i, '|||', line, '||| F= 1 ||| 1')"
    )
    assert translate(spec, ["a", "bad", "b", "c"]).lines == ["a", "", "b", "c"]


def test_a_long_run_of_bad_segments_does_not_stop_a_working_program(translate):
    lines = ["a", *(f"bad{number}" for number in range(12)), "b", "c"]
    assert translate("command:run=grep -v bad", lines).lines == ["a", *[""] * 12, "b", "c"]


def test_a_broken_program_is_given_up_at_once(translate, program, tmp_path):
    done = translate(program("sys.exit('model not found')") + ",batch=50", map(str, range(200)), status=1)
    assert (tmp_path / "runs.log").read_text().split() == ["50", "1", "1"]
    assert "model not found" in done.err
    assert "150 more: the engine was stopped" in done.err
    assert "error: no engine translated anything" in done.err


def test_a_timeout_ends_the_program_and_its_children(translate, tmp_path):
    done = translate("command:run=sh -c '(sleep 0.4; touch late) & sleep 60',timeout=0.1", status=1)
    assert "sh did not finish in 0.1 s" in done.err
    time.sleep(0.6)
    assert not (tmp_path / "late").exists()


def test_a_silent_wait_is_named(translate, monkeypatch):
    monkeypatch.setattr("combo.flow.engines.running._SILENT_SECONDS", 0.02)
    assert "waiting for slow\n" in translate("slow=command:run=sh -c 'sleep 0.2; cat'").err


def test_endless_output_is_cut_off(translate, monkeypatch):
    monkeypatch.setattr("combo.flow.engines.program.MOST_OUTPUT_BYTES", 1 << 20)
    assert "yes wrote over 1 MB" in translate("command:run=yes", status=1).err


def test_a_changed_script_is_run_again(translate, program):
    assert translate(program("print('old')"), ["a"]).lines == ["old"]
    assert translate(program("print('new')"), ["a"]).lines == ["new"]


def test_passes_the_checker():
    assert combo.testing.check_engine(UPPER) is None
