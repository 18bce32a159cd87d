"""The `scfg` plugin."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from combo.base.errors import ComboError
from combo.models.lm.search import SearchModel, open_for_search
from combo.smt.engine import Statistical, within
from combo.smt.model import EngineModel
from combo_plugins.decoders.scfg import joshua
from combo_plugins.decoders.scfg.design import Grammar, Limits
from combo_plugins.decoders.scfg.search import ChartSearch
from combo_plugins.decoders.scfg.trained import stored_grammar, text_grammar, trained_design

_TRAINING = "combo_plugins.decoders.scfg.training"
_LIMITS = {"pop_limit": "pops", "table_limit": "rules", "beam": "beam"}
"""The options, named as the phrase decoder's are, and their fields in Limits."""
_MOST = 10**9


@dataclass(frozen=True)
class Scfg(Statistical):
    """Translates with synchronous grammars: Hiero, SAMT, tree-to-tree, Stat-XFER, or a joshua.config.

    pop_limit, table_limit, beam: the translations tried for a span, the rules kept for a source side, and how far
    below a span's best one may be. derivations: give each translation its tree. grammar, notation: a text file of
    more rules. lm: the language model of a bare .xfer file. reorder: the most words in two pieces that swap places.
    """

    pop_limit: int | None = None
    table_limit: int | None = None
    beam: float | None = None
    derivations: bool = False
    grammar: Path | None = None
    notation: Literal["joshua", "cdec", "xfer"] | None = None
    lm: Path | None = None
    reorder: int | None = None

    _combo_key_name = ("combo_plugins", "Scfg")
    trainings = {
        "hiero": f"{_TRAINING}.hiero:Hiero",
        "samt": f"{_TRAINING}.samt:Samt",
        "tree": f"{_TRAINING}.tree:TreeToTree",
        "transfer": f"{_TRAINING}.transfer:Transfer",
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        within(1, _MOST, self, "pop_limit", "table_limit")
        within(0, math.inf, self, "beam")
        within(0, _MOST, self, "reorder")

    def search(self, model: EngineModel) -> ChartSearch:
        self._refuse("a trained model", "lm")
        grammars = [stored_grammar(model.file(entry["file"]), entry) for entry in model.settings["tables"]]
        return self._search_with(model.settings, grammars, model.language_models, model.input_names)

    @classmethod
    def recognizes(cls, path: Path) -> bool:
        return _is_transfer(path) or joshua.is_config(path)

    def foreign(self, path: Path) -> tuple[ChartSearch, Mapping[str, float]]:
        if _is_transfer(path):
            grammars = [text_grammar(path, "xfer")]
            models = {"lm": open_for_search(self.lm)} if self.lm else {}
            settings = {"transfer": True, "weights": {} if models else {"words": 0}}
            search = self._search_with(settings, grammars, models, ())
        else:
            self._refuse("a joshua.config", "lm", "grammar", "reorder")
            search = joshua.search_for(path, self._limits(), self.derivations)
        return search, search.defaults

    def _search_with(
        self,
        settings: Mapping[str, Any],
        grammars: list[Grammar],
        models: Mapping[str, SearchModel],
        inputs: tuple[str, ...],
    ) -> ChartSearch:
        if self.grammar:
            grammars.append(text_grammar(self.grammar, self.notation))
        design = trained_design({**settings, **self.given("reorder")}, grammars, models, inputs)
        return ChartSearch(design, Limits(**self._limits()), self.derivations)

    def _limits(self) -> dict[str, Any]:
        return {_LIMITS[option]: value for option, value in self.given(*_LIMITS).items()}

    def _refuse(self, kind: str, *options: str) -> None:
        for option in self.given(*options):
            raise ComboError(f"scfg: the option {option} does not go with {kind}. Leave it out.")


def _is_transfer(path: Path) -> bool:
    return ".xfer" in map(str.lower, path.suffixes[-2:])
