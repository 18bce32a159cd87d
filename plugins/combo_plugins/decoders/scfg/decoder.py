"""The `scfg` plugin."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from combo.base.errors import ComboError
from combo.core.plugins.spec import at_least
from combo.models.lm.search import SearchModel, open_for_search
from combo.smt.engine import Statistical
from combo.smt.model import EngineModel
from combo_plugins.decoders.scfg import joshua
from combo_plugins.decoders.scfg.design import Grammar, Limits
from combo_plugins.decoders.scfg.importing import cached_table
from combo_plugins.decoders.scfg.search import ChartSearch
from combo_plugins.decoders.scfg.trained import stored_grammars, trained_design, whole_grammar
from combo_plugins.decoders.scfg.transfer import MAX_SPAN

_PACKAGE = "combo_plugins.decoders.scfg"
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
        "hiero": f"{_PACKAGE}.training.hiero:Hiero",
        "samt": f"{_PACKAGE}.training.samt:Samt",
        "tree": f"{_PACKAGE}.training.tree:TreeToTree",
        "transfer": f"{_PACKAGE}.transfer:Transfer",
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        at_least(1, self, *self._given("pop_limit", "table_limit"))
        at_least(0, self, *self._given("beam", "reorder"))
        if any(value > _MOST for value in self._given("pop_limit", "table_limit", "reorder").values()):
            raise ComboError(f"scfg: pop_limit, table_limit and reorder may be at most {_MOST:,}.")

    def search(self, model: EngineModel) -> ChartSearch:
        self._refuse("a trained model", "lm")
        grammars = stored_grammars(model.settings, model.file)
        return self._own(model.settings, grammars, model.language_models, model.input_names)

    @classmethod
    def recognizes(cls, path: Path) -> bool:
        return _is_transfer(path) or joshua.is_config(path)

    def foreign(self, path: Path) -> tuple[ChartSearch, Mapping[str, float]]:
        if _is_transfer(path):
            grammars = [whole_grammar(cached_table(path, "xfer"), MAX_SPAN)]
            models = {"lm": open_for_search(self.lm)} if self.lm else {}
            search = self._own(
                {"transfer": True, "weights": {} if models else {"words": 0}}, grammars, models, ()
            )
        else:
            self._refuse("a joshua.config", "lm", "grammar", "reorder")
            search = joshua.search_for(path, self._limits(), self.derivations)
        return search, search.defaults

    def _own(
        self,
        settings: Mapping[str, Any],
        grammars: list[Grammar],
        models: Mapping[str, SearchModel],
        inputs: tuple[str, ...],
    ) -> ChartSearch:
        if self.grammar:
            grammars.append(whole_grammar(cached_table(self.grammar, self.notation), MAX_SPAN))
        if self.reorder is not None:
            settings = {**settings, "reorder": self.reorder}
        design = trained_design(settings, grammars, models, inputs)
        return ChartSearch(design, Limits(**self._limits()), self.derivations)

    def _limits(self) -> dict[str, Any]:
        return {_LIMITS[option]: value for option, value in self._given(*_LIMITS).items()}

    def _refuse(self, kind: str, *options: str) -> None:
        for option in self._given(*options):
            raise ComboError(f"scfg: the option {option} does not go with {kind}. Leave it out.")

    def _given(self, *options: str) -> dict[str, Any]:
        return {option: getattr(self, option) for option in options if getattr(self, option) is not None}


def _is_transfer(path: Path) -> bool:
    return ".xfer" in map(str.lower, path.suffixes[-2:])
