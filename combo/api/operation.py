"""From a function of one dataclass of options to a function of the Python API."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial, wraps
from itertools import islice
from typing import Any, ParamSpec, TypeVar

from combo.api.arguments import check_files
from combo.api.idle_plugins import warn_of_idle_options
from combo.api.surrogates import without_surrogates
from combo.base.errors import worded, wording
from combo.core.plugins.given import given_plugin
from combo.io.changes import look_again
from combo.io.guard import guarding
from combo.io.output import encoding_errors
from combo.options.declaring import Option, Options, options_of, several
from combo.options.idle import warn_of_idle
from combo.options.outputs import check_outputs
from combo.options.reading import ReadOptions
from combo.options.wording import as_keywords

P = ParamSpec("P")
O = TypeVar("O", bound=Options)  # noqa: E741
R = TypeVar("R")


def operation(declaration: Callable[P, O]) -> Callable[[Callable[[O], R]], Callable[P, R]]:
    """The function takes the dataclass's fields as its arguments, and its messages name them so."""
    options = options_of(declaration).values()
    # A file that `combo.read` opened may be found wanting only later.
    reading = options_of(ReadOptions).values() if any(each.name == "systems" for each in options) else ()
    reword = partial(as_keywords, [*reading, *options])
    writes = any(each.name == "output" for each in options)

    def decorate(function: Callable[[O], R]) -> Callable[P, R]:
        own = inspect.signature(function).return_annotation
        signature = inspect.signature(declaration).replace(return_annotation=own)

        @wraps(function, assigned=("__module__", "__name__", "__qualname__"))
        def call(*arguments: P.args, **keywords: P.kwargs) -> R:
            try:
                bound = signature.bind(*arguments, **keywords)
            except TypeError as error:
                raise TypeError(f"{function.__name__}(): {error}") from None
            if wording.get():  # The call is part of a command, a pipeline or another call.
                return function(accepted(declaration(*arguments, **keywords)))
            look_again()
            for name, value in bound.arguments.items():
                bound.arguments[name] = without_surrogates(name, value)
                check_files(options_of(declaration)[name], bound.arguments[name])
            with worded(reword), guarding() if writes else nullcontext(), encoding_errors():
                check_outputs(options, bound.arguments)
                return function(accepted(declaration(*bound.args, **bound.kwargs)))

        hints = {each.name: each.hint for each in options}
        parameters = [each.replace(annotation=hints[name]) for name, each in signature.parameters.items()]
        call.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        call.__annotations__ = {**hints, "return": own}
        call.__doc__ = f"{inspect.getdoc(function)}\n\n{_help(options)}"
        return call

    return decorate


def accepted(options: O) -> O:
    """The options as an operation takes them, after a warning of those that the others leave without effect."""
    options = with_plugins(options)
    warn_of_idle(options)
    for name, option in options_of(type(options)).items():
        if option.flag and option.flag.plugin:
            for spec in several(getattr(options, name)):
                warn_of_idle_options(option.flag.plugin, spec)
    return options


def with_plugins(options: O) -> O:
    """With a spec in the place of each plugin that was given as an object, a class or `module:Class`."""
    specs: dict[str, Any] = {}
    for name, option in options_of(type(options)).items():
        given = getattr(options, name)
        if option.flag and option.flag.plugin and given is not None:
            as_spec = partial(given_plugin, option.flag.plugin)
            specs[name] = tuple(map(as_spec, given)) if isinstance(option.default, tuple) else as_spec(given)
    return replace(options, **specs)


def lazily(items: Iterable[R]) -> Iterator[R]:
    """For a result that is worked out after the call has returned. Its messages keep to the caller's words."""
    reword = wording.get()

    def generate(rest: Iterator[R]) -> Iterator[R]:
        while True:
            with worded(reword), encoding_errors():
                taken = list(islice(rest, 1))
            if not taken:
                return
            yield taken[0]

    return generate(iter(items))


def _help(options: Iterable[Option]) -> str:
    options = list(options)
    lines = (f"{each.name}: {each.flag.help}" for each in options if each.flag and each.name != "jobs")
    jobs = ["jobs: Workers, or None for every core."] if any(each.name == "jobs" for each in options) else []
    return as_keywords(options, "\n".join([*lines, *jobs]).replace(" Repeatable.", ""))
