"""The plugin."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from combo.base.errors import ComboError
from combo.base.limits import MAX_DISTORTION, MAX_POP_LIMIT
from combo.io.lines import Lines
from combo.smt.engine import Statistical, within
from combo.smt.model import EngineModel
from combo.smt.protocols import Search
from combo_plugins.decoders.phrase.design import Design, Pruning
from combo_plugins.decoders.phrase.moses.ini import SECTION
from combo_plugins.decoders.phrase.search import PhraseSearch
from combo_plugins.decoders.phrase.trained import trained_design

_POP_LIMIT = 100
_POPS_PER_PLACE = 2


@dataclass(frozen=True)
class Phrase(Statistical):
    """A phrase-based statistical engine: a model of combo train phrase, or a moses.ini.

    `pop_limit` phrases are scored in context for each source word, and `stack` partial translations are kept.
    `table_limit` is the most translations of one source phrase, or 0 for all. An option that is left out is as
    the model has it. See docs/train/phrase-based.md.
    """

    pop_limit: int | None = None
    stack: int | None = None
    beam: float | None = None
    table_limit: int | None = None
    distortion_limit: int | None = None
    early_distortion: bool | None = None

    _combo_key_name = ("combo_plugins", "Phrase")
    trainings: ClassVar[Mapping[str, str]] = {
        "phrase": "combo_plugins.decoders.phrase.extraction:PhraseTraining"
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        within(1, MAX_POP_LIMIT, self, "pop_limit", "stack")
        within(0, math.inf, self, "beam")
        within(0, MAX_POP_LIMIT, self, "table_limit")
        within(0, MAX_DISTORTION, self, "distortion_limit")

    def search(self, model: EngineModel) -> Search:
        design, defaults = trained_design(model)
        pops = self.pop_limit or _POP_LIMIT
        return PhraseSearch(
            *self._overridden(design, Pruning(pops, math.ceil(pops / _POPS_PER_PLACE))), defaults
        )

    @classmethod
    def recognizes(cls, path: Path) -> bool:
        try:
            lines = [line.partition("#")[0].strip() for line in Lines(path).head()]
        except ComboError:
            return False
        return path.suffix.lower() == ".ini" or any(map(SECTION.fullmatch, lines))

    def foreign(self, path: Path) -> tuple[Search, Mapping[str, float]]:
        from combo_plugins.decoders.phrase.moses.model import MosesSearch

        search = MosesSearch(path, self._overridden)
        return search, search.defaults

    def export(self, model: EngineModel, folder: Path) -> None:
        from combo_plugins.decoders.phrase.moses.export import export

        export(model, folder)

    def _overridden(self, design: Design, pruning: Pruning) -> tuple[Design, Pruning]:
        """The model's settings, with the user's options in their place."""
        if self.table_limit is not None:
            design = replace(
                design, tables=[table._replace(limit=self.table_limit) for table in design.tables]
            )
        return (
            replace(design, **self.given("distortion_limit", "early_distortion")),
            pruning._replace(stack_size=self.stack or pruning.stack_size, **self.given("pop_limit", "beam")),
        )
