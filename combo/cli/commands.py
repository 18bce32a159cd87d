"""From a function whose parameters are dataclasses of options to a command with their flags.

    def evaluate(files: SystemFiles, options: Annotated[Keywords, Evaluate], output: Output = None) -> None: ...

`files` gets a SystemFiles. `options` gets what was said of Evaluate's fields, to pass on to the Python API.
"""

import inspect
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, redirect_stderr
from copy import copy
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeAlias, get_args, get_origin

import typer
from typer.core import TyperCommand

import combo
from combo.base.errors import warn
from combo.options.declaring import REQUIRED, Flag, Option, Options, options_of
from combo.options.outputs import check_outputs
from combo.options.reading import ReadOptions
from combo.options.shared import OUTPUT

Keywords: TypeAlias = dict[str, Any]
Command: TypeAlias = Callable[..., None]
Output = Annotated[str | None, OUTPUT]
Json = Annotated[bool, Flag("", "Write JSON.", "--json")]

_QUIET = Option("quiet", bool, False, Flag("", "Print only results and errors.", "-q --quiet"))
_CLUSTER = Option(
    "cluster", str, None, Flag("ADDRESS", "Work on this Dask scheduler's workers, in place of -j.")
)
_NO_CACHE = Option("no_cache", bool, False, Flag("", "Neither reuse nor keep replies."))


class _Parameter(NamedTuple):
    """One of the function's."""

    options: list[Option]
    build: Callable[..., Any]
    """Its value, from those of its options as keywords."""


class _Command(TyperCommand):
    """Warns of a flag that takes one value and is given several, of which the parser keeps the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        keeping_all = copy(self)
        keeping_all.params = list(map(copy, self.params))
        for each in keeping_all.params:
            each.multiple = True
        values = keeping_all.make_parser(ctx).parse_args(list(args))[0]
        ctx.meta[__name__] = [
            "/".join(each.opts + each.secondary_opts)
            for each in self.params
            if each.param_type_name == "option"
            and not each.multiple
            and len(set(values.get(each.name, ()))) > 1
        ]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with silenced(ctx.params["quiet"]):
            for flag in ctx.meta[__name__]:
                warn(f"{flag} is given more than once, and only the last counts.")
            return super().invoke(ctx)


def add_commands(app: typer.Typer, *functions: Command) -> None:
    """Each also gets --quiet, --cluster if it has -j, and --no-cache if it has --cache."""
    for function in functions:
        text = inspect.getdoc(function) or ""
        # The whole summary is listed, and an example does not wrap.
        help, summary = text.replace("\n\nExample", "\n\n\b\nExample"), text.partition("\n")[0]
        app.command(function.__name__, cls=_Command, help=help, short_help=summary)(_callback(function))


@contextmanager
def silenced(quiet: bool) -> Iterator[None]:
    """Errors are raised, and so are printed after this has ended."""
    with (
        Path(os.devnull).open("w", errors="replace") as nowhere,
        redirect_stderr(nowhere if quiet else sys.stderr),
    ):
        yield


def _callback(function: Command) -> Command:
    parameters = {name: _parameter(each) for name, each in inspect.signature(function).parameters.items()}
    options = {option.name: option for each in parameters.values() for option in each.options}
    extras = [extra for name, extra in (("cache", _NO_CACHE), ("jobs", _CLUSTER)) if name in options]

    def callback(quiet: bool, cluster: str | None = None, no_cache: bool = False, **given: Any) -> None:
        if no_cache and not any(given.get(key) for key in ("engines", "judges", "metrics")):
            flags = " or ".join(options[key].flags[0] for key in ("engines", "judges") if key in options)
            warn(f"--no-cache has no effect without {flags}.")
        elif no_cache:
            if given["cache"] is not None:
                warn("--cache has no effect with --no-cache.")
            given["cache"] = False
        if cluster is not None and given["jobs"] is not None:
            warn("--jobs has no effect with --cluster, whose workers take its place.")
        check_outputs(options.values(), given)
        # A flag that is absent leaves the field's default, if it has one. No -j means every core.
        given = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in given.items()
            if value is not None or options[name].default is REQUIRED or name == "jobs"
        }
        with nullcontext() if cluster is None else combo.cluster(cluster):
            values = {
                name: each.build(
                    **{option.name: given[option.name] for option in each.options if option.name in given}
                )
                for name, each in parameters.items()
            }
            function(**values)

    reading_last = sorted(options.values(), key=lambda option: option.name in options_of(ReadOptions))
    typed = [_for_typer(option) for option in (*reading_last, *extras, _QUIET)]
    callback.__signature__ = inspect.Signature(typed)  # type: ignore[attr-defined]
    callback.__annotations__ = {each.name: each.annotation for each in typed}
    return callback


def _parameter(parameter: inspect.Parameter) -> _Parameter:
    hint, note = get_args(parameter.annotation) or (parameter.annotation, None)
    if isinstance(note, Flag):
        default = REQUIRED if parameter.default is parameter.empty else parameter.default
        option = Option(parameter.name, hint, default, note)
        return _Parameter([option], lambda **given: option.checked(given.get(option.name)))
    declaration: type[Options] = note or hint
    # A dataclass lists the fields of its bases first, but its own matter most.
    own_first = dict.fromkeys(name for each in declaration.__mro__ for name in inspect.get_annotations(each))
    declared = options_of(declaration)
    options = [declared[name] for name in own_first if name in declared and declared[name].flag]
    return _Parameter(options, dict if note else declaration)


def _for_typer(option: Option) -> inspect.Parameter:
    flag = option.flag
    assert flag
    kind = option.written
    if get_origin(kind) in (tuple, Mapping):
        kind = list[str] if flag.repeatable else str
    default = option.default if flag.default is REQUIRED else flag.default
    if flag.positional:
        described = typer.Argument(metavar=flag.metavar, help=flag.help, show_default=False)
    else:
        names = (flag.names or option.long_flag).split()
        shown = default is not None and default != ()
        limits: dict[str, Any] = {"min": flag.least, "max": flag.most} if flag.usage_error else {}
        described = typer.Option(
            *names, metavar=flag.metavar or None, help=flag.help, show_default=shown, **limits
        )
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if default is REQUIRED else None if default == () else default,
        annotation=Annotated[kind, described],
    )
