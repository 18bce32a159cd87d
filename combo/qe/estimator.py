"""A trained quality estimator, and its form on disk."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError, listing, warn
from combo.base.text.normalize import is_blank
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.flow.recipe import Plan
from combo.flow.saved_specs import Pointer, read_spec, written_spec
from combo.flow.survey import take_sample
from combo.io.formats.log_base import as_written
from combo.io.store import Draft, Stored, names_in, read_model, write_model
from combo.io.workers.parcel import travels_as_path
from combo.options.shared import AnyPath
from combo.qe.batch import BATCH_ROWS, Batch, Row
from combo.qe.blend import Blend, Member, Scaler
from combo.qe.extractor import Extractor
from combo.qe.families import EVIDENCE, evidence_in
from combo.qe.forest import Forest
from combo.qe.labels import Scale
from combo.qe.regressors import Examples
from combo.qe.summary import Summary
from combo.qe.tagger import Tagger

KIND = "quality estimation"


class Labels(NamedTuple):
    """Of the training labels, as they are learned."""

    mean: float
    spread: float
    least: float
    greatest: float

    def standardized(self, labels: Vector) -> Vector:
        return (labels - self.mean) / self.spread

    def restored(self, estimates: Vector) -> Vector:
        """The reverse, but within the labels' range."""
        return (self.mean + self.spread * estimates).clip(self.least, self.greatest)


class Judgement(NamedTuple):
    """In standard deviations of the labels."""

    features: Matrix
    estimates: Vector
    effects: Matrix


@dataclass(frozen=True, eq=False, repr=False)
class Estimator:
    """What `train_estimator` returns. Pass it to `estimate`."""

    summary: Summary
    """How well it did in cross-validation."""
    plans: tuple[Plan, ...]
    folder: Path
    """Holds the models that were built from the training file."""
    evidence: tuple[str, ...]
    user_columns: tuple[str, ...]
    columns: tuple[str, ...]
    scaler: Scaler
    labels: Labels
    blend: Blend
    tagger: Tagger | None = None
    gap_tagger: Tagger | None = None
    _natural_logs: bool = True
    """False for one that learned from fairseq's scores as they are written, to base 2."""

    @property
    def scale(self) -> Scale:
        return Scale(self.summary.kind)

    @property
    def higher_is_better(self) -> bool:
        return self.scale.sign > 0

    def on_its_scale(self, corpus: Corpus) -> Corpus:
        return corpus if self._natural_logs else as_written(corpus)

    def check_inputs(self, sample: Sequence[Row], remedy: str = "") -> None:
        """Refuse input that lacks what the estimator was trained with."""
        present = evidence_in(sample)
        # Rankings bring their own rivals, and a translation that has none can still be judged.
        spared = ("subwords", "others") if self.scale.kind == "rank" else ("subwords",)
        missing = {
            EVIDENCE[name].description: EVIDENCE[name].option
            for name in self.evidence
            if name not in present and name not in spared
        }
        given = {name for row in sample for name in row.columns or row.hypothesis.features}
        if absent := [name for name in self.user_columns if name not in given]:
            missing[f"the columns {listing(absent)}"] = "--columns"
        if missing:
            raise ComboError(
                f"the estimator was trained with {' and '.join(missing)}, which this input lacks. "
                + (remedy or f"Give {' and '.join(missing.values())}, or train without them.")
            )

    def extractor(self, job: Job) -> Extractor:
        extractor = Extractor.of(self.plans, job, self.user_columns)
        if extractor.columns != self.columns:
            changed = sorted(set(extractor.columns) ^ set(self.columns))
            raise ComboError(
                f"this input gives other features than the estimator was trained on: {listing(changed)}. "
                "Give the systems the names that they had, or train again."
            )
        return extractor

    def prepared(self, job: Job, sample: Sequence[Row]) -> Extractor:
        """The extractor for an input that starts with these rows, once they are known to suit it."""
        self.check_inputs(sample)
        spare = [EVIDENCE[name].description for name in evidence_in(sample) if name not in self.evidence]
        spare += [f"the column {name}" for name in sample[0].columns or () if name not in self.user_columns]
        if spare:
            warn(f"the estimator was not trained with {listing(spare)}, and makes no use of that.")
        # The word model warns of swapped or foreign text; the small language models would only repeat it.
        quiet = [plan.spec.paths.get("path", Path()).parent == self.folder for plan in self.plans]
        return self.extractor(job).prepared(take_sample(row.segment for row in sample), but=quiet)

    def judge(self, batch: Batch, values: Matrix) -> Judgement:
        """Estimates stay within the labels' range. Writing nothing for a source is as bad as can be."""
        features = self.scaler(values)
        estimates, effects = self.blend.predict(Examples(features, batch.sources.texts, batch.texts))
        ends = self.labels.standardized(np.array([self.labels.least, self.labels.greatest]))
        omitted = [is_blank(row.hypothesis.text) and not is_blank(row.source) for row in batch.rows]
        worst = ends[0] if self.higher_is_better else ends[1]
        return Judgement(features, np.where(omitted, worst, estimates.clip(*ends)), effects)

    def standard_scores(self, segment: Segment) -> Vector:
        """Each hypothesis's estimate in standard deviations of the labels, with higher as better."""
        batch, job = Batch.of(segment), segment.job
        values = _extractor(self, job.systems, tuple(job.engine_features.items()))(batch)
        parts = (slice(start, start + BATCH_ROWS) for start in range(0, len(batch), BATCH_ROWS))
        estimates = [self.judge(Batch(batch.rows[part]), values[part]).estimates for part in parts]
        return self.scale.sign * np.concatenate(estimates)

    def shown(self, estimates: Vector) -> Vector:
        """In the labels' own units."""
        return self.scale.shown(self.labels.restored(estimates))

    def save(self, path: AnyPath) -> None:
        """Write a folder. An older model there is replaced; anything else is left alone, with an error."""
        for spec in [plan.spec for plan in self.plans] + [member.spec for member in self.blend.members]:
            spec.check_savable()
        with write_model(path, KIND) as draft:
            draft.add_arrays("scaler.npz", self.scaler._asdict())
            draft.add_arrays("spread.npz", self.blend.spread)
            features = [
                self._write(draft, "feature", n, p.spec, p.state) for n, p in enumerate(self.plans, 1)
            ]
            regressors = [
                {**self._write(draft, "regressor", number, spec, state), "weight": weight}
                for number, (spec, weight, state) in enumerate(self.blend.members, 1)
            ]
            draft.manifest.update(
                training=asdict(self.summary),
                labels=self.labels._asdict(),
                inputs=self.evidence,
                user_columns=self.user_columns,
                features=features,
                regressors=regressors,
                tagger=_write_tagger(draft, "tagger", self.tagger),
                gap_tagger=_write_tagger(draft, "gap_tagger", self.gap_tagger),
                columns=self.columns,
                natural_logs=self._natural_logs,
            )

    def _write(
        self, draft: Draft, kind: str, number: int, spec: Spec, state: Mapping[str, Any] | None
    ) -> dict[str, Any]:
        def point(path: Path) -> Pointer:
            if path.parent != self.folder:
                return draft.pointer(path)
            if not (draft.folder / path.name).exists():
                copy = shutil.copytree if path.is_dir() else shutil.copyfile
                copy(path, draft.folder / path.name)
            return {"file": path.name}

        name = f"{kind}{number}.npz"
        if state is not None:
            draft.add_arrays(name, state)
        return {**written_spec(kind, spec, point), "state": None if state is None else name}

    @classmethod
    def load(cls, path: AnyPath) -> "Estimator":
        with read_model(Path(path).absolute(), KIND) as stored:
            saved = stored.manifest
            members = tuple(
                Member(_spec(stored, "regressor", each), float(each["weight"]), stored.arrays(each["state"]))
                for each in saved["regressors"]
            )
            estimator = cls(
                Summary(**saved["training"]),
                tuple(
                    Plan(
                        "feature",
                        _spec(stored, "feature", each),
                        each["state"] and stored.arrays(each["state"]),
                    )
                    for each in saved["features"]
                ),
                stored.folder,
                names_in(saved["inputs"]),
                names_in(saved["user_columns"]),
                names_in(saved["columns"]),
                Scaler(**stored.arrays("scaler.npz")),
                Labels(**{key: float(value) for key, value in saved["labels"].items()}),
                Blend(members, stored.arrays("spread.npz")),
                _tagger(stored, "tagger"),
                _tagger(stored, "gap_tagger"),
                saved.get("natural_logs", False),
            )
            if not set(estimator.evidence) <= set(EVIDENCE):
                raise ValueError("it needs an input of no known kind")
            Scale(estimator.summary.kind)
            # An array that is missing or misshapen shows here, where it is reported as damage.
            features = estimator.scaler(np.zeros((1, len(estimator.columns))))
            estimates, _ = estimator.blend.predict(Examples(features, [""], [""]))
            estimator.blend.interval(features, estimates, 0.9)
            return travels_as_path(estimator, cls.load, stored.folder)


@lru_cache(maxsize=4)
def _extractor(
    estimator: Estimator, systems: tuple[str, ...], features: tuple[tuple[str, tuple[str, ...]], ...]
) -> Extractor:
    return estimator.extractor(Job(systems, Job.equal(systems).votes, engine_features=dict(features)))


def _write_tagger(draft: Draft, name: str, tagger: Tagger | None) -> dict[str, Any] | None:
    if tagger is None:
        return None
    draft.add_arrays(f"{name}.npz", tagger.forest._asdict())
    return {"threshold": tagger.threshold, "spaced": tagger.spaced}


def _tagger(stored: Stored, name: str) -> Tagger | None:
    saved = stored.manifest.get(name)
    return Tagger(Forest(**stored.arrays(f"{name}.npz")), **saved) if saved else None


def _spec(stored: Stored, kind: str, saved: Mapping[str, Any]) -> Spec:
    def follow(pointer: Pointer) -> Path:
        if "file" in pointer:
            return stored.file(pointer["file"])
        return stored.follow(pointer, "Put it back, or train again.")

    return read_spec(stored, kind, saved, follow)
