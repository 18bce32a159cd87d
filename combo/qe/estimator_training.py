"""Training an estimator."""

import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_LABELLED_SEGMENTS
from combo.base.progress import track
from combo.core.job import Job
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.flow.tuning.folds import cross_fit
from combo.io.parallel import worker_count
from combo.io.workers.parcel import pack
from combo.qe.batch import Batch, Row
from combo.qe.blend import Scaler, fit_blend
from combo.qe.crossfit import Crossfit, assign_folds
from combo.qe.dataset import Dataset
from combo.qe.estimator import Estimator, Labels
from combo.qe.families import advice, evidence_in, has_word_labels
from combo.qe.labels import Scale, labelled
from combo.qe.measures import pearson
from combo.qe.regressors import AUTO, Examples, resolved
from combo.qe.summary import Summary
from combo.qe.tagger import Tagger, gap_inputs, word_inputs
from combo.qe.word_labels import bad_gaps, bad_tokens

LEAST_SOURCES = 20

_FEW_SEGMENTS = 200

_Tagging = tuple[Tagger | None, float | None]
"""With its held-out Matthews correlation."""
_UNTAGGED: _Tagging = None, None


def train(
    data: Dataset,
    kind: str | None = None,
    regressors: Sequence[str | Spec] = (),
    features: Sequence[str | Spec] = (),
    models: Mapping[str, Path] | None = None,
    seed: int = 0,
    jobs: int | None = 1,
) -> Estimator:
    """`models` may give a `source_lm`, a `target_lm` and a `word_model`. The rest are built from the data."""
    specs = regressor_specs(regressors, seed)
    added = [installed().resolve("feature", spec) for spec in features]
    if worker_count(jobs) > 1:
        pack(partial(list, added))  # Workers send the features back, so an object among them must pickle.
    models = models or {}
    scale = scale_of(data, kind)
    job = data.job()
    rows = _training_rows(data, job, scale)
    folds = assign_folds(rows)
    user_columns = tuple(rows[0].columns or ())
    shown = np.array([row.label for row in rows])
    learned = scale.learned(shown)
    labels = Labels(*(float(each(learned)) for each in (np.mean, np.std, np.min, np.max)))
    for row, label in zip(rows, learned.tolist(), strict=True):
        row.label = label

    folder = Path(tempfile.mkdtemp(prefix="combo-"))
    try:
        crossfit = Crossfit(rows, folds, job, folder, models, added, user_columns)
        (plans, _, _), parts = cross_fit(crossfit, jobs, "features, folds")
        _, sentence_features, word_features = zip(*parts, strict=True)
        columns = crossfit.extractor(plans, folder).columns
        values = _in_order(sentence_features, folds)
        scaler = Scaler.of(values)
        sources, texts = [row.source for row in rows], [row.hypothesis.text for row in rows]
        examples = Examples(scaler(values), sources, texts)
        blend, held_out, weights = fit_blend(specs, examples, labels.standardized(learned), folds, seed, jobs)
        (tagger, word_mcc), (gap_tagger, gap_mcc) = _fit_taggers(rows, word_features, held_out, folds, seed)
        summary = Summary(
            segments=len(rows),
            kind=scale.kind,
            families=list(dict.fromkeys(column.partition(".")[0] for column in columns)),
            regressors=_accuracy(specs, weights, scale.shown(labels.restored(held_out)), shown),
            baseline_mae=float(np.abs(shown - np.median(shown)).mean()),
            word_mcc=word_mcc,
            advice=dict(advice(rows, list(models))),
            gap_mcc=gap_mcc,
        )
        inputs = (evidence_in(rows), user_columns, columns)
        estimator = Estimator(
            summary, tuple(plans), folder, *inputs, scaler, labels, blend, tagger, gap_tagger
        )
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(estimator, shutil.rmtree, folder, ignore_errors=True)
    if max(each["pearson"] for each in summary.regressors.values()) < 2 / np.sqrt(len(rows)):
        warn(
            "the estimator does no better than chance. Check that the labels are in the translations' order."
        )
    return estimator


def regressor_specs(regressors: Sequence[str | Spec], seed: int) -> list[Spec]:
    if not 0 <= seed < 2**31:
        raise ComboError(f"--seed must be from 0 to {2**31 - 1:,}, not {seed}.")
    names = [name for each in regressors or ["auto"] for name in (AUTO if each == "auto" else [each])]
    return [resolved(name) for place, name in enumerate(names) if name not in names[:place]]


def scale_of(data: Dataset, kind: str | None) -> Scale:
    if "label" in data.extras:
        return Scale(kind) if kind else Scale.named(data.label_name)
    if not {"post_edit", "tags"} & set(data.extras):
        raise ComboError("there are no labels. Give --scores, --post-edits or --tags.")
    if kind not in (None, "error"):
        raise ComboError(
            f"labels of the kind '{kind}' come from --scores. Post-edits and tags give error rates."
        )
    return Scale("error")


def labelled_rows(data: Dataset, job: Job, scale: Scale) -> list[Row]:
    if len(data) > MAX_LABELLED_SEGMENTS:
        raise ComboError(
            f"{len(data):,} segments are more than the limit of {MAX_LABELLED_SEGMENTS:,} for training. "
            f"Take the same lines of every file, or pass --first {MAX_LABELLED_SEGMENTS}."
        )
    every = labelled(data.rows(job, scale.kind == "rank"), scale, "label" in data.extras)
    rows = [row for row in track(every, "reading", len(data)) if row.label is not None]
    if 0 < len(rows) < len(data):
        warn(f"{len(data) - len(rows):,} of {len(data):,} segments have no label, and are left out.")
    return rows


def _training_rows(data: Dataset, job: Job, scale: Scale) -> list[Row]:
    rows = labelled_rows(data, job, scale)
    if scale.kind == "rank" and not rows:
        raise ComboError(
            "no ranking has two translations. Put those of one source on neighbouring rows, in every file alike."
        )
    sources = {row.source for row in rows if row.tokens and row.segment.source_tokens}
    if len(sources) < LEAST_SOURCES:
        raise ComboError(
            f"only {len(sources)} distinct sources have a translation and a label. Training needs at least "
            f"{LEAST_SOURCES}, and a thousand to be useful. `combo qe predict` also works without a model."
        )
    if len({row.label for row in rows}) == 1:
        raise ComboError("every segment has the same label, so there is nothing to learn. Check the labels.")
    learned = scale.learned(np.array([row.label for row in rows]))
    squares = (learned - learned.mean()) ** 2
    if squares.max() > squares.sum() / 2:
        row = rows[squares.argmax()]
        warn(
            f"the label of segment {row.index + 1:,}, {row.label:g}, is far from all others. Is it a slip or a total?"
        )
    if len(rows) < _FEW_SEGMENTS:
        warn(
            f"{len(rows)} segments are few to learn from, so expect wide intervals. Aim for a thousand or more."
        )
    return rows


def _in_order(parts: Sequence[Matrix], folds: Indices) -> Matrix:
    """From the rows of each fold in turn."""
    return np.vstack(parts)[np.argsort(np.argsort(folds, kind="stable"))]


def _fit_taggers(
    rows: Sequence[Row], features_by_fold: Sequence[Matrix], held_out: Matrix, folds: Indices, seed: int
) -> tuple[_Tagging, _Tagging]:
    """For words, and for gaps."""

    def fit(inputs: Matrix, bad: Mask, known: Mask, tag_folds: Indices, spaced: bool) -> _Tagging:
        if any(len(set(tag_folds[known & (bad == mark)].tolist())) < 2 for mark in (False, True)):
            return _UNTAGGED
        return Tagger.fit(inputs[known], bad[known], tag_folds[known], spaced, seed)

    if not has_word_labels(rows):
        return _UNTAGGED, _UNTAGGED
    batch = Batch(rows)
    estimates = np.where(np.isnan(held_out[:, -1]), np.nanmean(held_out, axis=1), held_out[:, -1])
    word_folds, gap_folds = (np.repeat(folds, batch.spellings.lengths + more) for more in (0, 1))
    features = _in_order(features_by_fold, word_folds)
    has_tags, has_gaps = any(row.tags for row in rows), any(row.gaps for row in rows)
    words = fit(word_inputs(features, batch, estimates), *bad_tokens(batch), word_folds, has_tags)
    if words is _UNTAGGED:
        warn("too few segments have both OK and BAD words, so the estimator will not tag words.")
        return _UNTAGGED, _UNTAGGED
    return words, fit(gap_inputs(features, batch, estimates), *bad_gaps(batch), gap_folds, has_gaps)


def _accuracy(
    specs: Sequence[Spec], weights: Vector, held_out: Matrix, labels: Vector
) -> dict[str, dict[str, float]]:
    """Of each regressor, and of the blend if there are several."""
    names = [spec.name for spec in specs]
    if len(names) > 1:
        names.append("blend")
    tested = ~np.isnan(held_out[:, -1])
    results = zip(names, held_out[tested].T, [*weights, 1], strict=False)
    return {
        f"{name} ({place})" if names.count(name) > 1 else name: {
            "mae": float(np.abs(estimates - labels[tested]).mean()),
            "pearson": pearson(estimates, labels[tested]) or 0.0,
            "weight": float(weight),
        }
        for place, (name, estimates, weight) in enumerate(results, 1)
    }
