"""`combo train transfer`: a model from rules that the user wrote or brought."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from combo.base.errors import ComboError
from combo.core.plugins.spec import at_least
from combo.io.store import Draft
from combo.smt.aligned import Aligned
from combo.smt.rules.table import RuleTable, write_rules
from combo_plugins.decoders.scfg.importing import read_grammar
from combo_plugins.decoders.scfg.trained import MAX_SPAN, REORDER


@dataclass(frozen=True)
class Transfer:
    """Stat-XFER with your own rules. The corpus gives only the language models and the tuning."""

    grammar: Path
    lexicon: Path | None = None
    notation: Literal["joshua", "cdec", "xfer"] | None = None
    max_span: int = MAX_SPAN
    reorder: int = REORDER

    def __post_init__(self) -> None:
        at_least(1, self, "max_span")
        at_least(0, self, "reorder")
        for path in filter(
            None, (self.grammar, self.lexicon)
        ):  # so that most faults show before the long work
            next(iter(read_grammar(path, self.notation)), None)

    def __call__(self, corpus: Aligned, draft: Draft) -> Mapping[str, Any]:
        tables = []
        for name, path in (("rules.table", self.grammar), ("lexicon.table", self.lexicon)):
            if path:
                rules = read_grammar(path, self.notation)
                write_rules(draft.folder / name, rules.columns, rules, corpus.scratch)
                if not len(RuleTable(draft.folder / name)):
                    raise ComboError(f"{path} holds no rules.")
                tables.append({"file": name, "features": list(rules.columns), "max_span": self.max_span})
        return {"tables": tables, "transfer": True, "reorder": self.reorder}
