"""Messages name options by their flags. These functions put them in the words of Python or of a pipeline file."""

import re
from collections.abc import Callable, Iterable, Iterator

from combo.options.declaring import Flag, Option

_QUOTED = r"(?<!\w)'[^']*'(?!\w)|`[^`]*`"
_FLAG = re.compile(
    rf"{_QUOTED}|(?<![^\s(])(?P<flag>--[a-z][a-z-]*|-[a-z])(?![\w=-])(?: (?P<next>\w+(?:[-.]\w+)*))?"
)


def as_keywords(options: Iterable[Option], message: str) -> str:
    def spell(name: str, value: object) -> str:
        return f"{name}=" if value is None else f"{name}={value}"

    return _reworded(options, message, spell)


def as_keys(options: Iterable[Option], message: str) -> str:
    def spell(name: str, value: object) -> str:
        return (
            name if value is None else f"{name} = {str(value).lower() if isinstance(value, bool) else value}"
        )

    # A key that a step declares itself goes by the flag of its name.
    flagged = (
        each._replace(flag=each.flag or Flag("" if each.hint is bool else "VALUE", "")) for each in options
    )
    return _reworded(flagged, message, spell)


def named_in(options: Iterable[Option], message: str) -> Iterator[Option]:
    by_flag = _by_flag(options)
    return (by_flag[found["flag"]] for found in _FLAG.finditer(message) if found["flag"] in by_flag)


def _by_flag(options: Iterable[Option]) -> dict[str, Option]:
    return {flag: option for option in options for flag in option.flags}


def _reworded(options: Iterable[Option], message: str, spell: Callable[[str, object], str]) -> str:
    by_flag = _by_flag(options)

    def replacement(found: re.Match[str]) -> str:
        option, word = by_flag.get(found["flag"]), found["next"] or ""
        if option is None or option.flag is None:
            return found[0]
        rest = f" {word}" if word else ""
        if not option.flag.metavar:
            return spell(option.name, found["flag"] != option.flag.names.partition("/")[2]) + rest
        # The next word is the flag's value, and not the sentence going on, only where that is plain.
        if word in option.flag.choices or word.isupper() or any(map(str.isdigit, word)):
            return spell(option.name, f'"{word}"' if option.written not in (int, float) else word)
        return spell(option.name, None) + rest

    return _FLAG.sub(replacement, message)
