"""A model's own lattices: learning them in training, and reading them back."""

from collections.abc import Iterable
from itertools import chain

from combo.base.errors import warn
from combo.io.store import Draft, Stored
from combo.smt.aligned import Aligned
from combo.smt.compounds import Compounds
from combo.smt.reordering import Reordering
from combo.smt.source import Source

_CLASSES = 50


Expander = Reordering | Compounds
"""Adds other readings of a sentence to its lattice, with the features in its `names`."""


def read_expanders(stored: Stored) -> list[Expander]:
    """In the order to apply them."""
    kinds: dict[str, type[Expander]] = {"reorder": Reordering, "compounds": Compounds}
    return [kind.read(stored) for key, kind in kinds.items() if key in stored.manifest]


def expanded(source: Source, expanders: Iterable[Expander]) -> Source:
    for expander in expanders:
        source = expander.lattice(source)
    return source


def with_reordered(corpus: Aligned, labels: str, draft: Draft) -> Aligned:
    """Learn rules over tags or classes. The corpus gives way to one that also has its pairs as they reorder them."""
    reordering = Reordering.learn(corpus, corpus.classes("source", _CLASSES) if labels == "classes" else None)
    if next(iter(reordering.rules), None) is None:
        warn(
            "no reordering is frequent enough to be a rule, so --reorder changes nothing. It needs more text."
        )
    reordering.save(draft)
    draft.manifest["reorder"] = labels
    reordered = (moved for example in corpus if (moved := reordering.reordered(example)) is not example)
    both = Aligned(chain(corpus, reordered), corpus.scratch, corpus.jobs, corpus.copies)
    both.classes = corpus.classes
    corpus.close()
    return both
