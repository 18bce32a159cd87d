"""Translating a whole input with one model, on all cores."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, TypeVar
from uuid import UUID, uuid4

from combo.base.batching import batched
from combo.base.errors import ComboError, unknown, warn
from combo.base.progress import track
from combo.core.hypothesis import Hypothesis
from combo.io.bitext import Tally
from combo.io.parallel import map_ordered
from combo.smt.engine import Statistical
from combo.smt.passages import Passage, Passages
from combo.smt.translator import Translator
from combo.smt.trees import fitted

R = TypeVar("R")
T = TypeVar("T")

_BATCH = 20


@dataclass(frozen=True)
class Decoding:
    """Opens its model once in each process that does not inherit it."""

    engine: Statistical
    lattices: bool = False
    weights: Mapping[str, float] = field(default_factory=dict)
    """In place of the model's."""

    def __reduce__(self) -> tuple[Any, ...]:
        options = {option.name: getattr(self, option.name) for option in fields(self)}
        return _unpickled, (vars(self).setdefault("_token", uuid4()), options)

    @cached_property
    def translator(self) -> Translator:
        translator = self.engine.translator(self.lattices)
        for name in self.weights.keys() - translator.weights.keys():
            raise unknown("feature", name, translator.search.defaults)
        if not all(map(math.isfinite, self.weights.values())):
            raise ComboError("a weight must be a finite number.")
        return replace(translator, weights={**translator.weights, **self.weights})

    def map(
        self, task: Callable[[Translator, T], R], items: Iterable[T], jobs: int | None, label: str, total: int
    ) -> Iterator[R]:
        """task(translator, item) for each, in order."""
        _ = self.translator  # so that forked workers share it, and its faults show at once
        results = map_ordered(partial(self._map_batch, task), batched(items, _BATCH), jobs)
        return track(chain.from_iterable(results), label, total)

    def _map_batch(self, task: Callable[[Translator, T], R], items: Sequence[T]) -> list[R]:
        return [task(self.translator, item) for item in items]

    @property
    def name(self) -> str:
        """That of the model's folder."""
        path = self.engine.model.resolve()
        return (path.parent if path.is_file() else path).name

    @property
    def input_format(self) -> str | None:
        """The lattice format that another toolkit's model says that it takes."""
        return getattr(self.translator.search, "input_format", None) if self.engine.is_foreign else None

    def of(self, passages: Passages) -> "Decoding":
        """Ready for this input. Names the lines whose parse is of no use."""
        decoding = self
        if passages.are_lattices and not self.engine.is_foreign:
            decoding = replace(self, lattices=True)
        translator = decoding.translator
        if next(iter(passages), Passage()).tree is None:
            if translator.wants_trees and len(passages):
                warn(
                    "the model does better with parses of its input. Give them with --source-trees, or --dev-trees."
                )
            return decoding
        misfits = Tally("sentence")
        for line, (text, tree, *_) in enumerate(passages, 1):
            if tree is not None and text.strip() and not fitted(tree, translator.text.source_words(text)):
                misfits.add([line])
        if misfits.count:
            warn(f"{passages.name}: the parse failed or has other words in {misfits}: translated without it.")
        return decoding


_opened: dict[UUID, Decoding] = {}


def _unpickled(token: UUID, options: Mapping[str, Any]) -> Decoding:
    """A worker keeps the last model open, since each round of tuning is a new task with the same one."""
    if token not in _opened:
        _opened.clear()
        decoding = Decoding(**options)
        _ = decoding.translator
        _opened[token] = decoding
    return _opened[token]


def translated(system: str, nbest: int, translator: Translator, passage: Passage) -> list[Hypothesis]:
    return [replace(each, system=system) for each in translator(passage, nbest)]
