"""Checks of features, decoders, aligners, selectors and tuners."""

import copy
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

import combo.testing.samples as samples
from combo.base.batching import batched
from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.protocols import Learning, columns_of, prepared, weights_of
from combo.core.segment import Segment
from combo.flow.engines.naming import make_engines
from combo.qe.batch import Batch
from combo.testing.plugins import checked_plugin, finite_numbers, pickled, require, storable


def check_feature(feature: Any) -> None:
    """A finite number for each hypothesis and column, and whatever else it offers a quality estimator."""
    feature = checked_plugin("feature", feature)
    columns = _columns(feature)
    require(len(columns) > 0, "it has no columns")

    def call(plugin: Any, segment: Segment) -> object:
        for row in range(len(segment)) if hasattr(plugin, "issues") else ():
            for issue in plugin.issues(segment, row):
                is_pair = isinstance(issue, tuple) and list(map(type, issue)) == [str, str]
                require(is_pair, f"{issue!r} is no Issue(kind, detail)")
                require(issue[0] in getattr(plugin, "kinds", issue[:1]), f"{issue[0]} is not in `kinds`")
        return finite_numbers(plugin(segment), len(segment), len(columns))

    if hasattr(feature, "learn"):
        require(hasattr(feature, "restore"), "it has `learn`, but no `restore`")
        feature = feature.restore(storable(feature.learn(samples.batch()), "learn"))
    if not hasattr(feature, "known"):  # Otherwise it reads what only an estimator's rows have.
        _check_on_segments(feature, call)
    if any(hasattr(feature, member) for member in ("batched", "known", "words", "word_columns")):
        _check_on_rows(pickled(prepared(feature, [each for _, each in samples.segments()])), len(columns))


def check_decoder(decoder: Any) -> None:
    """New hypotheses, whose features are among the decoder's columns."""
    decoder = checked_plugin("decoder", decoder)
    columns = _columns(decoder)
    weights = {column: weights_of(decoder, samples.JOB).get(column, 0.0) for column in columns}

    def call(plugin: Any, segment: Segment) -> object:
        made = list(plugin(segment, weights))
        for each in made:
            require(isinstance(each, Hypothesis) and isinstance(each.text, str), f"{each!r} is no Hypothesis")
            require(set(each.features) <= set(columns), f"{set(each.features)} are not all in `columns`")
            finite_numbers(np.array(list(each.features.values())), len(each.features))
        return made

    _check_on_segments(decoder, call)


def check_engine(engine: Any) -> None:
    """An n-best list or a ComboError for each source. This runs the engine, with no cache."""
    engine = checked_plugin("decoder", make_engines({"engine": engine})["engine"], "translate")
    sources = [segment.source for _, segment in samples.segments() if segment.source]
    size = getattr(engine, "batch", 1)
    with engine if isinstance(engine, AbstractContextManager) else nullcontext():
        for batch in batched(sources, size):
            replies = list(engine.translate(batch))
            require(len(replies) == len(batch), f"it gave {len(replies)} replies for {len(batch)} sources")
            for reply in (reply for reply in replies if not isinstance(reply, ComboError)):
                require(isinstance(reply, list | tuple), f"{reply!r} is no list")
                for each in reply:
                    require(
                        isinstance(each, Hypothesis) and isinstance(each.text, str),
                        f"{each!r} is no Hypothesis",
                    )
                    require(not np.isnan([each.score or 0, *each.features.values()]).any(), "a score is NaN")


def check_selector(selector: Any) -> None:
    """A finite score for each hypothesis, with features or with none."""

    def call(plugin: Any, segment: Segment) -> object:
        features = np.random.default_rng(0).normal(size=(len(segment), 3))
        return [
            finite_numbers(plugin(segment, features[:, :width], np.ones(width)), len(segment))
            for width in (3, 0)
        ]

    _check_on_segments(checked_plugin("selector", selector), call)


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
            require(inside, f"a link lies outside the sentences of {len(left)} and {len(right)} tokens")
            require(len(set(links)) == len(links), "a link is given twice")
            found.append(links)
        return found

    _check_on_segments(checked_plugin("aligner", aligner), call)


def check_tuner(tuner: Any) -> None:
    """Finite weights that beat a poor start, and are the same for the same seed."""
    tuner, results = checked_plugin("tuner", tuner), []
    for plugin in (tuner, pickled(tuner)):
        pool, start = samples.pool(), np.array([0.0, 1.0, 0.0])
        results.append(finite_numbers(plugin(pool, start, np.random.default_rng(0)), 3))
        unchanged = start.tolist() == [0, 1, 0] and np.array_equal(pool.features, samples.pool().features)
        require(unchanged, "it changed its input")
        require(
            pool.evaluate(np.array(results[-1])) > pool.evaluate(start), "it did not improve on a poor start"
        )
    require(results[0] == results[1], "two runs with one seed differ; draw only from `random`")


def _check_on_segments(plugin: Any, call: Callable[[Any, Segment], object]) -> None:
    sample = [segment for _, segment in samples.segments()]
    versions = [prepared(plugin, sample)]
    if isinstance(plugin, Learning):
        versions.append(plugin.restore(storable(plugin.fit(sample), "fit")))
    for version in versions:
        forwards = {name: _attempt(call, version, name, segment) for name, segment in samples.segments()}
        other = pickled(version)
        for name, segment in reversed(list(samples.segments())):
            same = _attempt(call, other, name, segment) == forwards[name]
            require(same, f"on {name}: the result changes from run to run, or with the segments before it")


def _check_on_rows(feature: Any, width: int) -> None:
    """What a row gets must not depend on the others in its batch."""
    require(hasattr(feature, "words") == hasattr(feature, "word_columns"), "`words` goes with `word_columns`")
    calls: dict[str, Callable[[Any, Any], Any]] = {}
    if getattr(feature, "batched", False):
        calls["a batch"] = lambda plugin, batch: finite_numbers(plugin(batch), len(batch), width)
    if hasattr(feature, "known"):
        calls["`known`"] = lambda plugin, batch: finite_numbers(plugin.known(batch), len(batch))
    if hasattr(feature, "words"):
        calls["`words`"] = lambda plugin, batch: finite_numbers(
            plugin.words(batch), int(batch.lengths.sum()), len(plugin.word_columns)
        )
    for name, call in calls.items():
        together = _attempt(call, feature, name, samples.batch())
        alone = [
            values for row in samples.batch().rows for values in _attempt(call, feature, name, Batch([row]))
        ]
        same = np.allclose(together, alone, rtol=1e-3, atol=1e-3)
        require(same, f"on {name}: a row's result changes with the other rows")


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
    require(shared() == before, f"on {name}: it changed the segment, which other plugins share")
    return result


def _columns(plugin: Any) -> tuple[str, ...]:
    require(not isinstance(getattr(plugin, "columns", ()), str), "`columns` must be a tuple of names")
    columns = columns_of(plugin, samples.JOB)
    require(all(isinstance(column, str) and column for column in columns), "each column needs a name")
    require(len(set(columns)) == len(columns), "two columns have one name")
    require(set(weights_of(plugin, samples.JOB)) <= set(columns), "`weights` names a column that it lacks")
    return columns
