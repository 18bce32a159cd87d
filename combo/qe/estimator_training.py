"""Training an estimator."""

import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_LABELLED_SEGMENTS
from combo.base.progress import track
from combo.core.job import Job
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.io.parallel import map_ordered
from combo.qe.batch import Batch, Row
from combo.qe.blend import Scaler, fit_blend
from combo.qe.crossfit import FOLDS, Crossfit, assign_folds
from combo.qe.dataset import Dataset
from combo.qe.estimator import Estimator, Labels
from combo.qe.families import advice, evidence_in, has_word_labels
from combo.qe.gaps import bad_gaps, gap_inputs
from combo.qe.labels import Scale, bad_tokens, labelled
from combo.qe.measures import pearson
from combo.qe.regressors import AUTO, Examples, resolved
from combo.qe.summary import Summary
from combo.qe.tagger import Tagger, tagger_inputs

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
    scale, job, models = scale_of(data, kind), data.job(), models or {}
    rows = _training_rows(data, job, scale)
    folds, user_columns = assign_folds(rows), tuple(rows[0].columns or ())
    shown = np.array([row.label for row in rows])
    learned = scale.learned(shown)
    labels = Labels(*(float(each(learned)) for each in (np.mean, np.std, np.min, np.max)))
    for row, label in zip(rows, learned.tolist(), strict=True):
        row.label = label

    folder = Path(tempfile.mkdtemp(prefix="combo-"))
    try:
        crossfit = Crossfit(rows, folds, job, folder, models, added, user_columns)
        (plans, _, _), *parts = track(
            map_ordered(crossfit, range(-1, FOLDS), jobs), "features, folds", FOLDS + 1
        )
        columns = crossfit.extractor(plans, folder).columns
        values = _in_order([part[1] for part in parts], folds)
        scaler = Scaler.of(values)
        examples = Examples(
            scaler(values), [row.source for row in rows], [row.hypothesis.text for row in rows]
        )
        blend, held_out, weights = fit_blend(
            specs, examples, (learned - labels.mean) / labels.spread, folds, seed, jobs
        )
        (tagger, word_mcc), (gap_tagger, gap_mcc) = _UNTAGGED, _UNTAGGED
        if has_word_labels(rows):
            estimates = np.where(np.isnan(held_out[:, -1]), np.nanmean(held_out, axis=1), held_out[:, -1])
            fitted = _fit_taggers(Batch(rows), [part[2] for part in parts], estimates, folds, seed)
            (tagger, word_mcc), (gap_tagger, gap_mcc) = fitted
        guesses = scale.shown((labels.mean + labels.spread * held_out).clip(labels.least, labels.greatest))
        titles = [*(spec.name for spec in specs), *["blend"] * (len(specs) > 1)]
        summary = Summary(
            len(rows),
            scale.kind,
            list(dict.fromkeys(column.partition(".")[0] for column in columns)),
            _merits(titles, guesses, shown, np.append(weights, 1)),
            float(np.abs(shown - np.median(shown)).mean()),
            word_mcc,
            dict(advice(rows, list(models))),
            gap_mcc,
        )
        known = (evidence_in(rows), user_columns, columns)
        estimator = Estimator(
            summary, tuple(plans), folder, *known, scaler, labels, blend, tagger, gap_tagger
        )
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(estimator, shutil.rmtree, folder, ignore_errors=True)
    if max(own["pearson"] for own in summary.regressors.values()) < 2 / np.sqrt(len(rows)):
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
            f"Take a sample, or pass --first {MAX_LABELLED_SEGMENTS}."
        )
    rows = labelled(data.rows(job, scale.kind == "rank"), scale, "label" in data.extras)
    kept = [row for row in track(rows, "reading", len(data)) if row.label is not None]
    if len(kept) < len(data) and kept:
        warn(f"{len(data) - len(kept):,} of {len(data):,} segments have no label, and are left out.")
    return kept


def _training_rows(data: Dataset, job: Job, scale: Scale) -> list[Row]:
    kept = labelled_rows(data, job, scale)
    if scale.kind == "rank" and not kept:
        raise ComboError("no ranking has two translations. Put those of one source on neighbouring rows.")
    sources = {row.source for row in kept if row.tokens and row.segment.source_tokens}
    if len(sources) < LEAST_SOURCES:
        raise ComboError(
            f"only {len(sources)} distinct sources have a translation and a label. Training needs at least "
            f"{LEAST_SOURCES}, and a thousand to be useful. `combo qe predict` also works without a model."
        )
    if len({row.label for row in kept}) == 1:
        raise ComboError("every segment has the same label, so there is nothing to learn. Check the labels.")
    learned = scale.learned(np.array([row.label for row in kept]))
    squares = (learned - learned.mean()) ** 2
    if squares.max() > squares.sum() / 2:
        row = kept[squares.argmax()]
        warn(
            f"the label of segment {row.index + 1:,}, {row.label:g}, is far from all others. Is it a slip or a total?"
        )
    if len(kept) < _FEW_SEGMENTS:
        warn(
            f"{len(kept)} segments are few to learn from, so expect wide intervals. Aim for a thousand or more."
        )
    return kept


def _in_order(parts: Sequence[Matrix], folds: Indices) -> Matrix:
    """From the rows of each fold in turn."""
    return np.vstack(parts)[np.argsort(np.argsort(folds, kind="stable"))]


def _fit_taggers(
    batch: Batch, parts: Sequence[Matrix], estimates: Vector, folds: Indices, seed: int
) -> tuple[_Tagging, _Tagging]:
    """For words, and for gaps."""

    def fit(inputs: Matrix, bad: Mask, known: Mask, sizes: Indices, spaced: bool) -> _Tagging:
        own = np.repeat(folds, sizes)
        if any(len(set(own[known & (bad == mark)].tolist())) < 2 for mark in (False, True)):
            return _UNTAGGED
        return Tagger.fit(inputs[known], bad[known], own[known], spaced, seed)

    lengths, rows = batch.spellings.lengths, batch.rows
    words = _in_order(parts, np.repeat(folds, lengths))
    tagging = fit(
        tagger_inputs(words, lengths, estimates), *bad_tokens(batch), lengths, any(row.tags for row in rows)
    )
    if tagging[0] is None:
        warn("too few segments have both OK and BAD words, so the estimator will not tag words.")
        return _UNTAGGED, _UNTAGGED
    return tagging, fit(
        gap_inputs(words, batch, estimates), *bad_gaps(batch), lengths + 1, any(row.gaps for row in rows)
    )


def _merits(
    titles: Sequence[str], guesses: Matrix, labels: Vector, weights: Vector
) -> dict[str, dict[str, float]]:
    merits, tested = {}, ~np.isnan(guesses[:, -1])
    for place, (title, own, weight) in enumerate(zip(titles, guesses[tested].T, weights, strict=False), 1):
        merits[f"{title} ({place})" if titles.count(title) > 1 else title] = {
            "mae": float(np.abs(own - labels[tested]).mean()),
            "pearson": pearson(own, labels[tested]) or 0.0,
            "weight": float(weight),
        }
    return merits
