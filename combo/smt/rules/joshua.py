"""Grammars as Joshua and cdec write them: [X] ||| a [X,1] ||| [X,1] b ||| features ||| links.

cdec may write a target's gap as [1], and leave out the left-hand side. Joshua negates features without names.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import TextIO

from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_GRAMMAR_FEATURES
from combo.base.progress import track
from combo.io.lines import Lines
from combo.smt.rules.table import CONTROL, GAP, MOST_SYMBOLS, Rule

DIALECTS = ("joshua", "cdec")
_GAP = re.compile(r"\[(.+?)(?:,([0-9]{1,9}))?\]")
_LINK = re.compile(r"([0-9]{1,9})-([0-9]{1,9})")
_BAR = re.compile(r"(?<![^ ])\|\|\|(?![^ ])")
_EXAMPLE = "[X] ||| la [X,1] ||| the [X,1] ||| 0.5"
_ESCAPES = str.maketrans({"[": "&#91;", "]": "&#93;", "|": "&#124;"})


class TextGrammar:
    """Can be read many times, in constant memory. A feature that a rule leaves out is 0.

    Those without names are called as their decoder calls them: tm_OWNER_0 or PhraseModel_0, and so on.
    """

    def __init__(self, lines: Lines, dialect: str, owner: str = "pt") -> None:
        self._lines = lines
        self._sign, self._prefix = (-1, f"tm_{owner}_") if dialect == "joshua" else (1, "PhraseModel_")

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """Reads the whole file once."""
        names: dict[str, None] = {}
        sizes = set()
        for number, fields in self._rows("finding a grammar's features"):
            values = fields[3].split()
            if "=" in fields[3] or len(values) not in sizes:
                sizes.add(0 if "=" in fields[3] else len(values))
                names.update(dict.fromkeys(self._names(values)))
            if len(names) > MAX_GRAMMAR_FEATURES:
                raise self._lines.error(
                    number,
                    f"the grammar passes the limit of {MAX_GRAMMAR_FEATURES} different features. "
                    "Sum the sparse ones into one, with their weights.",
                )
        return tuple(names)

    def __iter__(self) -> Iterator[Rule]:
        places = {name: place for place, name in enumerate(self.columns)}
        plain = all(name == f"{self._prefix}{place}" for name, place in places.items())
        for number, (lhs, source, target, features, links) in self._rows("reading a grammar"):
            try:
                if plain and "=" not in features:
                    values = [self._sign * value for value in _numbers(features.split())]
                    values += [0.0] * (len(places) - len(values))
                else:
                    values = self._values(features.split(), places)
                rule = _rule(lhs, _tokens(source), _tokens(target), links.split(), values)
            except ValueError as error:
                raise self._lines.error(number, f"{error}. Write each rule as in {_EXAMPLE}") from None
            yield rule

    def _rows(self, label: str) -> Iterator[tuple[int, list[str]]]:
        """Five fields for each rule."""
        for number, line in enumerate(track(self._lines, label), 1):
            fields = _BAR.split(line.replace("\t", " "))
            if len(fields) == 1 and line.lstrip()[:1] in ("", "#"):
                continue
            first = fields[0].strip(" ")
            if " " in first or not _GAP.fullmatch(first):
                fields.insert(0, "[X]")
            if len(fields) < 3:
                raise self._lines.error(number, f"this is not a rule. Write each as in {_EXAMPLE}")
            if CONTROL.search(line):
                raise self._lines.error(number, "the rule holds a control character. Remove it.")
            fields += [""] * (5 - len(fields))
            yield number, [fields[0].strip(" "), *fields[1:5]]

    def _names(self, values: Sequence[str]) -> Iterator[str]:
        unnamed = count()
        return (value.rpartition("=")[0] or f"{self._prefix}{next(unnamed)}" for value in values)

    def _values(self, written: Sequence[str], places: dict[str, int]) -> list[float]:
        values = [0.0] * len(places)
        numbers = _numbers([each.rpartition("=")[2] for each in written])
        for name, each, value in zip(self._names(written), written, numbers, strict=True):
            values[places[name]] = value if "=" in each else self._sign * value
        return values


def _tokens(side: str) -> list[str]:
    return [token for token in side.split(" ") if token]


def _numbers(written: Sequence[str]) -> list[float]:
    try:
        values = list(map(float, written))
    except ValueError:
        values = [math.nan]
    if not sum(map(abs, values)) < 1e38:
        raise ValueError(f"the features '{' '.join(written)[:60]}' are not all finite numbers")
    return values


def _rule(lhs: str, source: list[str], target: list[str], written: list[str], values: list[float]) -> Rule:
    if not source or max(len(source), len(target)) > MOST_SYMBOLS:
        raise ValueError(f"a rule needs a source side, and may have at most {MOST_SYMBOLS} symbols on a side")
    gaps: dict[int, int] = {}
    for place, token in enumerate(source):
        if token[0] == "[" and (gap := _GAP.fullmatch(token)):
            source[place] = GAP + gap[1]
            if gaps.setdefault(int(gap[2] or len(gaps) + 1), place) != place:
                raise ValueError(f"two gaps of the source have the number of {token}")
    links = []
    for place, token in enumerate(target):
        if token[0] == "[" and (gap := _GAP.fullmatch(token)):
            index = gap[2] or (gap[1] if gap[1].isdecimal() else next(iter(gaps), 0))
            if (partner := gaps.pop(int(index), None)) is None:
                raise ValueError(f"the target's gap {token} has no partner in the source")
            target[place] = source[partner]
            links.append((partner, place))
    if gaps:
        raise ValueError(f"the source's gap {next(iter(gaps))} is missing from the target")
    for each in written:
        link = _LINK.fullmatch(each)
        if not link or int(link[1]) >= len(source) or int(link[2]) >= len(target):
            raise ValueError(f"'{each[:30]}' is not a link between two places of the rule, from 0")
        if GAP not in (source[int(link[1])][0], target[int(link[2])][0]):
            links.append((int(link[1]), int(link[2])))
    return Rule(lhs[1:-1], source, target, sorted(links), values)


def write_grammar(rules: Iterable[Rule], columns: Sequence[str], dialect: str, stream: TextIO) -> None:
    """Features have their names, unless these are the ones that the dialect gives to those without."""
    unnamed = r"tm_\S+_{}" if dialect == "joshua" else "PhraseModel_{}"
    bare = all(re.fullmatch(unnamed.format(place), name) for place, name in enumerate(columns))
    sign = -1 if bare and dialect == "joshua" else 1
    if not bare and (awkward := [name for name in columns if re.search(r"[\s=]", name)]):
        raise ComboError(f"a text grammar cannot hold the feature name '{awkward[0]}'.")
    template = " ".join("%.9g" if bare else name.replace("%", "%%") + "=%.9g" for name in columns)
    escaped = 0
    for rule in rules:
        source, target = sides = [list(rule.source), list(rule.target)]
        for side in sides:
            for place, token in enumerate(side):
                if token == "|||" or (token[0] == "[" and _GAP.fullmatch(token)):
                    side[place] = token.translate(_ESCAPES)
                    escaped += 1
        links = []
        index = 0
        for start, end in sorted(rule.links):
            if rule.source[start][0] != GAP:
                links.append(f"{start}-{end}")
                continue
            index += 1
            source[start] = f"[{rule.source[start][1:]},{index}]"
            target[end] = source[start] if dialect == "joshua" else f"[{index}]"
        features = template % tuple(sign * value + 0.0 for value in rule.values)
        fields = [f"[{rule.lhs or 'X'}]", " ".join(source), " ".join(target), features]
        stream.write(" ||| ".join([*fields, " ".join(links)] if links else fields) + "\n")
    if escaped:
        warn(
            f"{escaped:,} words that would read as gaps or as ||| were written with &#91;, &#93; and &#124;."
        )
