"""Reading a moses.ini. One in the old format is put into the terms of the new."""

import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from combo.base.errors import ComboError
from combo.io.lines import Lines

SECTION = re.compile(r"\[\s*([\w-]+)\s*\]")
_SHORT_NAMES = {
    "dl": "distortion-limit",
    "s": "stack",
    "b": "beam-threshold",
    "v": "verbose",
    "edc": "early-distortion-cost",
    "du": "drop-unknown",
    "cbp": "cube-pruning-pop-limit",
    "th": "threads",
}
_OLD_TABLES = {
    "0": "Memory",
    "1": "Binary",
    "2": "OnDisk",
    "6": "Memory",
    "8": "SuffixArray",
    "12": "Compact",
}
_OLD_MODELS = {"0": "SRILM", "1": "IRSTLM", "8": "KENLM", "9": "KENLM"}
_TRUE, _FALSE = ("", "1", "true", "yes", "y"), ("0", "false", "no", "n")


class Value(NamedTuple):
    """Some text of the file, which knows where it stands."""

    lines: Lines
    line: int
    setting: str
    text: str

    def error(self, problem: str) -> ComboError:
        return self.lines.error(self.line, problem)

    def refusal(self, remedy: str = "Remove it, or decode with Moses.") -> ComboError:
        return self.error(
            f"{f'{self.setting} {self.text}'.strip().replace('= ', '=')} is not supported. {remedy}"
        )

    def split(self, separator: str | None = None) -> list["Value"]:
        return [self._replace(text=text) for text in self.text.split(separator)]

    def number(self) -> float:
        with suppress(ValueError):
            if abs(value := float(self.text)) < 1e30:
                return value
        raise self.error(f"{self.setting} needs a finite number, not {self.text[:40]!r}.")

    def whole(self, least: int = 0) -> int:
        if not re.fullmatch(r"[-+]?[0-9]{1,9}", self.text) or int(self.text) < least:
            raise self.error(f"{self.setting} needs a whole number from {least}, not {self.text[:40]!r}.")
        return int(self.text)

    def truth(self) -> bool:
        if self.text.lower() not in (*_TRUE, *_FALSE):
            raise self.error(f"{self.setting} needs true or false, not {self.text[:40]!r}.")
        return self.text.lower() in _TRUE


@dataclass
class Feature:
    """A line of [feature]. Whoever understands an argument takes it out, and any that are left are refused."""

    at: Value
    kind: str
    arguments: dict[str, Value]
    name: str = ""
    weights: list[float] | None = None

    def take(self, key: str, default: str | None = None) -> Value:
        if key not in self.arguments and default is None:
            raise self.at.error(f"{self.kind} needs {key}=. Add it to the line.")
        return self.arguments.pop(key, self.at._replace(setting=f"{self.kind} {key}=", text=default or ""))


@dataclass
class Ini:
    """Whoever understands a section takes it out, and any that are left are refused."""

    path: Path
    lines: Lines
    sections: dict[str, list[Value]] = field(default_factory=dict)
    """Each starts with its heading, which has no text."""
    features: list[Feature] = field(default_factory=list)

    def take(self, name: str) -> list[Value]:
        return self.sections.pop(name, [])[1:]

    def take_words(self, name: str) -> list[Value]:
        return [word for line in self.take(name) for word in line.split()]

    def take_one(self, name: str, default: str) -> Value:
        values = self.sections.pop(name, [Value(self.lines, 1, f"[{name}]", default)])
        if len(values) > 2:
            raise values[2].error(f"[{name}] takes one value, and this is a second. Remove one.")
        return values[-1]

    def file(self, value: Value) -> Path:
        """Beside the ini file, or else from the working folder, as Moses would have it."""
        name = os.path.expandvars(value.text)
        places = [self.path.parent / name, Path(name), self.path.parent / Path(name).name]
        for place in places if Path(name).is_absolute() else places[:2]:
            for path in (place, place.with_name(f"{place.name}.gz")) if place.name else ():
                if os.path.isfile(path):  # noqa: PTH113 (which takes a name that is too long as absent)
                    return path
        remedy = "Set the variable that it names" if "$" in name else "Correct the path"
        raise value.error(f"there is no file {name}. {remedy}; a table must be text, not binary.")


def read_ini(path: Path) -> Ini:
    ini = Ini(path, Lines(path))
    section: list[Value] = []
    for number, line in enumerate(ini.lines, 1):
        text = line.partition("#")[0].strip()
        if heading := SECTION.fullmatch(text):
            name = _SHORT_NAMES.get(heading[1], heading[1])
            section = ini.sections.setdefault(name, [Value(ini.lines, number, f"[{name}]", "")])
        elif text and not section:
            raise ini.lines.error(number, "a value stands before any [section]. Is this a moses.ini?")
        elif text:
            section.append(section[0]._replace(line=number, text=text))
    ini.features = list(map(_feature, ini.take("feature")))
    if "ttable-file" in ini.sections:
        ini.features += _old_features(ini)
    _name(ini.features)
    _weigh(ini)
    return ini


def _feature(line: Value) -> Feature:
    kind, *fields = line.text.split()
    arguments = {}
    for each in fields:
        key, equals, text = each.partition("=")
        if not equals or key in arguments:
            raise line.error(f"cannot read {each[:40]!r}. Write each argument of {kind} once, as key=value.")
        arguments[key] = line._replace(setting=f"{kind} {key}=", text=text)
    return Feature(line._replace(setting="the feature", text=kind), kind, arguments)


def _name(features: list[Feature]) -> None:
    counts: Counter[str] = Counter()
    names = set()
    for feature in features:
        feature.name = feature.take("name", "").text
        if not feature.name:
            feature.name = f"{feature.kind}{counts[feature.kind]}"
            counts[feature.kind] += 1
        if feature.name in names:
            raise feature.at.error(f"two features are named {feature.name}. Rename one.")
        names.add(feature.name)


def _weigh(ini: Ini) -> None:
    by_name = {feature.name: feature for feature in ini.features}
    for line in ini.take("weight"):
        name, equals, numbers = line.text.partition("=")
        feature = by_name.get(name.strip())
        if not equals:
            raise line.error("expected a feature's name and its weights, as in 'LM0= 0.5'.")
        if feature is None:
            raise line.error(
                f"{name[:60]} has a weight, but is not in [feature]. Add it there, or remove this."
            )
        if feature.weights is not None:
            raise line.error(f"{feature.name} has its weights twice. Remove one line.")
        feature.weights = [each.number() for each in line._replace(text=numbers).split()]


def _old_features(ini: Ini) -> list[Feature]:
    weights = {f"weight-{letter}": ini.take_words(f"weight-{letter}") for letter in "dltwui"}
    features = []

    def add(line: Value, text: str, section: str, count: int) -> None:
        own, weights[section] = weights[section][:count], weights[section][count:]
        if len(own) < count:
            raise line.error(f"[{section}] has too few weights for {text.split()[0]}, which needs {count}.")
        features.append(_feature(line._replace(text=text)))
        features[-1].weights = [each.number() for each in own]

    def fields(line: Value, form: str) -> list[str]:
        if len(line.split()) != len(form.split()):
            raise line.error(f"expected '{form}' in {line.setting}.")
        return line.text.split()

    first = ini.sections["ttable-file"][0]
    for line in ini.take("lmodel-file"):
        kind, factor, order, path = fields(line, "type factor order path")
        if kind not in _OLD_MODELS:
            raise line.refusal("Use an ARPA or kenlm file, with type 8.")
        add(line, f"{_OLD_MODELS[kind]} factor={factor} order={order} path={path}", "weight-l", 1)
    add(first, "Distortion", "weight-d", 1)
    for line in ini.take("distortion-file"):
        factors, kind, count, path = fields(line, "factors type scores path")
        source, _, target = factors.partition("-")
        text = f"LexicalReordering type={kind} input-factor={source} output-factor={target or 0} path={path}"
        add(line, f"{text} num-features={count}", "weight-d", line.split()[2].whole(1))
    add(first, "WordPenalty", "weight-w", 1)
    weights["weight-u"] = weights["weight-u"] or [first._replace(text="1")]
    add(first, "UnknownWordPenalty", "weight-u", 1)
    limits = [each.whole() for each in ini.take_words("ttable-limit")] or [20]
    for place, line in enumerate(ini.take("ttable-file")):
        kind, source, target, count, path = fields(line, "type input-factors output-factors scores path")
        text = f"PhraseDictionary{_OLD_TABLES.get(kind, kind)} input-factor={source} output-factor={target} path={path}"
        text += f" num-features={count} table-limit={limits[min(place, len(limits) - 1)]}"
        add(line, text, "weight-t", line.split()[3].whole(1))
    if inputs := weights["weight-i"][:2]:
        count = str(len(inputs))
        text = f"InputFeature num-features={count} num-input-features=1 real-word-count={len(inputs) - 1}"
        add(inputs[0], text, "weight-i", len(inputs))
    for left in filter(None, weights.values()):
        raise left[0].error(f"{left[0].setting} has more weights than the model has scores. Remove the rest.")
    return features
