"""`evaluate` with judges."""

import json
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest
import sacrebleu

import combo
from helpers import noisy_engines

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

SYSTEMS, SOURCE = noisy_engines(40, (0.3, 0.1, 0.5))


def errors(text, source):
    """In these made-up sets, a right translation is a copy of the source."""
    return len(set(text.split()) - set(source.split()))


def mean_errors(texts, places=range(40)):
    return fmean(errors(texts[place], SOURCE[place]) for place in places)


@dataclass(frozen=True)
class Errors:
    """Counts wrong words, and has no score for some texts."""

    unread: tuple = ()
    higher_is_better = False

    def judge(self, segments):
        return [[self.score_of(text, each) for text in each.texts] for each in segments]

    def score_of(self, text, segment):
        return None if text in self.unread else errors(text, segment.source)


@dataclass(frozen=True)
class Shared:
    """The share of the reference's words that a text has."""

    needs_references = True
    needs_source = False

    def judge(self, segments):
        wanted = [set(each.references[0].split()) for each in segments]
        pairs = zip(segments, wanted, strict=True)
        return [[len(own & set(text.split())) / len(own) for text in each.texts] for each, own in pairs]


def scores_of(result):
    return {system: next(iter(own.values())).score for system, own in result.scores.items()}


@pytest.fixture
def files(write):
    for name, texts in SYSTEMS.items():
        write(f"systems/{name}", texts)
        write(f"errors/{name}", list(map(errors, texts, SOURCE)))
    write("source", SOURCE)
    return "evaluate", "systems", "-s", "source"


def test_it_ranks_without_references():
    result = combo.evaluate(SYSTEMS, source=SOURCE, judges=Errors())
    assert list(result.scores) == ["e1", "e0", "e2"]
    assert scores_of(result) == pytest.approx({name: mean_errors(texts) for name, texts in SYSTEMS.items()})
    assert "Lower is better for Errors." in str(result)
    (score,) = result.scores["e0"].values()
    standard_error = np.std(list(map(errors, SYSTEMS["e0"], SOURCE))) / np.sqrt(40)
    assert score.interval[1] - score.interval[0] == pytest.approx(2 * 1.96 * standard_error, rel=0.15)
    assert score.p_value < 0.01


def test_a_failure_leaves_the_segment_out_for_all():
    judge, kept = Errors((SYSTEMS["e2"][0], SYSTEMS["e0"][1])), range(2, 40)
    documents = [("a", "lost")] * 2 + [("b", "kept")] * 38
    result = combo.evaluate(
        SYSTEMS, source=SOURCE, judges=judge, oracle=True, documents=documents, by="domain"
    )
    assert scores_of(result) == pytest.approx({name: mean_errors(own, kept) for name, own in SYSTEMS.items()})
    ((key, oracle),) = result.oracle.items()
    assert oracle == pytest.approx(
        fmean(min(mean_errors(own, [at]) for own in SYSTEMS.values()) for at in kept)
    )
    assert result.left_out == {key: 2}
    assert "failed on 2 of the 40 segments" in str(result)
    assert [row[key] for row in result.records()] == [None] * 3 + list(scores_of(result).values())
    alone = combo.evaluate({name: own[2:] for name, own in SYSTEMS.items()}, source=SOURCE[2:], judges=judge)
    assert list(map(list, map(dict.values, alone.scores.values()))) == [
        [own[key]] for own in result.scores.values()
    ]


def test_a_judge_that_fails_on_a_whole_system():
    with pytest.raises(combo.ComboError, match="scored every system in no segment"):
        combo.evaluate(SYSTEMS, source=SOURCE, judges=Errors(tuple(SYSTEMS["e2"])))


def test_blank_and_unanimous_segments_count():
    result = combo.evaluate({"a": ["x y", ""], "b": ["x y", "x"]}, ["x z", "x"], metrics=Shared())
    assert scores_of(result) == {"b": 0.75, "a": 0.25}
    assert "0.7500" in str(result)


def test_the_oracle_reads_whole_lists_and_the_scores_their_first():
    result = combo.evaluate([["a x y", "a b", "a x"]], source=["a b"], judges=Errors(), oracle=True)
    assert (scores_of(result), list(result.oracle.values())) == ({"system": 2}, [0])


def test_with_references_judges_are_further_columns():
    result = combo.evaluate(
        SYSTEMS, SOURCE, source=SOURCE, metrics=[Shared(), "bleu"], judges=[Errors(), "bleu"]
    )
    assert list(result.names.values()) == ["Shared", "BLEU", "Errors", "BLEU with rivals"]
    _, bleu, judged, _ = result.scores["e0"].values()
    assert bleu.score == pytest.approx(sacrebleu.corpus_bleu(SYSTEMS["e0"], [SOURCE]).score)
    assert judged.score == pytest.approx(mean_errors(SYSTEMS["e0"]))
    assert "agrees with the others, and not its quality" in str(result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"metrics": "bleu", "judges": Errors(), "source": SOURCE}, "no reference for BLEU"),
        ({"metrics": Shared()}, "no reference for Shared"),
        ({"judges": Errors()}, "with its source"),
    ],
)
def test_what_is_missing_is_named(options, message):
    with pytest.raises(combo.ComboError, match=message):
        combo.evaluate(SYSTEMS, **options)


def test_scores_from_files_by_segment(combo_cli, files):
    outcome = combo_cli(*files, "--judge", "scores:path=errors,better=lower", "--by", "segment", "--json")
    result = json.loads(outcome.out)
    (key,) = result["lower_is_better"]
    assert (result["baseline"], len(result["breakdown"])) == ("e1", 120)
    for row in result["breakdown"]:
        assert row[key] == mean_errors(SYSTEMS[row["system"]], [row["segment"] - 1])
    assert "warning" not in outcome.err


def test_scores_from_files_stay_in_step_when_segments_are_left_out(combo_cli, files, write):
    references = ("-r", write("reference", ["", *SOURCE[1:-1], ""]), "--skip-blank-references")
    result = json.loads(combo_cli(*files, *references, "--judge", "scores:path=errors", "--json").out)
    *_, judged = result["scores"]["e0"].values()
    assert judged["score"] == pytest.approx(mean_errors(SYSTEMS["e0"], range(1, 39)))


def test_a_file_may_score_whole_lists(write):
    judge = f"scores:path={write('scores/system', [1, 2, 3, 4, 5, 6]).parent},better=higher"
    lists, references = [["a", "b", "c"], ["d", "e"], ["f"]], ["", "d", "f"]
    result = combo.evaluate(lists, references, metrics=judge, skip_blank_references=True)
    assert scores_of(result) == {"system": 5}


@pytest.mark.parametrize("systems", ["systems", "systems/e0"])
def test_a_report_needs_no_reference(combo_cli, files, systems):
    combo_cli("evaluate", systems, "-s", "source", "--judge", "scores:path=errors", "--report", "r.html")
    assert Path("r.html").stat().st_size


def test_a_pipeline_is_run_again_when_the_scores_change(combo_cli, files, write):
    Path("errors").rename("test-errors")
    steps = ["[data.test]", 'source = "source"', "[files.all]", 'path = "systems"', "[evaluate.ranks]"]
    write("p.toml", [*steps, 'judges = "scores:path={set}-errors,better=lower"', 'by = "segment"'])
    assert f"{mean_errors(SYSTEMS['e2']):.3f}" in combo_cli("run", "p.toml").out
    write("test-errors/e2", [7.125] * 40)
    assert "7.125" in combo_cli("run", "p.toml").out
