"""From a TOML table to the dataclass whose fields are its keys."""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import field
from typing import Annotated, Any, TypeVar, get_origin

from combo.base.errors import unknown
from combo.options.converting import converted, described
from combo.options.declaring import REQUIRED, Options, options_of
from combo.workflow.document import Place

T = TypeVar("T")

_SHOWN = 40
SUPPLIED = {"source", "target", "references", "encoding", "language", "output", "report", "memory", "jobs"}
"""Options that come from the pipeline's sets or from the run, and so are no keys of a step."""
FROM_SETS = ("source_trees", "target_trees", "dev_source", "dev_target", "dev_trees", "pseudo_references")
"""Those of training."""


def keys_from(
    operation: type[Options], but: Collection[str] = (), **renamed: str
) -> Callable[[type[T]], type[T]]:
    """Give a step, before it becomes a dataclass, a key for each option of an operation that it does not declare.

    All keys go into the hash of a task. So put a new option among `but`, or hash it only where it is given.
    """

    def decorate(step: Any) -> Any:
        taken = []
        for name, option in options_of(operation).items():
            key = renamed.get(name, name)
            if option.flag and name not in (*SUPPLIED, *but) and key not in step.__annotations__:
                flag = option.flag._replace(names=" ".join(option.flags))
                step.__annotations__[key] = Annotated[option.written, flag]
                is_list = option.default is None and get_origin(option.written) is tuple
                setattr(step, key, field(default=() if is_list else option.default))
                taken.append(key)
        step.option_keys = tuple(taken)
        return step

    return decorate


def settings_of(kind: type[T], table: Mapping[str, Any], place: Place, /, **fixed: Any) -> T:
    """`fixed` are the fields that are not keys."""
    options = {key: option for key, option in options_of(kind).items() if key not in fixed}
    values = {}
    for key, value in table.items():
        if key not in options:
            raise (place / key).error(str(unknown("key", key, options)))
        try:
            typed = converted(value, options[key].hint, typed=True)
        except ValueError:
            shown = json.dumps(value, default=str, ensure_ascii=False)
            shown = shown if len(shown) <= _SHOWN else f"{shown[:_SHOWN]}..."
            wanted = described(options[key].hint, typed=True)
            raise (place / key).error(f"{key} must be {wanted}, not {shown}.") from None
        with (place / key).blamed():
            values[key] = options[key].checked(typed)
    for key, option in options.items():
        if key not in table and option.default is REQUIRED:
            raise place.error(f"the key '{key}' is missing. Add it, as {described(option.hint, typed=True)}.")
    return kind(**fixed, **values)
