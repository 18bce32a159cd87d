"""The design of a model that Combo made. A training method's settings hold:

- `tables`: for each, its `file`, the columns that are `features`, and its `max_span`;
- `weights`: starting weights, for those columns and for any of the decoder's own features;
- `constraints`: the source labels that get features for being matched and crossed;
- `transfer`: whether to assemble pieces as Stat-XFER does, and `reorder`: the most words in two that swap;
- `unknown_labels`: the labels that a copied word takes, so that it can fill gaps. X by default.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from combo.models.lm.search import SearchModel
from combo.smt.rules.table import RuleTable
from combo_plugins.decoders.scfg.design import Design, Grammar, LmFeature, constraint_features
from combo_plugins.decoders.scfg.importing import cached_table

REORDER = 4
MAX_SPAN = 15
_PER_RULE = {"rules": 1.0}
_UNKNOWN_WEIGHT = -100.0


def stored_grammar(path: Path, entry: Mapping[str, Any]) -> Grammar:
    table = RuleTable(path)
    if not 0 < (span := int(entry["max_span"])) < 1 << 31:
        raise ValueError(f"max_span is {span}")
    return Grammar(table, table.features(entry["features"]), span, _PER_RULE)


def text_grammar(path: Path, notation: str | None) -> Grammar:
    table = cached_table(path, notation)
    return Grammar(table, table.columns, MAX_SPAN, _PER_RULE)


def trained_design(
    settings: Mapping[str, Any],
    grammars: Sequence[Grammar],
    language_models: Mapping[str, SearchModel],
    inputs: Sequence[str] = (),
) -> Design:
    transfer = bool(settings.get("transfer"))
    piece = "fragments" if transfer else "glue"
    reorder = int(settings.get("reorder", REORDER if transfer else 0))
    if not 0 <= reorder < 1 << 31:
        raise ValueError(f"reorder is {reorder}")
    constraints = [str(label) for label in settings.get("constraints", ())]
    defaults = {name: 1.0 for grammar in grammars for name in grammar.features if name}
    defaults |= {name: 0.5 if name == "lm" else 0.2 for name in language_models}
    defaults |= {"words": 0.5 + 0.5 * len(language_models), "rules": 0.0, piece: -0.5 if transfer else 0.0}
    defaults |= {"swaps": -2.0} if reorder else {}
    defaults |= dict.fromkeys(inputs, 0.0)
    defaults |= {name: 0.0 for label in constraints for name in constraint_features(label)}
    return Design(
        grammars,
        [LmFeature(name, model) for name, model in language_models.items()],
        {name: float(settings.get("weights", {}).get(name, weight)) for name, weight in defaults.items()},
        fixed={"unknown": _UNKNOWN_WEIGHT},
        per_word={"words": 1},
        per_unknown={"unknown": 1},
        per_piece={piece: 1},
        per_swap={piece: 2, "swaps": 1} if reorder else {},
        swap_span=reorder,
        inputs=inputs,
        constraints=constraints,
        unknown_labels=[str(label) for label in settings.get("unknown_labels") or ["X"]],
    )
