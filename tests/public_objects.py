"""The objects that the public API returns or hands to plugins, and the members that the manual gives them."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import combo
import combo.testing

EXAMPLES = Path(__file__).parent.parent / "examples"
HYPOTHESIS = "text system rank score features token_scores alignment origins derivation"
MEMBERS = {
    "Hypothesis": HYPOTHESIS,
    "Segment": "hypotheses texts normalized tokens lengths usable votes source source_tokens source_length "
    "references index id document job cached __len__",
    "Job": "systems votes language script has_source engine_features",
    "Pool": "features statistics objective evaluate __iter__ __len__",
    "batch": "hypotheses texts tokens lengths sources rows __len__",
    "batch.rows[]": "label post_edit tags tree parse",
    "combine()": "to_pandas _repr_html_",
    "Translation": "text system confidence margin index source id document nbest words",
    "Translation.nbest[]": "hypothesis text system score features",
    "Translation.words[]": "text system confidence",
    "Model": "report method weights systems save load _repr_html_",
    "Model.report": "metric signature segments best_system best_score score gain interval contributions new "
    "methods to_pandas _repr_html_",
    "Model.report.contributions[]": "system score chosen loss",
    "evaluate()": "scores baseline oracle signatures segments to_dict to_pandas _repr_html_",
    "evaluate().scores[][]": "score interval p_value",
    "features()": "to_pandas",
    "features()[]": "index id hypothesis features",
    "Estimator": "summary higher_is_better save load",
    "estimate()": "to_pandas _repr_html_",
    "Estimate": "index source text score interval drivers words omissions",
    "Estimate.words[]": "text start tag chance",
    "Estimate.omissions[]": "start chance",
    "train()": "method pairs weights tuning",
    "retune()": "method pairs weights tuning",
    "translate()[][][]": "text system rank score features",
    "run()": "folder tasks",
    "run().tasks[]": "name kind state reason files",
}
_seen = {}


@dataclass(frozen=True)
class Watching:
    """A feature that keeps what it is given."""

    columns = ("watched",)

    def __call__(self, segment):
        _seen.setdefault("segment", segment)
        return np.zeros((len(segment), 1))

    def learn(self, batch):
        _seen["batch"] = batch
        return {}

    def restore(self, state):
        return self


@dataclass(frozen=True)
class Guessing:
    """A tuner that keeps its pool."""

    def __call__(self, pool, start, random):
        _seen["pool"] = pool
        return max(random.normal(size=(50, len(start))), key=pool.evaluate)


def documented_members(folder):
    """Each member's name and value. `folder` is for what the API writes."""
    objects = _given_to_plugins() | _combined() | _estimated() | _trained(folder) | _run(folder)
    for owner, names in MEMBERS.items():
        for name in names.split():
            yield f"{owner}.{name}", getattr(objects[owner], name)
    for owner in ("combine()", "Model.report", "evaluate()", "features()", "estimate()"):
        for column in objects[owner].to_pandas().columns:
            yield f"{owner}.to_pandas()[{column}]", column
    for key, value in objects["evaluate()"].to_dict().items():
        yield f"evaluate().to_dict()[{key}]", value
    for key, value in objects["retune()"].tuning.items():
        yield f"retune().tuning[{key}]", value


def _lines(name):
    return (EXAMPLES / name).read_text("utf-8").splitlines()


def _given_to_plugins():
    _seen.clear()
    combo.testing.check_feature(Watching())
    combo.testing.check_tuner(Guessing())
    segment, batch = _seen["segment"], _seen["batch"]
    return {
        "Segment": segment,
        "Job": segment.job,
        "Pool": _seen["pool"],
        "batch": batch,
        "batch.rows[]": batch.rows[0],
    }


def _combined():
    systems = {name: _lines(f"tune/engines/{name}.txt") for name in ("alpha", "beta", "gamma")}
    source, references = _lines("tune/source.txt"), _lines("tune/reference.txt")
    best = combo.combine(systems, source, method="confusion", nbest=2)
    model = combo.tune(systems, references, source, method="select")
    evaluation = combo.evaluate(systems, references, baseline="alpha", oracle=True)
    given = combo.Hypothesis("a", "b", 0, -1.0, {"lm": -1.0}, (-1.0,), ((0, 0),), ("b",), "(S a)")
    rows = combo.features({"b": [given, given]}, "length")
    row = next(rows)
    return {
        "Hypothesis": row.hypothesis,
        "combine()": best,
        "Translation": best[0],
        "Translation.nbest[]": best[0].nbest[0],
        "Translation.words[]": best[0].words[0],
        "Model": model,
        "Model.report": model.report,
        "Model.report.contributions[]": model.report.contributions[0],
        "evaluate()": evaluation,
        "evaluate().scores[][]": evaluation.scores["beta"]["bleu"],
        "features()": rows,
        "features()[]": row,
    }


def _estimated():
    rows = list(csv.DictReader(_lines("qe/train.tsv"), delimiter="\t"))
    source, texts, edits = ([row[key] for row in rows] for key in ("source", "translation", "post_edit"))
    estimator = combo.train_estimator(texts, source, post_edits=edits, regressors="linear")
    estimates = combo.estimate(texts, source, estimator)
    return {
        "Estimator": estimator,
        "estimate()": estimates,
        "Estimate": estimates[0],
        "Estimate.words[]": estimates[0].words[0],
        "Estimate.omissions[]": next(omission for each in estimates for omission in each.omissions),
    }


def _trained(folder):
    source, target = _lines("experiment/train.de"), _lines("experiment/train.en")
    model = folder / "engine"
    return {
        "train()": combo.train("phrase", source[:100], target[:100], output=model),
        "retune()": combo.retune(model, source[100:130], target[100:130], output=folder / "tuned", rounds=1),
        "translate()[][][]": combo.translate(source[:1], model=model)["engine"][0][0],
    }


def _run(folder):
    (folder / "text.txt").write_text("A house.\n", "utf-8")
    steps = 'data.test.source = "text.txt"\nfiles.a.path = "text.txt"\ncombine.best.systems = "a"\n'
    (folder / "pipeline.toml").write_text(steps, "utf-8")
    run = combo.run(folder / "pipeline.toml")
    return {"run()": run, "run().tasks[]": run.tasks[0]}
