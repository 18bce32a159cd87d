import json
import pickle

import pytest

import combo
from combo import ComboError, Hypothesis, Issue, Segment
from combo.toolkit import metric_named

LENGTHS = "for line in lines: print(len(line.split('\\t')[1]))"


def segment(source, *texts, references=()):
    return Segment([Hypothesis(text, f"e{n}") for n, text in enumerate(texts)], source, references)


def scores(spec, *segments):
    verdicts = metric_named(spec).verdicts(segments)
    return [[each and each.score for each in verdict] for verdict in verdicts]


def test_one_run_scores_many_segments(program, tmp_path):
    segments = [segment("s", "a" * n, "") for n in range(300)]
    assert scores(program(LENGTHS), *segments) == [[n, 0] for n in range(300)]
    assert (tmp_path / "runs.log").read_text() == "600\n"


@pytest.mark.parametrize("odd", "\t\n\r\v\f\0\x1c\x85\u2028\u2029")
def test_no_character_shifts_a_line_or_a_field(program, odd):
    code = (
        "for line in '\\n'.join(lines).splitlines():\n  s, t = line.split('\\t'); print(10 * len(s) + len(t))"
    )
    assert scores(program(code), segment(f"a{odd}b", f"c{odd}", "d")) == [[32, 31]]
    code = "for line in open(sys.argv[1]).read().splitlines(): print(len(line))"
    assert scores(program(code) + " {translation}", segment(None, f"c{odd}", "d")) == [[2, 1]]


def test_json_lines_keep_the_texts_and_bring_errors(program, tmp_path):
    errors = [
        {"span": "Cat", "severity": "Major", "category": "mistranslation", "reason": "should be\ndog"},
        {"text": "the", "severity": "minor"},
        {"span": "horse", "severity": "critical"},
        {"span": "bellt", "severity": "critical", "category": "omission"},
        "too short",
    ]
    reply = json.dumps({"score": 2, "errors": errors})
    code = f"open({str(tmp_path / 'seen')!r}, 'w').write(lines[0]); print({reply!r})"
    asked = segment("der Hund\tbellt", "the\n\u2028cat", references=["the dog barks"])
    ((judgement,),) = metric_named(program(code) + ",format=jsonl,references=true").verdicts([asked])
    assert json.loads((tmp_path / "seen").read_text()) == {
        "source": "der Hund\tbellt",
        "translation": "the\n\u2028cat",
        "reference": "the dog barks",
    }
    assert judgement.score == 2
    assert judgement.issues == (
        Issue("judge", 'critical omission error at "bellt" of the source'),
        Issue("judge", 'major mistranslation error at "Cat": should be dog'),
        Issue("judge", "major error: too short"),
        Issue("minor", 'minor error at "the"'),
        Issue("minor", 'minor error at "horse", which is not in the text'),
    )


def test_references_are_sent_only_on_request_and_their_scores_are_averaged(program):
    spec = program("for line in lines: print(len(line.split('\\t')[-1]))")
    asked = segment("s", "t", references=["abc", "", "abcdef"])
    assert scores(spec, asked) == [[1]]
    assert scores(f"{spec},references=true", asked) == [[4.5]]
    with pytest.raises(ComboError, match="Give one with -r"):
        scores(f"{spec},references=true", segment("s", "t"))


def test_a_program_that_wants_files_and_writes_more_than_scores(program):
    code = (
        "assert not lines\n"
        "s, t = (open(name.removeprefix('-t=')).read().splitlines() for name in sys.argv[1:])\n"
        "for n, pair in enumerate(zip(s, t)): print(f'mt\\tSegment {n}\\tscore: {len(pair[0]) / len(pair[1])}')\n"
        "print('mt\\tscore: 9')"
    )
    spec = program(code) + " {source} -t={translation}"
    assert scores(spec + r",pattern=Segment \d+\sscore: (\S+)", segment("abc", "d", "de")) == [[3, 1.5]]
    with pytest.raises(ComboError, match="wrote 3 lines for 2"):
        scores(spec, segment("abc", "d", "de"))


def test_input_and_output_files(program):
    code = (
        "print('loading'); open(sys.argv[2], 'w').writelines(f'{len(line)}\\n' for line in open(sys.argv[1]))"
    )
    assert scores(program(code) + " {input} {output}", segment("ab", "c", "de")) == [[5, 6]]
    with pytest.raises(ComboError, match="wrote no output file"):
        scores(program("print(1)") + " {output}", segment("ab", "c"))


def test_a_program_may_have_no_score_for_a_line(program):
    spec = program("""print('nan\\n-1e-2\\r\\nnull\\n{"score": null}\\n\\n')""")
    assert scores(spec, segment("s", *"abcd")) == [[None, -0.01, None, None]]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("print(1)", "wrote 1 line for 2"),
        ("print('1\\n2\\n3')", "wrote 3 lines for 2"),
        ("print('\\n1')", "wrote '' in place of a number"),
        ("print('loading\\n1')", "wrote 'loading' in place of a number"),
        ("print('0,5\\n1')", "wrote '0,5' in place"),
        ("print('0\\t0.5\\n1\\t0.5')", "wrote '0 0.5' in place"),
        ("""print('{"score": true}\\n1')""", "in place of a number"),
        ("""print('{"score": 1, "errors": [{"span": "a"}]}\\n1')""", "severity is not"),
        ("print('1\\n2'); sys.exit('no memory')", "failed with status 1. It said:\n  no memory"),
    ],
)
def test_doubtful_output_is_refused(program, code, message):
    with pytest.raises(ComboError, match=message):
        scores(program(code), segment("s", "a", "b"))


def test_a_slow_program_is_ended(program):
    with pytest.raises(TimeoutError, match="Raise timeout="):
        scores(program("time.sleep(60)") + ",timeout=0.2", segment("s", "a"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("run=cat | wc", "no shell runs"),
        ("run=cat {source}", "needs {translation} too"),
        ("run=cat {translation},references=true", "needs {reference} too"),
        ("run=cat,pattern=(", "no regular expression"),
        ("run=cat,pattern=score", "needs one group"),
        ("run=cat,better=up", "better must be"),
    ],
)
def test_faulty_options(options, message):
    with pytest.raises(ComboError, match=message):
        metric_named(f"command:{options}")


def test_direction_and_name():
    specs = ["command:run=cat", "command:run=cat,better=higher", "command:run=cat,better=lower,name=mx"]
    assert [metric_named(spec).plugin.higher_is_better for spec in specs] == [None, True, False]
    assert metric_named(specs[2]).name == "mx"


def test_it_works_after_a_run_and_in_a_worker(program):
    metric = metric_named(program(LENGTHS))
    with metric.plugin:
        copy = pickle.loads(pickle.dumps(metric))
    assert [each.verdicts([segment("s", "ab")])[0][0].score for each in (metric, copy)] == [2, 2]


@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_it_decides_a_combination_and_is_run_again_only_after_an_edit(program, tmp_path):
    systems = {"a": ["the old house", "a door"], "b": ["the house", "a new door"]}

    def chosen(spec):
        return [each.text for each in combo.combine(systems, ["das Haus", "eine Tür"], judges=spec)]

    spec = program(LENGTHS)
    assert chosen(f"{spec},better=higher") == ["the old house", "a new door"]
    assert chosen(f"{spec},better=lower") == ["the house", "a door"]
    assert (tmp_path / "runs.log").read_text() == "4\n"
    assert chosen(program(LENGTHS.replace("(len", "(-len")) + ",better=higher") == ["the house", "a door"]
