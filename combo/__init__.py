"""Combine, rerank and evaluate the output of machine translation engines.

The names here, `combo.toolkit` and `combo.testing` are public. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from combo.api import align, grammar, lattice, lm
    from combo.api.catalogue import plugins
    from combo.api.combining import combine, rerank, stream
    from combo.api.components import load
    from combo.api.converting import convert
    from combo.api.engine_training import export, retune, train
    from combo.api.estimating import calibrate_estimator, estimate, evaluate_estimator, train_estimator
    from combo.api.evaluating import evaluate
    from combo.api.featuring import features
    from combo.api.filtering import filter_pairs
    from combo.api.inputs import read
    from combo.api.translating import translate
    from combo.api.tuning import tune
    from combo.base.errors import ComboError, ComboWarning
    from combo.base.issues import Issue
    from combo.core.hypothesis import Hypothesis
    from combo.core.job import Job
    from combo.core.judgement import Judgement
    from combo.core.plugins.hooks import Register, hookimpl
    from combo.core.pool import Pool
    from combo.core.segment import Segment
    from combo.core.translation import Translation
    from combo.flow.model import Model
    from combo.io.workers.connecting import cluster
    from combo.qe.estimator import Estimator
    from combo.qe.predicting import Estimate
    from combo.workflow.run import run

__all__ = [
    "ComboError",
    "ComboWarning",
    "Estimate",
    "Estimator",
    "Hypothesis",
    "Issue",
    "Job",
    "Judgement",
    "Model",
    "Pool",
    "Register",
    "Segment",
    "Translation",
    "align",
    "calibrate_estimator",
    "cluster",
    "combine",
    "convert",
    "estimate",
    "evaluate",
    "evaluate_estimator",
    "export",
    "features",
    "filter_pairs",
    "grammar",
    "hookimpl",
    "lattice",
    "lm",
    "load",
    "plugins",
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
    "api.estimating": ("calibrate_estimator", "estimate", "evaluate_estimator", "train_estimator"),
    "api.catalogue": ("plugins",),
    "api.converting": ("convert",),
    "api.filtering": ("filter_pairs",),
    "api.evaluating": ("evaluate",),
    "api.featuring": ("features",),
    "api.inputs": ("read",),
    "workflow.run": ("run",),
    "api.engine_training": ("export", "retune", "train"),
    "api.translating": ("translate",),
    "api.components": ("load",),
    "api.tuning": ("tune",),
    "base.errors": ("ComboError", "ComboWarning"),
    "base.issues": ("Issue",),
    "core.hypothesis": ("Hypothesis",),
    "core.job": ("Job",),
    "core.judgement": ("Judgement",),
    "flow.model": ("Model",),
    "core.plugins.hooks": ("Register", "hookimpl"),
    "core.pool": ("Pool",),
    "qe.estimator": ("Estimator",),
    "qe.predicting": ("Estimate",),
    "core.segment": ("Segment",),
    "core.translation": ("Translation",),
    "io.workers.connecting": ("cluster",),
}


def __getattr__(name: str) -> Any:
    if name in ("align", "grammar", "lattice", "lm"):
        return import_module(f"combo.api.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"combo.{module}"), name)
    raise AttributeError(f"module 'combo' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
