"""Checks that plugin authors run on their own work. Each raises AssertionError at the first fault.

A check takes a plugin, or the spec of an installed one: `check_feature("glossary:path=terms.tsv")`.
"""

import copy
import dataclasses
import pickle
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from combo.base.batching import batched
from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.protocols import Learning, columns_of, prepared
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import OPTION_TYPES, options_of
from combo.core.segment import Segment
from combo.flow.engines.naming import make_engines
from combo.qe.batch import Batch
from combo.testing import samples

__all__ = ["check_aligner", "check_decoder", "check_engine", "check_feature", "check_selector", "check_tuner"]


def check_feature(feature: Any) -> None:
    """A finite number for each hypothesis and column, and whatever else it offers a quality estimator."""
    feature = _plugin("feature", feature)
    columns = _columns(feature)
    _require(len(columns) > 0, "it has no columns")

    def call(plugin: Any, segment: Segment) -> object:
        return _numbers(plugin(segment), len(segment), len(columns))

    if hasattr(feature, "learn"):
        _require(hasattr(feature, "restore"), "it has `learn`, but no `restore`")
        feature = feature.restore(_storable(feature.learn(samples.batch()), "learn"))
    if not hasattr(feature, "known"):  # Otherwise it reads what only an estimator's rows have.
        _check_on_segments(feature, call)
    if any(hasattr(feature, member) for member in ("batched", "known", "words", "word_columns")):
        _check_on_rows(_travelled(prepared(feature, [each for _, each in samples.segments()])), len(columns))


def check_decoder(decoder: Any) -> None:
    """New hypotheses, whose features are among the decoder's columns."""
    decoder = _plugin("decoder", decoder)
    columns = _columns(decoder)
    weights = {column: getattr(decoder, "weights", {}).get(column, 0.0) for column in columns}

    def call(plugin: Any, segment: Segment) -> object:
        made = list(plugin(segment, weights))
        for each in made:
            _require(
                isinstance(each, Hypothesis) and isinstance(each.text, str), f"{each!r} is no Hypothesis"
            )
            _require(set(each.features) <= set(columns), f"{set(each.features)} are not all in `columns`")
            _numbers(np.array(list(each.features.values())), len(each.features))
        return made

    _check_on_segments(decoder, call)


def check_engine(engine: Any) -> None:
    """An n-best list or a ComboError for each source. This runs the engine, with no cache."""
    engine = _plugin("decoder", make_engines({"engine": engine})["engine"], "translate")
    sources = [segment.source for _, segment in samples.segments() if segment.source]
    size = getattr(engine, "batch", 1)
    with engine if isinstance(engine, AbstractContextManager) else nullcontext():
        for batch in batched(sources, size):
            replies = list(engine.translate(batch))
            _require(len(replies) == len(batch), f"it gave {len(replies)} replies for {len(batch)} sources")
            for reply in (reply for reply in replies if not isinstance(reply, ComboError)):
                _require(isinstance(reply, list | tuple), f"{reply!r} is no list")
                for each in reply:
                    _require(
                        isinstance(each, Hypothesis) and isinstance(each.text, str),
                        f"{each!r} is no Hypothesis",
                    )
                    _require(not np.isnan([each.score or 0, *each.features.values()]).any(), "a score is NaN")


def check_selector(selector: Any) -> None:
    """A finite score for each hypothesis, with features or with none."""

    def call(plugin: Any, segment: Segment) -> object:
        features = np.random.default_rng(0).normal(size=(len(segment), 3))
        return [
            _numbers(plugin(segment, features[:, :width], np.ones(width)), len(segment)) for width in (3, 0)
        ]

    _check_on_segments(_plugin("selector", selector), call)


def check_aligner(aligner: Any) -> None:
    """Distinct links between positions that exist."""

    def call(plugin: Any, segment: Segment) -> object:
        found = []
        for left, right in [
            (segment.source_tokens, segment.tokens[0]),
            (segment.tokens[0], segment.tokens[-1]),
        ]:
            links = [tuple(link) for link in plugin(left, right)]
            inside = all(i in range(len(left)) and j in range(len(right)) for i, j in links)
            _require(inside, f"a link lies outside the sentences of {len(left)} and {len(right)} tokens")
            _require(len(set(links)) == len(links), "a link is given twice")
            found.append(links)
        return found

    _check_on_segments(_plugin("aligner", aligner), call)


def check_tuner(tuner: Any) -> None:
    """Finite weights that beat a poor start, and are the same for the same seed."""
    tuner, results = _plugin("tuner", tuner), []
    for plugin in (tuner, _travelled(tuner)):
        pool, start = samples.pool(), np.array([0.0, 1.0, 0.0])
        results.append(_numbers(plugin(pool, start, np.random.default_rng(0)), 3))
        unchanged = start.tolist() == [0, 1, 0] and np.array_equal(pool.features, samples.pool().features)
        _require(unchanged, "it changed its input")
        _require(
            pool.evaluate(np.array(results[-1])) > pool.evaluate(start), "it did not improve on a poor start"
        )
    _require(results[0] == results[1], "two runs with one seed differ; draw only from `random`")


def _check_on_segments(plugin: Any, call: Callable[[Any, Segment], object]) -> None:
    sample = [segment for _, segment in samples.segments()]
    versions = [prepared(plugin, sample)]
    if isinstance(plugin, Learning):
        versions.append(plugin.restore(_storable(plugin.fit(sample), "fit")))
    for version in versions:
        forwards = {name: _attempt(call, version, name, segment) for name, segment in samples.segments()}
        other = _travelled(version)
        for name, segment in reversed(list(samples.segments())):
            same = _attempt(call, other, name, segment) == forwards[name]
            _require(same, f"on {name}: the result changes from run to run, or with the segments before it")


def _check_on_rows(feature: Any, width: int) -> None:
    """What a row gets must not depend on the others in its batch."""
    _require(
        hasattr(feature, "words") == hasattr(feature, "word_columns"), "`words` goes with `word_columns`"
    )
    calls: dict[str, Callable[[Any, Any], Any]] = {}
    if getattr(feature, "batched", False):
        calls["a batch"] = lambda plugin, batch: _numbers(plugin(batch), len(batch), width)
    if hasattr(feature, "known"):
        calls["`known`"] = lambda plugin, batch: _numbers(plugin.known(batch), len(batch))
    if hasattr(feature, "words"):
        calls["`words`"] = lambda plugin, batch: _numbers(
            plugin.words(batch), int(batch.lengths.sum()), len(plugin.word_columns)
        )
    for name, call in calls.items():
        together = _attempt(call, feature, name, samples.batch())
        alone = [
            values for row in samples.batch().rows for values in _attempt(call, feature, name, Batch([row]))
        ]
        same = np.allclose(together, alone, rtol=1e-3, atol=1e-3)
        _require(same, f"on {name}: a row's result changes with the other rows")


def _storable(state: Any, method: str) -> dict[str, Any]:
    state = dict(state)
    plain = all(isinstance(array, np.ndarray) and not array.dtype.hasobject for array in state.values())
    _require(
        plain, f"`{method}` must return numpy arrays that hold no objects, so that a model can store them"
    )
    return state


def _attempt(call: Callable[[Any, Segment], object], plugin: Any, name: str, segment: Segment) -> Any:
    def shared() -> object:
        return segment.hypotheses, segment.source, segment.texts, segment.tokens, segment.lengths.tolist()

    before = copy.deepcopy(shared())
    try:
        result = call(plugin, segment)
    except Exception as error:
        raise AssertionError(
            f"on {name}: {error if isinstance(error, AssertionError) else repr(error)}"
        ) from error
    _require(shared() == before, f"on {name}: it changed the segment, which other plugins share")
    return result


def _plugin(kind: str, given: Any, method: str = "__call__") -> Any:
    plugin = installed().create(kind, given) if isinstance(given, str) else given
    _require(not isinstance(plugin, type), "pass an instance of the plugin, not its class")
    _require(
        dataclasses.is_dataclass(plugin) and hasattr(plugin, method),
        f"it must be a dataclass with a {method}",
    )
    documented = type(plugin).__doc__ or ""
    _require(
        not documented.startswith(f"{type(plugin).__name__}("), "it has no docstring for `combo plugins`"
    )
    for name, option in options_of(type(plugin)).items():
        readable = option.type in OPTION_TYPES or bool(option.choices)
        _require(readable, f"the option {name} must be a str, int, float, bool, Path or Literal")
    return plugin


def _columns(plugin: Any) -> tuple[str, ...]:
    _require(not isinstance(getattr(plugin, "columns", ()), str), "`columns` must be a tuple of names")
    columns = columns_of(plugin, samples.JOB)
    _require(all(isinstance(column, str) and column for column in columns), "each column needs a name")
    _require(len(set(columns)) == len(columns), "two columns have one name")
    _require(set(getattr(plugin, "weights", {})) <= set(columns), "`weights` names a column that it lacks")
    return columns


def _numbers(given: Any, *shape: int) -> Any:
    _require(np.shape(given) == shape, f"the result has the shape {np.shape(given)}, not {shape}")
    _require(bool(np.isfinite(given).all()), "the result holds NaN or infinity")
    return np.asarray(given).tolist()


def _travelled(plugin: Any) -> Any:
    try:
        return pickle.loads(pickle.dumps(plugin))
    except Exception as error:
        raise AssertionError(f"it cannot be pickled, and so cannot be sent to a worker: {error}") from error


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise AssertionError(fault)
