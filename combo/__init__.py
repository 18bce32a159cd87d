"""Combine, rerank and evaluate the output of machine translation engines.

The names here and `combo.testing` are public. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from combo.api.combining import combine, rerank, stream
    from combo.api.estimating import estimate, train_estimator
    from combo.api.evaluating import evaluate
    from combo.api.featuring import features
    from combo.api.reading import read
    from combo.api.running import run
    from combo.api.training import retune, train
    from combo.api.translating import translate
    from combo.api.tuning import load, tune
    from combo.errors import ComboError, ComboWarning
    from combo.hypothesis import Hypothesis
    from combo.job import Job
    from combo.model import Model
    from combo.plugin.hooks import Register, hookimpl
    from combo.pool import Pool
    from combo.qe.estimator import Estimator
    from combo.qe.predicting import Estimate
    from combo.segment import Segment
    from combo.translation import Translation
    from combo.workers.connecting import cluster

__all__ = [
    "ComboError",
    "ComboWarning",
    "Estimate",
    "Estimator",
    "Hypothesis",
    "Job",
    "Model",
    "Pool",
    "Register",
    "Segment",
    "Translation",
    "cluster",
    "combine",
    "estimate",
    "evaluate",
    "features",
    "hookimpl",
    "load",
    "read",
    "rerank",
    "retune",
    "run",
    "stream",
    "train",
    "train_estimator",
    "translate",
    "tune",
]

# Imported on first use, so that `combo --help` does not wait for numpy.
_HOMES = {
    "api.combining": ("combine", "rerank", "stream"),
    "api.estimating": ("estimate", "train_estimator"),
    "api.evaluating": ("evaluate",),
    "api.featuring": ("features",),
    "api.reading": ("read",),
    "api.running": ("run",),
    "api.training": ("retune", "train"),
    "api.translating": ("translate",),
    "api.tuning": ("load", "tune"),
    "errors": ("ComboError", "ComboWarning"),
    "hypothesis": ("Hypothesis",),
    "job": ("Job",),
    "model": ("Model",),
    "plugin.hooks": ("Register", "hookimpl"),
    "pool": ("Pool",),
    "qe.estimator": ("Estimator",),
    "qe.predicting": ("Estimate",),
    "segment": ("Segment",),
    "translation": ("Translation",),
    "workers.connecting": ("cluster",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"combo.{module}"), name)
    raise AttributeError(f"module 'combo' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
