"""Fitting an estimator's intervals to other text, or other judges, than it was trained on."""

from dataclasses import replace
from functools import partial

import numpy as np

from combo.base.arrays import Vector
from combo.base.errors import ComboError
from combo.base.progress import track
from combo.io.parallel import map_ordered
from combo.qe.batch import Batch, Row, chunks
from combo.qe.dataset import Dataset
from combo.qe.estimator import Estimator
from combo.qe.estimator_training import LEAST_SOURCES, labelled_rows, scale_of
from combo.qe.extractor import Extractor
from combo.qe.predicting import DEFAULT_LEVEL


def calibrate(data: Dataset, model: Estimator, jobs: int | None = 1) -> tuple[Estimator, float]:
    """The same estimates, with intervals as wide as the errors on `data`, which training must not have seen.

    With it, the share of these labels that the intervals held before, at the default level.
    """
    data = replace(data, corpus=model.on_its_scale(data.corpus))
    job = data.job()
    rows = labelled_rows(data, job, scale_of(data, model.scale.kind))
    if len(rows) < LEAST_SOURCES:
        raise ComboError(
            f"only {len(rows)} segments have a label. Give at least {LEAST_SOURCES}; 500 is better."
        )
    parts = map_ordered(partial(_errors, model, model.prepared(job, rows)), chunks(rows), jobs)
    errors = np.concatenate(list(track(parts, "batches")))
    low, high = model.blend.ends(DEFAULT_LEVEL)
    coverage = float(np.mean((low <= errors) & (errors <= high)))
    return replace(model, blend=model.blend.calibrated(errors)), coverage


def _errors(model: Estimator, extractor: Extractor, rows: list[Row]) -> Vector:
    batch = Batch(rows)
    features, estimates, _ = model.judge(batch, extractor(batch))
    labels = model.scale.learned(np.array([row.label for row in rows]))
    errors = model.labels.standardized(labels) - estimates
    return errors / model.blend.spreads(features, estimates)
