"""Where a combination's components come from: the options, or a saved model."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from combo.api.arguments import is_path
from combo.api.idle_plugins import warn_of_idle_options
from combo.api.inputs import paths
from combo.base.errors import ComboError
from combo.core.plugins.given import given_plugin
from combo.core.plugins.spec import Spec
from combo.flow.engines.protocol import refuse_engines
from combo.flow.methods import SELECTING, Additions, check_splices
from combo.flow.model import Model
from combo.options.combining import Combine, Components, Tune
from combo.options.shared import AnyPath

O = TypeVar("O", Combine, Tune)  # noqa: E741


def with_method(options: O) -> O:
    """A method that is given as an object, a class, `module:Class` or with options becomes the last decoder."""
    method = options.method
    if method is None or (isinstance(method, str) and ":" not in method):
        return options
    if isinstance(method, str) and method.partition(":")[0] in ("auto", *SELECTING):
        raise ComboError(f"the method {method.partition(':')[0]} takes no options. Give its name alone.")
    decoder = Spec.parse(given_plugin("decoder", method))
    check_splices(decoder)
    warn_of_idle_options("decoder", decoder)
    return replace(options, method=decoder.name, decoders=(*options.decoders, decoder))


def additions_of(options: Components) -> Additions:
    refuse_engines(options.decoders, "--decoder")
    return Additions(options.features, paths(options.lm), options.decoders)


def load(path: AnyPath, *, lm: AnyPath | Iterable[AnyPath] = ()) -> Model:
    """Open a saved model. `lm` says where its language models are, if they have moved."""
    if not is_path(path):
        raise ComboError(f"load takes the path of a model's folder, not {type(path).__name__}.")
    model = Model.load(path, paths(lm))
    refuse_engines((plan.spec for plan in model.recipe.plans if plan.kind == "decoder"), f"the model {path}")
    return model
