"""The Python face of the native chart search."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from combo.base.errors import ComboError, listing, warn
from combo.core.graph import Hypergraph
from combo.core.hypothesis import Hypothesis
from combo.smt.derivation import Applied, brackets
from combo.smt.model import LATTICE_SCORE
from combo.smt.source import Arc, Source
from combo_plugins.decoders.scfg._chart import Decoder
from combo_plugins.decoders.scfg.design import Design, Limits, constraint_features


class ChartSearch:
    """With `derivations`, each hypothesis has its tree."""

    def __init__(self, design: Design, limits: Limits, derivations: bool = False) -> None:
        self.defaults = design.defaults
        self.derivations = derivations
        self._design, self._limits = design, limits
        self._names = design.names
        self._weights: Mapping[str, float] | None = None
        self._constraints = {
            label: [self._names.index(name) for name in constraint_features(label)]
            for label in design.constraints
        }
        with self._checked():
            self._native = Decoder(design, limits, self._names)
            cyclic = [f"{lhs} -> {gap}" for lhs, gap in self._native.cyclic_rules()]
        if cyclic:
            warn(f"unary rules that would close a cycle are not used: {listing(cyclic, 5)}.")
        self.orders = self._native.orders()
        """Of the language models."""

    def __call__(self, source: Source, weights: Mapping[str, float], n: int) -> list[Hypothesis]:
        self._parse(source, weights)
        with self._checked():
            found = self._native.best(n, self.derivations)
        if not found:
            raise self._no_parse(source)
        hypotheses = [
            Hypothesis(text, rank=rank, score=score, features=features, alignment=links)
            for rank, (text, score, features, links, _) in enumerate(found)
        ]
        if self.derivations:
            starts, ends = self._places(source)
            for hypothesis, (*_, rules) in zip(hypotheses, found, strict=True):
                hypothesis.derivation = brackets(
                    Applied(label, starts[start], ends[end], target) for label, start, end, target in rules
                )
        return hypotheses

    def graph(self, source: Source, weights: Mapping[str, float]) -> Hypergraph:
        self._parse(source, weights)
        with self._checked():
            native, words = self._native.graph()
        if not native.edges:
            raise self._no_parse(source)
        return Hypergraph(native, words, tuple(self._names))

    def _parse(self, source: Source, weights: Mapping[str, float]) -> None:
        if weights is not self._weights:
            known = {**self.defaults, **weights, **self._design.fixed}
            self._native.set_weights([known.get(name, 0.0) for name in self._names])
            self._weights = weights
        arcs, constituents = self._arcs(source), self._constituents(source)
        with self._checked():
            self._native.parse(arcs, constituents)

    def _arcs(self, source: Source) -> list[Arc]:
        """With a score for each of the design's inputs, and the ends of the sentence if its grammars want them."""
        inputs = tuple(self._design.inputs)
        arcs = list(source.arcs)
        if source.names != inputs:
            places = [source.names.index(name) if name in source.names else None for name in inputs]
            if self._design.goal is not None and source.names:
                places = [0] * len(inputs)
            arcs = [
                Arc(*arc[:4], tuple(0.0 if place is None else arc.scores[place] for place in places))
                for arc in arcs
            ]
        if self._design.goal is None:
            return arcs
        last = max((arc.end for arc in arcs), default=0)
        zeros = (0.0,) * len(inputs)
        inner = [Arc(start + 1, end + 1, *rest) for start, end, *rest in arcs]  # type: ignore[arg-type]
        return [Arc(0, 1, "<s>", -1, zeros), *inner, Arc(last + 1, last + 2, "</s>", -1, zeros)]

    def _constituents(self, source: Source) -> list[tuple[int, int, int, int]]:
        """Between the nodes at which their words start and end."""
        if not (self._constraints and source.tree and len(source.tree.words) == len(source.words)):
            return []
        starts = {arc.position: arc.start for arc in reversed(source.arcs)}
        ends = {arc.position: arc.end for arc in source.arcs}
        return [
            (starts[start], ends[end - 1], features[0], features[1])
            for label, start, end, _ in source.tree.nodes
            if (features := self._constraints.get(label)) and start in starts and end - 1 in ends
        ]

    def _places(self, source: Source) -> tuple[list[int], list[int]]:
        """For each node, where a span from it starts and one to it ends: in words, or a user's lattice's nodes."""
        nodes = list(range(max((arc.end for arc in source.arcs), default=0) + 1))
        if self._design.goal is not None:
            nodes = [0, *nodes, nodes[-1]]
        if self._design.goal is not None or LATTICE_SCORE in source.names:
            return nodes, nodes
        starts, ends = nodes, nodes.copy()
        for arc in sorted(source.arcs, key=lambda arc: -arc.position):
            starts[arc.start] = arc.position
        for arc in sorted(source.arcs, key=lambda arc: arc.position):
            ends[arc.end] = arc.position + 1
        return starts, ends

    def _no_parse(self, source: Source) -> ComboError:
        text = " ".join(source.words)[:60]
        goal = self._design.goal
        if goal is None:
            return ComboError(f"no path leads through the lattice of '{text}'.")
        return ComboError(
            f"the grammars make no [{goal}] of '{text}'. Let the glue grammar take <s>, </s> and every label, "
            f"[{self._design.unknown_labels[0]}] among them."
        )

    @contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            yield
        except OverflowError:
            raise ComboError(
                f"a segment's chart passes the limit of {self._limits.steps:,} steps. Lower pop_limit or "
                "max_span, prune its lattice, or split the segment, alike in every file."
            ) from None
        except ValueError as error:
            if not isinstance(error, UnicodeDecodeError) and "rule table" not in str(error):
                raise ComboError(f"{error}.") from error
            tables = " or ".join(str(grammar.table.path) for grammar in self._design.grammars)
            raise ComboError(f"{tables} is damaged. Restore it from a copy, or make it again.") from error
