"""What the `combo lattice` commands do, on lattices from `read_lattices`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from combo.base.errors import ComboError, listing, unknown, warn
from combo.base.progress import track
from combo.core.graph import Derivation, Hypergraph
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.io.formats.detect import read_part
from combo.io.formats.roles import as_references
from combo.io.lattices.lattice import Lattice, split
from combo.io.lattices.lattice_reader import Lattices, hypotheses
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath

if TYPE_CHECKING:
    from combo.models.lm.base import LanguageModel

_SAMPLE = 100


class OraclePath(NamedTuple):
    path: Derivation
    edits: int
    best_edits: int
    """Those of the lattice's best path."""
    length: int
    """Of the nearest reference."""


class Tuned(NamedTuple):
    weights: dict[str, float]
    metric: str
    before: float
    after: float


def weighted(
    lattices: Lattices,
    weights: Mapping[str, float] | Sequence[float] | None = None,
    lm: Sequence[AnyPath] = (),
    lm_states: int = 200,
) -> Lattices:
    """With other weights for the features named, and a feature for each language model: lm, lm2 and so on."""
    added = [f"lm{number + 1}" if number else "lm" for number in range(len(lm))]
    names = (*lattices.feature_names, *added)
    given = weights_by_name(weights or {}, names)
    models = [_fitting_model(path, lattices) for path in lm]

    def apply(lattice: Lattice) -> Lattice:
        graph = lattice.graph
        vector = [given.get(*own) for own in zip(graph.feature_names, lattice.weights.tolist(), strict=True)]
        for name, model in zip(added, models, strict=True):
            graph = graph.rescored(np.array(vector), model, name, given.get(name, 1.0), lm_states)
            vector.append(given.get(name, 1.0))
        return replace(lattice, graph=graph, weights=np.array(vector))

    return replace(lattices, feature_names=names, stream=lambda: map(apply, lattices))


def weights_by_name(weights: Mapping[str, float] | Sequence[float], names: Sequence[str]) -> dict[str, float]:
    if not isinstance(weights, Mapping):
        if len(weights) != len(names):
            raise ComboError(
                f"there are {len(weights)} weights without names, but the features are {listing(names)}. "
                "Give a weight for each, or name them."
            )
        weights = dict(zip(names, weights, strict=True))
    if not all(abs(weight) < 1e100 for weight in weights.values()):
        raise ComboError("each weight must be a finite number.")
    strange = [name for name in weights if name not in names]
    if strange and len(strange) == len(weights):
        raise unknown("feature", strange[0], names)
    if strange:
        warn(f"these weights are for no feature of these lattices, and are left out: {listing(strange)}.")
    return dict(weights)


def _fitting_model(path: AnyPath, lattices: Lattices) -> "LanguageModel":
    from combo.models.lm.opening import open_lm

    model = open_lm(path)
    words = [word for each in islice(lattices, _SAMPLE) for word in each.graph.best(each.weights).words]
    strange = sum(model.tokenizer.word(word) not in model for word in words)
    if 2 * strange > len(words):
        warn(
            f"{path} does not know {strange / len(words):.0%} of the words on the best paths. It may be for "
            "another language, case or tokenisation."
        )
    return model


def nbest(lattices: Lattices, count: int) -> Iterator[Segment]:
    """Each lattice's best paths with distinct words."""
    for index, lattice in enumerate(track(lattices, "searching", len(lattices))):
        yield Segment(hypotheses(lattice, count), index=index)


def pruned(
    lattices: Lattices, beam: float | None = None, posterior: float | None = None, edges: int | None = None
) -> Lattices:
    def prune(lattice: Lattice) -> Lattice:
        width = math.inf if beam is None else beam
        return replace(lattice, graph=lattice.graph.pruned(lattice.weights, width, posterior or 0.0, edges))

    if math.isnan((beam or 0) + (posterior or 0)):
        raise ComboError("--beam and --posterior must be numbers.")
    return replace(lattices, stream=lambda: map(prune, lattices))


def oracle(lattices: Lattices, references: Sequence[Sequence[str]]) -> Iterator[OraclePath]:
    """For each lattice, the path with the fewest word edits from any of its references."""
    for lattice, texts in zip(track(lattices, "searching", len(lattices)), references, strict=True):
        graph, weights = lattice.graph, lattice.weights
        choices = list(map(split, texts))
        found = [(*graph.oracle(weights, words), len(words)) for words in choices]
        path, edits, length = min(found, key=lambda each: (each[1], -each[0].score))
        best = Hypergraph.lattice([(0, 1, graph.best(weights).words)], np.zeros(0), [])
        yield OraclePath(path, edits, min(best.oracle(np.zeros(0), words)[1] for words in choices), length)


def tune(
    lattices: Lattices,
    references: Sequence[Sequence[str]],
    metric: str | Spec = "bleu",
    tokenize: str | None = None,
    restarts: int = 2,
    seed: int = 0,
) -> Tuned:
    """Lattice MERT, from the lattices' present weights. All the lattices are held in memory."""
    from combo.base.text.scripts import detect_script
    from combo.core.metrics import metric_named
    from combo.smt.lattices.mert import Surface, mert

    script = detect_script(" ".join(texts[0] for texts in references[:_SAMPLE]) + " ")
    scorer = metric_named(metric, script, tokenize)
    names = lattices.feature_names
    graphs = []
    start: dict[str, float] = {}
    for lattice in track(lattices, "preparing", len(lattices)):
        graphs.append(lattice.graph)
        start.update(zip(lattice.graph.feature_names, lattice.weights.tolist(), strict=True))
    surface = Surface(graphs, references, names, scorer)
    first = np.array([start[name] for name in names])
    # The figure reported is that of the weights as they are written.
    found = np.array([float(f"{weight:.6g}") for weight in mert(surface, first, restarts, seed)])
    before, after = surface.evaluate(first), surface.evaluate(found)
    weights = dict(zip(names, (found if after > before else first).tolist(), strict=True))
    return Tuned(weights, scorer.name, scorer.sign * before, scorer.sign * max(before, after))


def drawing(lattices: Lattices, number: int = 1, format: str = "svg") -> str:
    """A picture of one lattice, counted from 1."""
    from combo.core.graph.drawing import dot, svg

    if not 1 <= number <= len(lattices):
        raise ComboError(
            f"there is no lattice {number:,}: {lattices.name} has {len(lattices):,}, counted from 1."
        )
    lattice = next(islice(lattices, number - 1, None))
    if format == "dot":
        return dot(lattice.graph, lattice.weights)
    return svg(lattice.graph, lattice.weights, lattice.name or f"Lattice {number}")


def read_references(paths: Sequence[AnyPath], lattices: Lattices, options: ReadOptions) -> list[list[str]]:
    """For each lattice, its references from all the files. A blank one counts only if there is no other."""
    if not paths:
        raise ComboError("there is nothing to compare with. Give a reference with -r.")
    rows: list[list[str]] = [[] for _ in range(len(lattices))]
    for path in paths:
        part = as_references(read_part(path, None, replace(options, input_format=None)))
        if part.size < len(rows) or (part.filled > len(rows) and options.first != len(rows)):
            raise ComboError(
                f"{part.name} has {part.size:,} segments but {lattices.name} has {len(rows):,} lattices. "
                "Give one reference for each lattice, in the same order."
            )
        for row, segment in zip(rows, part.segments(), strict=False):
            row += filter(str.strip, segment.references)
    return [row or [""] for row in rows]
