"""Warning of options that were given, and have no effect. The rules stand in the options' dataclass.

    needs = [
        Needs("lm_states", lambda options: options.lm, "without --lm"),
        Needs("tokenize", "has_bleu", "without BLEU"),
    ]

`warn_of_idle(options)` applies the first, which the options settle alone. The operation applies the second once it
knows that fact: `warn_of_idle(options, has_bleu=...)`.
"""

from collections.abc import Callable, Collection, Iterator, Sequence, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from combo.base.errors import warn
from combo.options.declaring import Option, options_of


class Needs(NamedTuple):
    names: str
    """Of the options, between spaces."""
    condition: Callable[[Any], object] | str
    """What must hold for them to have an effect: a test of the options, or the name of a fact."""
    why: str
    """Follows "has no effect". Or a whole message, with {} for the options."""

    def message(self, idle: Sequence[str]) -> str:
        *others, last = idle
        listed = f"{', '.join(others)} and {last}" if others else last
        if "{}" in self.why:
            return self.why.replace("{}", listed)
        return f"{listed} {'have' if others else 'has'} no effect {self.why}."


_step: ContextVar[tuple[str, Collection[str]]] = ContextVar("step", default=("", ()))


@contextmanager
def within_step(name: str, supplied: Collection[str]) -> Iterator[None]:
    """Warnings name this step of a pipeline, and spare the options that the pipeline `supplied` unasked."""
    token = _step.set((f"in [{name}], ", supplied))
    try:
        yield
    finally:
        _step.reset(token)


def warn_of_idle(options: Any, **facts: object) -> None:
    """A fact that costs something may be a function, which is called only if an option hangs on it."""
    declared, spared = options_of(type(options)), set(_step.get()[1])
    for rule in (rule for kind in type(options).__mro__ for rule in vars(kind).get("needs", ())):
        if facts and rule.condition not in facts:
            continue
        if not facts and isinstance(rule.condition, str):
            continue
        given = [
            name
            for name in rule.names.split()
            if name not in spared and is_given(declared[name], getattr(options, name))
        ]
        if given and not _holds(rule, options, facts):
            warn_of_option(rule.message([declared[name].long_flag for name in given]))
            spared.update(given)  # One reason is enough.


def warn_of_option(message: str) -> None:
    warn(_step.get()[0] + message)


def is_given(option: Option, value: Any) -> bool:
    """Whether the value says more than the default does."""
    if value is None or (isinstance(value, Sized) and not len(value)):
        return False
    if option.flag and option.flag.plugin and isinstance(option.default, str):
        return str(value) != option.default  # It may have been parsed.
    return option.default is None or value != option.default


def _holds(rule: Needs, options: Any, facts: dict[str, object]) -> object:
    if not isinstance(rule.condition, str):
        return rule.condition(options)
    fact = facts[rule.condition]
    return fact() if callable(fact) else fact
