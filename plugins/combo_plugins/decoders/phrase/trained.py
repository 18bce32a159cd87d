"""The search of a model that `combo train phrase` wrote."""

import math
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from combo.base.errors import unknown
from combo.base.text.tokens import TokenKind, token_kind
from combo.io.lines import Lines
from combo.smt.model import EngineModel
from combo.smt.rules.table import RuleTable
from combo_plugins.decoders.phrase.design import (
    Bigrams,
    Constraint,
    CountFeature,
    Design,
    LmFeature,
    Reordering,
    Table,
    distortion_limit,
)
from combo_plugins.decoders.phrase.reordering import ReorderingType

SPARSE = {"bigrams": "target", "path": "source"}
"""Each family of sparse features, and the side whose classes it pairs."""

TABLE_LIMIT = 20
_COPY_PENALTY = 100.0
_COPY_ORIENTATIONS = (0.85, 0.05, 0.05, 0.05)
"""The probability of each orientation beside a copied word. Without these it could move anywhere at no cost."""


def trained_design(model: EngineModel) -> tuple[Design, dict[str, float]]:
    """With the starting weights."""
    settings = model.settings
    entries = settings["tables"]
    rules = [RuleTable(model.file(entry["file"])) for entry in entries]
    reorderings = list(map(_reordering, rules, (entry.get("reordering") for entry in entries)))
    # What has no reordering scores of its own is scored as a copied word is.
    first = next(filter(None, reorderings), [])
    usual = [Reordering([turn._replace(column=-1) for turn in each.turns]) for each in first]
    tables = [
        Table(table, table.features(entry["features"]), own or usual, TABLE_LIMIT)
        for table, entry, own in zip(rules, entries, reorderings, strict=True)
    ]
    defaults = _starting_weights(model, chain(*reorderings))
    bigrams = {family: _bigrams(model, family) for family in settings.get("sparse", ())}
    design = Design(
        tables,
        [LmFeature(name, handle) for name, handle in model.language_models.items()],
        word=CountFeature("words", 1),
        phrase=CountFeature("phrases", 1),
        distortion=CountFeature("distortion", -1),
        unknown=CountFeature("unknown", 1),
        inputs=model.input_names,
        shown=[*defaults, "unknown"],
        distortion_limit=distortion_limit(int(settings["distortion_limit"])),
        copy_reorderings=usual,
        copy_penalty=_COPY_PENALTY,
        hold=constraint,
        target_bigrams=bigrams.get("bigrams"),
        path_bigrams=bigrams.get("path"),
    )
    return design, defaults


def _starting_weights(model: EngineModel, reorderings: Iterable[Reordering]) -> dict[str, float]:
    usual = {
        **{name: 0.2 for entry in model.settings["tables"] for name in entry["features"]},
        **{turn.feature: 0.3 for each in reorderings for turn in each.turns if turn.feature},
        **{name: 0.25 if place else 0.5 for place, name in enumerate(model.language_models)},
        "words": 0.5 + 0.5 * len(model.language_models),
        "phrases": 0.2,
        "distortion": 0.3,
        **dict.fromkeys(model.input_names, 0.2),
    }
    return {
        name: float(model.settings.get("weights", {}).get(name, weight)) for name, weight in usual.items()
    }


def constraint(token: str) -> Constraint:
    """Tags keep the words between them. Placeholders and addresses keep their order, as `%s %s` must."""
    kind = token_kind(token)
    if kind is TokenKind.TAG:
        return Constraint.WALL
    return Constraint.ANCHOR if kind.verbatim else Constraint.FREE


def _reordering(table: RuleTable, entry: Mapping[str, Any] | None) -> list[Reordering]:
    if not entry:
        return []
    kind = ReorderingType.named(entry["type"])
    names = entry["columns"]
    usual = [
        math.log(sum(p for p, column in zip(_COPY_ORIENTATIONS, kind.scores, strict=True) if column == score))
        for score in sorted(set(kind.scores))
    ]
    return [Reordering(kind.orientations(names, table.places(names), usual * len(kind.directions)))]


def _bigrams(model: EngineModel, family: str) -> Bigrams:
    if family not in SPARSE:
        raise unknown("family of sparse features", family, SPARSE)
    file = (model.settings.get("classes") or {}).get(SPARSE[family])
    return Bigrams(family, _read_classes(model.file(file)) if file else None)


def _read_classes(path: Path) -> dict[str, str]:
    lines = Lines(path, "utf-8")
    classes = {}
    for number, line in enumerate(lines, 1):
        fields = line.split("\t")
        if len(fields) < 2:
            raise lines.error(number, "expected a word, a tab and its class. Restore the model from a copy.")
        classes[fields[0]] = fields[1]
    return classes
