import csv

import pytest

import combo
from combo import ComboError, Hypothesis, Segment
from combo.toolkit import metric_named

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")
SOURCE, BAD, GOOD = "Die Frau öffnet die Tür.", "The Frau öffnet the the Tür.", "The woman opens the door."


@pytest.fixture
def train(examples, combo_cli, write):
    """An estimator of the example table, whose labels follow its scores, and its spec as a judge."""
    with (examples / "qe/train.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))[:60]
    column = {name: [row[name] for row in rows] for name in rows[0]}
    scores = [float(score) for score in column["score"]]
    faults = [max(scores) - score for score in scores]
    texts = ["-s", write("s", column["source"]), "-t", write("t", column["translation"])]
    rankings = [
        f"{source}\t{text}\t{system}\t{rank}"
        for source, *pair in zip(column["source"], column["post_edit"], column["translation"], strict=True)
        for rank, (system, text) in enumerate(zip("ab", pair, strict=True), 1)
        if pair[0] != pair[1]
    ]
    inputs = {
        "score": [*texts, "--scores", write("scores", scores)],
        "error": [*texts, "--post-edits", write("edits", column["post_edit"])],
        "time": [*texts, "--scores", write("seconds", [1 + fault for fault in faults])],
        "rank": [
            "-i",
            write("r.tsv", ["source\ttranslation\tsystem\trank", *rankings]),
            "--scores",
            "rank",
        ],
    }

    def call(kind, *more):
        combo_cli("qe", "train", *inputs[kind], *more, "--regressor", "linear", "-j", 1, "-o", "model")
        assert combo.Estimator.load("model").scale.kind == kind
        return "qe:model=model"

    return call


@pytest.mark.parametrize(("kind", "sign"), [("score", 1), ("error", -1), ("time", -1), ("rank", 1)])
def test_every_kind_of_label_prefers_the_sound_text(train, kind, sign):
    spec = train(kind)
    metric = metric_named(spec)
    ((bad, good),) = metric.verdicts([Segment([Hypothesis(BAD, "a"), Hypothesis(GOOD, "b")], SOURCE)])
    assert metric.sign == sign
    assert sign * good.score > sign * bad.score
    if kind != "rank":
        estimates = combo.estimate([BAD, GOOD], [SOURCE] * 2, "model")
        assert [bad.score, good.score] == pytest.approx([each.score for each in estimates], abs=1e-3)
    systems = {"a": ["The man opens the window."], "b": [GOOD]}
    assert combo.combine(systems, [SOURCE], judges=spec)[0].text == GOOD


def test_an_estimator_gets_the_other_engines_texts(train, combo_cli, write):
    spec = train("score", "--others", "edits")
    source, mine, other = write("src", [SOURCE]), write("mine.txt", [BAD]), write("other.txt", [GOOD])
    (expected,) = combo.estimate([BAD], [SOURCE], "model", others={"other": [GOOD]})
    table = combo_cli("evaluate", mine, other, "-s", source, "--judge", spec, "--json").out
    assert f"{expected.score:.4f}"[:-1] in table
    assert (
        "other engines' translations"
        in combo_cli("combine", mine, "-s", source, "--judge", spec, status=1).err
    )


def test_an_estimator_gets_the_token_scores(examples):
    model = examples.parent / "tests/combo/qe/frozen/model"
    metric = metric_named(f"qe:model={model}")
    sure, unsure = (Hypothesis(GOOD, "a", token_scores=(each,) * 7) for each in (-0.05, -3.0))
    (first,), (second,) = metric.verdicts([Segment([sure], SOURCE), Segment([unsure], SOURCE)])
    assert first.score > second.score
    assert not metric.plugin.cached
    with pytest.raises(ComboError, match="trained with token scores"):
        metric.verdicts([Segment([Hypothesis(GOOD)], SOURCE)])
