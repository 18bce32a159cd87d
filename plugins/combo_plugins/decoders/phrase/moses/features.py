"""The feature functions of a moses.ini: checked first, and loaded after."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.io.lattices.lattice import LOG_ZERO
from combo.models.lm.search import open_for_search
from combo_plugins.decoders.phrase.design import (
    CountFeature,
    Design,
    LmFeature,
    Orientation,
    Reordering,
    Table,
)
from combo_plugins.decoders.phrase.moses.ini import Feature, Ini, Value
from combo_plugins.decoders.phrase.moses.tables import compiled_table
from combo_plugins.decoders.phrase.reordering import ReorderingType

_COUNTERS = ("WordPenalty", "PhrasePenalty", "Distortion", "UnknownWordPenalty")
_TABLES = ("PhraseDictionaryMemory", "PhraseDictionaryBinary")
_OTHER_TABLES = ("PhraseDictionary", "ProbingPT", "Mmsapt")


class Features:
    def __init__(self, ini: Ini) -> None:
        self.weights: dict[str, float] = {}
        self._shown: list[str] = []
        """Those that Moses writes in an n-best list."""
        self.inputs: list[str] = []
        self.counts_words = False
        """Whether the last of `inputs` counts the words read."""
        self._ini = ini
        self._counters: dict[str, str] = {}
        self._tables: list[tuple[Path, list[str], int]] = []
        self._reorderings: list[tuple[Path, ReorderingType, list[Orientation]]] = []
        self._models: list[tuple[str, Path, list[CountFeature]]] = []
        readers = {
            **dict.fromkeys(_COUNTERS, self._counter),
            **dict.fromkeys(_TABLES, self._table),
            "KENLM": self._model,
            "LexicalReordering": self._reordering,
            "InputFeature": self._input,
        }
        for feature in ini.features:
            if feature.kind in readers:
                continue
            if feature.kind.startswith(_OTHER_TABLES):
                raise feature.at.refusal("Give its text table, as PhraseDictionaryMemory.")
            if feature.kind.startswith(("SRILM", "IRSTLM")):
                raise feature.at.refusal(
                    "Write KENLM, or type 8, which reads ARPA files too but scores unknown words otherwise."
                )
            raise feature.at.refusal()
        for feature in ini.features:
            for key in ("factor", "input-factor", "output-factor"):
                if (factor := feature.take(key, "0")).text != "0":
                    raise factor.refusal("Only factor 0 is translated; decode a factored model with Moses.")
            readers[feature.kind](feature)
            for argument in feature.arguments.values():
                raise argument.refusal()
        self._check(ini.take("mapping"))

    def load(self, **settings: Any) -> Design:
        """A count that the file leaves out has no weight, and so no effect."""
        reorderings = [
            Reordering(orientations, compiled_table(path, kind.columns, kind.by_target), kind.by_target)
            for path, kind, orientations in self._reorderings
        ]
        counter = {kind: self._counters.get(kind, f"no {kind}") for kind in _COUNTERS}
        return Design(
            [
                Table(compiled_table(path, len(names)), names, reorderings, most)
                for path, names, most in self._tables
            ],
            [LmFeature(name, open_for_search(path), unknown) for name, path, unknown in self._models],
            word=CountFeature(counter["WordPenalty"], -1),
            phrase=CountFeature(counter["PhrasePenalty"], 1),
            distortion=CountFeature(counter["Distortion"], -1),
            unknown=CountFeature(counter["UnknownWordPenalty"], LOG_ZERO),
            inputs=self.inputs,
            shown=self._shown,
            copy_reorderings=reorderings,
            **settings,
        )

    def _names(self, feature: Feature, count: int) -> list[str]:
        """One for each of the feature's scores, as an n-best list's reader names them. Notes their weights."""
        if (stated := feature.take("num-features", str(count))).whole() != count:
            raise stated.error(f"{feature.name} has {count} scores, not {stated.text}. Correct num-features.")
        is_fixed = feature.kind == "UnknownWordPenalty"
        weights = [1.0] if is_fixed and feature.weights is None else feature.weights or []
        if len(weights) != count:
            raise feature.at.error(
                f"{feature.name} needs {count} {'weight' if count == 1 else 'weights'} but has {len(weights)}. "
                "Correct [weight]."
            )
        names = [f"{feature.name}_{place}" for place in range(count)] if count > 1 else [feature.name]
        self.weights.update(zip(names, weights, strict=True))
        if feature.take("tuneable", str(not is_fixed)).truth():
            self._shown += names
        return names

    def _counter(self, feature: Feature) -> None:
        if feature.kind in self._counters:
            raise feature.at.error(f"a second {feature.kind} is not supported. Remove it.")
        (self._counters[feature.kind],) = self._names(feature, 1)

    def _table(self, feature: Feature) -> None:
        names = self._names(feature, feature.take("num-features").whole(1))
        limit = feature.take("table-limit", "20").whole()
        self._tables.append((self._ini.file(feature.take("path")), names, limit))

    def _reordering(self, feature: Feature) -> None:
        name = feature.take("type")
        try:
            kind = ReorderingType.named(name.text)
        except ComboError as error:
            raise name.error(str(error)) from None
        given = feature.take("default-scores", ",".join(["1"] * kind.columns))
        probabilities = [each.number() for each in given.split(",")]
        if len(probabilities) != kind.columns or min(probabilities) < 0:
            raise given.error(f"default-scores needs {kind.columns} probabilities, with commas between them.")
        otherwise = [math.log(each) if each else LOG_ZERO for each in probabilities]
        orientations = kind.orientations(self._names(feature, kind.columns), range(kind.columns), otherwise)
        self._reorderings.append((self._ini.file(feature.take("path")), kind, orientations))

    def _model(self, feature: Feature) -> None:
        name, *oov = self._names(feature, 2 if feature.take("oov-feature", "0").truth() else 1)
        # The order is the file's own, as in Moses, and the others say only how the file comes into memory.
        feature.take("order", "0").whole()
        feature.take("lazyken", "0").truth()
        feature.take("load", "")
        self._models.append(
            (name, self._ini.file(feature.take("path")), [CountFeature(each, 1) for each in oov])
        )

    def _input(self, feature: Feature) -> None:
        if self.inputs:
            raise feature.at.error("a second InputFeature is not supported. Remove it.")
        self.counts_words = feature.take("real-word-count", "0").truth()
        count = feature.take("num-input-features", "1").whole()
        self.inputs = self._names(feature, count + 1 if self.counts_words else count)

    def _check(self, mapping: Sequence[Value]) -> None:
        """Each table must be a decoding path of its own, so that a phrase may come from any of them."""
        if not self._tables:
            raise ComboError(
                f"{self._ini.lines.name} names no phrase table. Add a PhraseDictionaryMemory to [feature]."
            )
        paths: dict[int, int] = {}
        for line in mapping:
            fields = line.split()
            if len(fields) not in (2, 3):
                raise line.error("expected a step such as '0 T 0' in [mapping].")
            path = fields[0].whole() if len(fields) == 3 else 0
            table = fields[-1].whole()
            if fields[-2].text != "T" or path in paths:
                raise line.refusal(
                    "Each decoding path must be one translation step, as in '0 T 0' and '1 T 1'."
                )
            if table >= len(self._tables):
                raise line.error(
                    f"there is no phrase table {table}; they are numbered from 0. Correct [mapping]."
                )
            paths[path] = table
        self._tables = [self._tables[table] for table in dict.fromkeys(paths.values())] or self._tables
