"""A score from no labels at all: what confidence the inputs give, less penalties. Good only for ranking."""

from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.core.job import Job
from combo.core.plugins.registry import installed
from combo.flow.recipe import Plan
from combo.qe.batch import Batch
from combo.qe.extractor import Extractor

CONFIDENCE = {"token_scores": "token_scores.probability", "others": "peers.chrf", "nbest": "agreement.2"}
"""For each kind of evidence, a column that runs from 0 to 1."""
_PENALTIES = {
    **{f"checks.{change}_numbers": 0.03 for change in ("lost", "invented")},
    **{
        f"checks.{change}_{kind}": 0.3 for change in ("lost", "invented") for kind in ("tags", "placeholders")
    },
    "checks.untranslated": 0.3,
    "surface.added_repetition": 0.5,
    **{f"faults.{fault}": 0.5 for fault in ("copy", "loop", "script", "refusal")},
}
_NEUTRAL = 0.5


def untrained_extractor(evidence: Sequence[str], job: Job) -> Extractor:
    names = [column.partition(".")[0] for name, column in CONFIDENCE.items() if name in evidence]
    specs = (installed().resolve("feature", name) for name in [*names, "checks", "surface", "faults"])
    return Extractor.of([Plan("feature", spec) for spec in specs], job)


def untrained_scores(batch: Batch, values: Matrix, columns: Sequence[str]) -> tuple[Vector, Matrix]:
    """The scores, and how far each column moved each of them from one half."""
    trusted = np.isin(columns, list(CONFIDENCE.values())) & ~np.isnan(values)
    effects = np.where(trusted, values - _NEUTRAL, 0) / np.maximum(trusted.sum(axis=1, keepdims=True), 1)
    effects -= np.nan_to_num(values).clip(0, 3) * [_PENALTIES.get(column, 0) for column in columns]
    omitted = batch.blank & ~batch.sources.blank
    return np.where(omitted, -1, (_NEUTRAL + effects.sum(axis=1)).clip(min=-1)), effects
