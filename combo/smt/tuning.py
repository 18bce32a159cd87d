"""Tuning an engine in the one loop: decode, merge the lists, optimise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.errors import ComboError
from combo.base.progress import stage
from combo.base.text.scripts import detect_script
from combo.core.metrics import Metric, metric_named
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.flow.tuning.lists import Listing
from combo.flow.tuning.loop import grow_lists
from combo.flow.tuning.optimize import optimize
from combo.io.store import Draft
from combo.options.shared import AnyPath
from combo.options.training import Tuning
from combo.smt.decoding import Decoding
from combo.smt.engine import engine_for
from combo.smt.model import KIND, EngineModel
from combo.smt.passages import Passage, Passages
from combo.smt.text import TokenizedText
from combo.smt.translator import Translator, blank_controls

_CONTENDERS = 1_000
"""An engine's best few differ by next to nothing, and any of its list may win once the weights move."""
_UNKNOWN = "unknown"
"""The one feature that is not tuned: a decoder copies as few words as it can."""


@dataclass(frozen=True)
class Development:
    """What an engine is tuned on."""

    sources: Passages
    references: Sequence[Sequence[str]]
    """One list for each reference translation."""
    pseudo_references: Sequence[Sequence[str]] = ()
    """Other engines' translations. They count in tuning, but not in the score that is reported."""

    def __post_init__(self) -> None:
        if not any(text.strip() for texts in self.references for text in texts):
            raise ComboError("tuning needs reference translations. Give them with --dev-target.")


@dataclass(frozen=True)
class Trained:
    """What training gives. Print it to read it."""

    method: str
    pairs: int
    weights: Mapping[str, float] = field(repr=False)
    tuning: Mapping[str, Any] | None
    """The metric, its signature, the score on the tuning set, and that set's size and name."""

    def __str__(self) -> str:
        trained = f"{self.method} engine trained on {self.pairs:,} pairs"
        if not self.tuning:
            return f"{trained}, and not tuned."
        return (
            "{trained}, and tuned on {segments:,} more ({source}).\n"
            "{metric} on those: {score:.2f}. Expect less on new text. {signature}"
        ).format(trained=trained, **self.tuning)


def check_tuning(options: Tuning) -> None:
    metric_named(options.metric)
    installed().create("tuner", options.tuner)


def retune(
    path: AnyPath, output: AnyPath, dev: Development, options: Tuning, jobs: int | None = 1
) -> Trained:
    """A copy of a model, tuned on from the weights that it has."""
    check_tuning(options)
    with EngineModel.load(path).copied(output) as draft:
        return tune_draft(draft, dev, options, jobs)


def tune_draft(draft: Draft, dev: Development | None, options: Tuning, jobs: int | None) -> Trained:
    """Set the weights of a draft that lacks nothing else. Any that it has are the start."""
    manifest = draft.manifest
    manifest.pop("tuning", None)
    draft.publish(KIND)
    decoding = Decoding(engine_for(draft.folder))
    if dev is not None:
        decoding = decoding.of(dev.sources)
    manifest["weights"] = dict(decoding.translator.weights)
    if dev is not None:
        # Threaded sums round differently, and the model must not depend on the number of cores.
        with threadpool_limits(1), stage("tuning"):
            if options.rounds:
                manifest["weights"] = _TuningLoop(decoding, dev, options, jobs).run()
            settings = {option.name: as_recorded(getattr(options, option.name)) for option in fields(options)}
            manifest["tuning"] = settings | _evaluate(decoding, manifest["weights"], dev, options, jobs)
    return Trained(manifest["method"]["name"], manifest["pairs"], manifest["weights"], manifest.get("tuning"))


def as_recorded(value: Any) -> Any:
    """A setting as the manifest tells of it, for people to read. No plugin or file is ever opened from this."""
    if isinstance(value, Spec):
        return {
            "name": value.name,
            "options": {key: as_recorded(each) for key, each in value.options.items()},
        }
    return value.name if isinstance(value, Path) else value


class _Sparse(NamedTuple):
    """A list's sparse features, as compressed rows over its own names."""

    names: list[str]
    values: Vector
    columns: Indices
    offsets: Indices


class _TuningLoop:
    def __init__(self, decoding: Decoding, dev: Development, options: Tuning, jobs: int | None) -> None:
        self._decoding, self._options, self._jobs = decoding, options, jobs
        translator = decoding.translator
        self._dense = list(translator.search.defaults)
        self._sparse = dict(zip((name for name in translator.weights if name not in self._dense), count()))
        self._metric = metric_named(options.metric, None, "none", options.language)
        self._tuner = installed().create("tuner", options.tuner)
        self._segments = []
        for passage, *texts in zip(dev.sources, *dev.references, *dev.pseudo_references, strict=True):
            if any(map(str.strip, texts[: len(dev.references)])):
                references = (
                    translator.text.target_words(blank_controls(text)) for text in texts if text.strip()
                )
                self._segments.append((passage, list(map(" ".join, references))))

    def run(self) -> dict[str, float]:
        start = np.array([self._decoding.translator.weights[name] for name in (*self._dense, *self._sparse)])
        lists, weights = grow_lists(self._decode, self._improve, start, self._options.rounds)
        return self._named(self._improve(lists, weights))

    def _named(self, weights: Vector) -> dict[str, float]:
        named = zip(chain(self._dense, self._sparse), weights.tolist(), strict=False)
        return {name: weight for name, weight in named if weight or name not in self._sparse}

    def _decode(self, weights: Vector, label: str) -> list[Listing]:
        task = partial(_decode_list, self._named(weights), self._dense, self._metric, self._options.nbest)
        found = self._decoding.map(task, self._segments, self._jobs, label, len(self._segments))
        return [Listing(dense, statistics, self._numbered(sparse)) for dense, statistics, sparse in found]

    def _numbered(self, sparse: _Sparse) -> csr_array | None:
        ids = np.array([self._sparse.setdefault(name, len(self._sparse)) for name in sparse.names], np.int32)
        shape = len(sparse.offsets) - 1, len(self._sparse)
        return csr_array((sparse.values, ids[sparse.columns], sparse.offsets), shape) if len(ids) else None

    def _improve(self, lists: Sequence[Listing], weights: Vector) -> Vector:
        """The dense weights move on from where they are. The sparse ones are held towards 0."""
        start = np.append(weights[: len(self._dense)], np.zeros(len(self._sparse)))
        return optimize(lists, self._metric, self._tuner, start, [self._options.seed], _CONTENDERS)


def _decode_list(
    weights: Mapping[str, float],
    dense: Sequence[str],
    metric: Metric,
    nbest: int,
    translator: Translator,
    segment: tuple[Passage, Sequence[str]],
) -> tuple[Matrix, Matrix, _Sparse]:
    passage, references = segment
    _, found = replace(translator, weights=weights).nbest(passage, nbest)
    found = [each for each in found if each.features.get(_UNKNOWN) == found[0].features.get(_UNKNOWN)]
    known = {*dense, _UNKNOWN}
    rows = np.array([[each.features.get(name, 0.0) for name in dense] for each in found])
    sparse_rows = [
        {name: value for name, value in each.features.items() if name not in known} for each in found
    ]
    names = list(dict.fromkeys(chain.from_iterable(sparse_rows)))
    places = dict(zip(names, count()))
    sparse = _Sparse(
        names,
        np.fromiter(chain.from_iterable(map(dict.values, sparse_rows)), np.float32),
        np.fromiter(map(places.__getitem__, chain.from_iterable(sparse_rows)), np.int32),
        np.cumsum([0, *map(len, sparse_rows)], dtype=np.int32),
    )
    return rows, metric.statistics([each.text for each in found], references), sparse


def _best_text(weights: Mapping[str, float], translator: Translator, passage: Passage) -> str:
    return replace(translator, weights=weights)(passage)[0].text


def _evaluate(
    decoding: Decoding, weights: Mapping[str, float], dev: Development, options: Tuning, jobs: int | None
) -> dict[str, Any]:
    script = detect_script(" ".join(islice(dev.references[0], 200)))
    tokenize = "none" if isinstance(decoding.translator.text, TokenizedText) else None
    metric = metric_named(options.metric, script, tokenize, options.language)
    texts = decoding.map(partial(_best_text, weights), dev.sources, jobs, "scoring", len(dev.sources))
    rows = (
        metric.statistics([text], references)[0]
        for text, *references in zip(texts, *dev.references, strict=True)
    )
    return {
        "metric": metric.name,
        "signature": metric.signature(len(dev.references)),
        "score": float(metric.score(np.sum(list(rows), axis=0))),
        "segments": len(dev.sources),
        "source": dev.sources.name,
    }
