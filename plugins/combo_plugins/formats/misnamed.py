"""Columns whose texts tell more than their names: a source named for its language, an engine named `context`."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean

from combo.io.formats.likeness import likeness
from combo.io.formats.table_layout import is_remark
from combo_plugins.formats.languages import names_language

Roles = Mapping[str, str | None]
"""Of the columns that hold text. None is an engine's."""
Samples = Mapping[str, Sequence[str]]
"""The first texts of each column."""

_LABELS = ("note", "domain", "system", "score", "language")
_UNRELATED = 0.25
_RIVALS = 0.5
_MOST_COMPARED = 5


def hidden_engines(roles: Roles, samples: Samples) -> dict[str, str | None]:
    """The columns that are named as labels or notes, but say row for row what an engine says."""
    engines = _engines(roles)[:_MOST_COMPARED]

    def follows(name: str, engine: str) -> bool:
        own, other = samples[name], samples[engine]
        return likeness(own, other) > max(_UNRELATED, likeness(own[1:], other))

    labels = [name for name, role in roles.items() if role in _LABELS]
    return {name: None for name in labels if not is_remark(name) and any(follows(name, e) for e in engines)}


def language_roles(roles: Roles, samples: Samples) -> dict[str, str | None]:
    """The roles of the columns that are named for a language, and are no engine's."""
    languages = [name for name, role in roles.items() if role is None and names_language(name)]
    engines = [name for name in _engines(roles) if name not in languages][:_MOST_COMPARED]
    has_source = "source" in roles.values()
    if not languages or len(roles) == 1:
        return {}
    if not engines:
        if len(languages) > 1 and _mutual_likeness(languages, samples) >= _RIVALS:
            return {}  # One text, translated from several languages.
        found = dict(zip(languages, ["target"] if has_source else ["source", "target"], strict=False))
        return {name: found.get(name, "note") for name in languages}

    alike = {name: max(likeness(samples[name], samples[each]) for each in engines) for name in languages}
    ranked = sorted(languages, key=alike.__getitem__)
    usual = _mutual_likeness(engines, samples) if len(engines) > 1 else _RIVALS
    has_pair = not has_source and (len(ranked) > 1 or alike[ranked[0]] <= 0.8 * usual)
    result: dict[str, str | None] = {ranked.pop(0): "source"} if has_pair else {}
    for name in ranked:
        if alike[name] < min(_UNRELATED, usual / 2) and not (has_pair and name == ranked[-1]):
            result[name] = "note"
        elif has_pair or len(name) > 3:  # A short code alone may as well be an engine's initials.
            result[name] = "target"
    return result


def has_odd_engine(engines: Sequence[str], samples: Samples) -> bool:
    """Whether the first is unlike the others, which agree, as a source under an unknown name would be."""
    if len(engines) < 3:
        return False
    first, *others = engines[:_MOST_COMPARED]
    nearest = max(likeness(samples[first], samples[each]) for each in others)
    return nearest < _mutual_likeness(others, samples) / 2


def _engines(roles: Roles) -> list[str]:
    return [name for name, role in roles.items() if role in (None, "text")]


def _mutual_likeness(names: Sequence[str], samples: Samples) -> float:
    return fmean(likeness(samples[a], samples[b]) for a, b in combinations(names[:_MOST_COMPARED], 2))
