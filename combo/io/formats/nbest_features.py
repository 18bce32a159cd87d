"""The feature field of an n-best line: `d: 0 -7 lm: -41`, `LM0= -41`, `lm_0=-41` or bare numbers."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from combo.io.output import format_number

_UNNAMED = "F"
_JOINED = re.compile(r"(.*)[=:]([^=:]+)")
# The last two would make the field look like an alignment or like Marian's word scores.
_UNSAFE = re.compile(r"[\s=|%\0]|^[\d,-](?=[\d,-]*$)|^W(?=ordScores(_\d+)?$)")
_NUMBERED = re.compile(r"(.*)_\d+")


class _Layout(NamedTuple):
    """Where the labels and the values stood in a field seen before."""

    get_labels: Callable[[Sequence[str]], Any]
    labels: Any
    get_values: Callable[[Sequence[str]], Any]
    names: tuple[str, ...]


class FeatureParser:
    """Reads feature fields. Quick when they keep one layout, as the dense features of a list do."""

    def __init__(self) -> None:
        self._layouts: dict[int, _Layout] = {}

    def __call__(self, field: str) -> dict[str, float] | None:
        """The features, without any that are NaN; None if the field is something else."""
        tokens = field.split()
        layout = self._layouts.get(len(tokens))
        try:
            if layout and layout.get_labels(tokens) == layout.labels:
                features = dict(zip(layout.names, map(float, layout.get_values(tokens)), strict=False))
            else:
                features = self._parse(tokens)
        except ValueError:
            try:
                features = self._parse(tokens)
            except ValueError:
                return None
        if math.isnan(sum(features.values())):
            return {name: value for name, value in features.items() if not math.isnan(value)}
        return features

    def _parse(self, tokens: list[str]) -> dict[str, float]:
        groups: dict[str | None, list[tuple[int, float]]] = {}
        label: str | None = None
        label_places = []
        dense = True
        for place, token in enumerate(tokens):
            if token[-1] in "=:":
                label = token[:-1]
                label_places.append(place)
                continue
            if joined := _JOINED.fullmatch(token):
                label, token, dense = joined[1], joined[2], False
            groups.setdefault(label, []).append((place, float(token)))
        if tokens and tokens[-1][-1] in "=:" and not groups:
            raise ValueError("a label with no value")
        features, places = {}, {}
        for label, values in groups.items():
            stem = _UNNAMED if label is None else unquote(label)
            for number, (place, value) in enumerate(values):
                name = stem if label is not None and len(values) == 1 else f"{stem}_{number}"
                features[name], places[name] = value, place
        if dense and places and len(places) + len(label_places) == len(tokens):
            get_labels = itemgetter(*label_places) if label_places else len
            # A getter of one item would not return a tuple, so it gets a second, which goes unused.
            get_values = itemgetter(*places.values(), *list(places.values())[:1])
            self._layouts[len(tokens)] = _Layout(get_labels, get_labels(tokens), get_values, tuple(places))
        return features


def safe_name(name: str) -> str:
    """A feature's name with whatever would break the line percent-encoded. Reading undoes it."""
    return _UNSAFE.sub(lambda unsafe: _percent(unsafe[0]), name)


def _percent(character: str) -> str:
    return f"%{ord(character):02X}" if character.isascii() else quote(character)


def format_features(features: Mapping[str, float], dialect: str = "moses") -> str:
    if dialect in ("joshua", "cdec"):
        return " ".join(f"{safe_name(name)}={format_number(value)}" for name, value in features.items())
    if dialect == "zmert":
        return " ".join(map(format_number, features.values()))
    fields = []
    for stem, group in groupby(features, _stem):
        names = list(group)
        if len(names) > 1 and stem not in features and names == [f"{stem}_{n}" for n in range(len(names))]:
            fields += [f"{safe_name(stem)}=", *(format_number(features[name]) for name in names)]
        else:
            fields += [f"{safe_name(name)}= {format_number(features[name])}" for name in names]
    return " ".join(fields)


def _stem(name: str) -> str:
    numbered = _NUMBERED.fullmatch(name)
    return numbered[1] if numbered else name
