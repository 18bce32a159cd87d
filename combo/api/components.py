"""Where a combination's components come from: the options, or a saved model."""

from collections.abc import Iterable

from combo.api.inputs import paths
from combo.flow.engines.protocol import refuse_engines
from combo.flow.methods import Additions
from combo.flow.model import Model
from combo.options.combining import Components
from combo.options.shared import AnyPath


def additions_of(options: Components) -> Additions:
    refuse_engines(options.decoders, "--decoder")
    return Additions(options.features, paths(options.lm), options.decoders)


def load(path: AnyPath, *, lm: AnyPath | Iterable[AnyPath] = ()) -> Model:
    """Open a saved model. `lm` says where its language models are, if they have moved."""
    model = Model.load(path, paths(lm))
    refuse_engines((plan.spec for plan in model.recipe.plans if plan.kind == "decoder"), f"the model {path}")
    return model
