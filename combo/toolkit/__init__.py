"""What plugins need beyond `Segment`. Every name here is public, and docs/develop/toolkit.md describes it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from combo.base.arrays import Indices, Mask, Matrix, Vector
    from combo.base.ngrams import NgramTable, Numbered
    from combo.base.text.normalize import fold, normalize
    from combo.base.text.tokens import TokenKind, token_kind, tokenize
    from combo.core.graph import Edge, Hypergraph
    from combo.core.metrics import metric_named
    from combo.core.plugins.protocols import State
    from combo.core.plugins.spec import at_least
    from combo.core.similarity import expected_utility
    from combo.models.lm.opening import open_lm
    from combo.qe.batch import Batch
    from combo.toolkit.aligners import aligner_named
    from combo.toolkit.neural import EmbeddingPlugin

__all__ = [
    "Batch",
    "Edge",
    "EmbeddingPlugin",
    "Hypergraph",
    "Indices",
    "Mask",
    "Matrix",
    "NgramTable",
    "Numbered",
    "State",
    "TokenKind",
    "Vector",
    "aligner_named",
    "at_least",
    "expected_utility",
    "fold",
    "metric_named",
    "normalize",
    "open_lm",
    "token_kind",
    "tokenize",
]

# Imported on first use, so that a plugin pays only for what it takes.
_HOMES = {
    "base.arrays": ("Indices", "Mask", "Matrix", "Vector"),
    "base.ngrams": ("NgramTable", "Numbered"),
    "base.text.normalize": ("fold", "normalize"),
    "base.text.tokens": ("TokenKind", "token_kind", "tokenize"),
    "core.graph": ("Edge", "Hypergraph"),
    "core.metrics": ("metric_named",),
    "core.plugins.protocols": ("State",),
    "core.plugins.spec": ("at_least",),
    "core.similarity": ("expected_utility",),
    "models.lm.opening": ("open_lm",),
    "qe.batch": ("Batch",),
    "toolkit.aligners": ("aligner_named",),
    "toolkit.neural": ("EmbeddingPlugin",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"combo.{module}"), name)
    raise AttributeError(f"module 'combo.toolkit' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
