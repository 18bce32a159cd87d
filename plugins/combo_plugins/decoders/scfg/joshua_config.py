"""The lines of a joshua.config: settings, as `key = value`, and weights, as `name value`."""

import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from combo.base.errors import ComboError
from combo.io.lines import Lines

_SETTING = re.compile(r"([\w-]+)\s*=\s*(.*)")


class Setting(NamedTuple):
    key: str
    """As it was written."""
    value: str
    line: int
    file: Lines

    def error(self, problem: str) -> ComboError:
        return self.file.error(self.line, problem)

    def unsupported(self, what: str) -> ComboError:
        return self.error(f"{what} is not supported. Remove it, or run this model with Joshua.")

    def number(self, text: str | None = None) -> float:
        text = self.value if text is None else text
        with suppress(ValueError):
            if abs(value := float(text)) < 1e30:
                return value
        raise self.error(f"{self.key} needs a number, not '{text[:30]}'.")

    def whole(self, text: str | None = None, least: int = 0) -> int:
        value = self.number(text)
        if not (value.is_integer() and least <= value <= 1e9):
            raise self.error(f"{self.key} needs a whole number of at least {least}, not {value:g}.")
        return int(value)

    def truth(self) -> bool:
        if self.value.lower() not in ("true", "false"):
            raise self.error(f"{self.key} is true or false, not '{self.value[:30]}'.")
        return self.value.lower() == "true"

    def call(self) -> tuple[str, dict[str, str]]:
        """A value such as `thrax -owner pt -maxspan 12`."""
        name, *parts = re.split(r"\s+-(?=[A-Za-z])", self.value)
        return name, {key: "".join(value).strip() for key, *value in (part.split(None, 1) for part in parts)}

    def check(self, given: Collection[str], needed: Collection[str], allowed: Collection[str] = ()) -> None:
        name = self.value.split()[0]
        for argument in given:
            if argument not in needed and argument not in allowed:
                raise self.unsupported(f"-{argument} of {name}")
        for argument in needed:
            if argument not in given:
                raise self.error(f"{name} needs -{argument}.")


class Config:
    """Settings are taken out as they are understood, so that what is left can be refused."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.weights: dict[str, float] = {}
        self.settings: list[Setting] = []
        self._read(path)
        for setting in self.take("weights-file", "weight-file"):
            self._read(self.file(setting, setting.value))

    def take(self, *keys: str) -> list[Setting]:
        wanted = set(map(_normal, keys))
        taken = [setting for setting in self.settings if _normal(setting.key) in wanted]
        self.settings = [setting for setting in self.settings if _normal(setting.key) not in wanted]
        return taken

    def last(self, key: str) -> Setting | None:
        return next(reversed(self.take(key)), None)

    def file(self, setting: Setting, written: str) -> Path:
        """Models get moved, so a path's first folders may be dropped to find it beside the configuration."""
        path, folder = Path(written), self.path.parent
        tails = (folder.joinpath(*path.parts[first:]) for first in range(1, len(path.parts)))
        try:
            found = next((each for each in (folder / path, path, *tails) if each.exists()), None)
        except OSError:
            found = None
        if found is None or not written:
            raise setting.error(f"there is no file '{written}', here or beside {self.path.name}.")
        return found

    def _read(self, path: Path) -> None:
        lines = Lines(path)
        for number, line in enumerate(map(str.strip, lines), 1):
            if not line or line.startswith("#"):
                continue
            if setting := _SETTING.fullmatch(line):
                self.settings.append(Setting(setting[1], setting[2], number, lines))
            elif len(fields := line.split()) == 2:
                self.weights[fields[0]] = Setting(fields[0], fields[1], number, lines).number()
            else:
                raise lines.error(
                    number, "this is neither a setting (key = value) nor a weight (name value)."
                )


def _normal(key: str) -> str:
    return re.sub("[-_]", "", key).lower()
