"""The plugin."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from combo.base.errors import ComboError
from combo.base.limits import MAX_DISTORTION, MAX_POP_LIMIT
from combo.core.plugins.spec import at_least
from combo.io.lines import Lines
from combo.smt.engine import Statistical
from combo.smt.model import EngineModel
from combo.smt.protocols import Search
from combo_plugins.decoders.phrase.design import Design, Pruning
from combo_plugins.decoders.phrase.moses_ini import SECTION
from combo_plugins.decoders.phrase.search import PhraseSearch
from combo_plugins.decoders.phrase.trained import trained_design

_POP_LIMIT = 100
_POPS_PER_PLACE = 2


@dataclass(frozen=True)
class Phrase(Statistical):
    """A phrase-based statistical engine: a model of combo train phrase, or a moses.ini.

    `pop_limit` phrases are scored in context for each source word, and `stack` partial translations are kept.
    `table_limit` is the most translations of one source phrase, or 0 for all. An option that is left out is as
    the model has it. See docs/phrase-decoding.md.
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
        for option, least, most in (
            ("pop_limit", 1, MAX_POP_LIMIT),
            ("stack", 1, MAX_POP_LIMIT),
            ("beam", 0, math.inf),
            ("table_limit", 0, MAX_POP_LIMIT),
            ("distortion_limit", 0, MAX_DISTORTION),
        ):
            if (value := getattr(self, option)) is not None:
                at_least(least, self, option)
                if value > most:
                    raise ComboError(f"phrase: {option} must be at most {most:,}, not {value:,}.")

    def search(self, model: EngineModel) -> Search:
        design, defaults = trained_design(model)
        pops = self.pop_limit or _POP_LIMIT
        return PhraseSearch(
            self._design(design), self._pruning(Pruning(pops, -(-pops // _POPS_PER_PLACE))), defaults
        )

    @classmethod
    def recognizes(cls, path: Path) -> bool:
        try:
            lines = [line.partition("#")[0].strip() for line in Lines(path).head()]
        except ComboError:
            return False
        return path.suffix.lower() == ".ini" or any(map(SECTION.fullmatch, lines))

    def foreign(self, path: Path) -> tuple[Search, Mapping[str, float]]:
        from combo_plugins.decoders.phrase.moses_model import read_moses
        from combo_plugins.decoders.phrase.moses_search import MosesSearch

        model = read_moses(path)
        search = MosesSearch(
            self._design(model.design), self._pruning(model.pruning), model.weights, model.reading
        )
        return search, search.defaults

    def export(self, model: EngineModel, folder: Path) -> None:
        from combo_plugins.decoders.phrase.moses_export import export

        export(model, folder)

    def _design(self, design: Design) -> Design:
        if self.table_limit is not None:
            design = replace(
                design, tables=[table._replace(limit=self.table_limit) for table in design.tables]
            )
        if self.distortion_limit is not None:
            design = replace(design, distortion_limit=self.distortion_limit)
        if self.early_distortion is not None:
            design = replace(design, early_distortion=self.early_distortion)
        return design

    def _pruning(self, usual: Pruning) -> Pruning:
        beam = usual.beam if self.beam is None else self.beam
        return Pruning(self.pop_limit or usual.pop_limit, self.stack or usual.stack_size, beam)
