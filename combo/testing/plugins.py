"""What is required of every kind of plugin."""

import dataclasses
import pickle
from typing import Any, Literal, get_origin

import numpy as np

from combo.core.plugins.given import given_plugin
from combo.core.plugins.registry import installed
from combo.options.converting import SCALARS, alternatives
from combo.options.declaring import options_of


def created(kind: str, given: Any) -> Any:
    return installed().create(kind, given_plugin(kind, given)) if isinstance(given, str) else given


def checked_plugin(kind: str, given: Any, method: str = "__call__") -> Any:
    plugin = created(kind, given)
    require(not isinstance(plugin, type), "pass an instance of the plugin, not its class")
    require(
        dataclasses.is_dataclass(plugin) and hasattr(plugin, method),
        f"it must be a dataclass with a {method}",
    )
    documented = type(plugin).__doc__ or ""
    require(not documented.startswith(f"{type(plugin).__name__}("), "it has no docstring for `combo plugins`")
    for name, option in options_of(type(plugin)).items():
        readable = any(each in SCALARS or get_origin(each) is Literal for each in alternatives(option.hint))
        require(
            readable,
            f"the option {name} must be a str, int, float, bool, Path or Literal, or lose its annotation",
        )
    return plugin


def storable(state: Any, method: str) -> dict[str, Any]:
    state = dict(state)
    plain = all(isinstance(array, np.ndarray) and not array.dtype.hasobject for array in state.values())
    require(
        plain, f"`{method}` must return numpy arrays that hold no objects, so that a model can store them"
    )
    return state


def finite_numbers(given: Any, *shape: int) -> Any:
    require(np.shape(given) == shape, f"the result has the shape {np.shape(given)}, not {shape}")
    require(bool(np.isfinite(given).all()), "the result holds NaN or infinity")
    return np.asarray(given).tolist()


def pickled(plugin: Any) -> Any:
    try:
        return pickle.loads(pickle.dumps(plugin))
    except Exception as error:
        raise AssertionError(f"it cannot be pickled, and so cannot be sent to a worker: {error}") from error


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise AssertionError(fault)
