"""Running a Joshua model, with Joshua's names, signs and units for its features."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.io.lines import Lines
from combo.models.lm.search import open_for_search
from combo.smt.rules.cache import load_or_compile
from combo.smt.rules.table import GAP, Rule, RuleTable
from combo_plugins.decoders.scfg.design import FROM_THE_START, Design, Grammar, Limits, LmFeature
from combo_plugins.decoders.scfg.importing import cached_table
from combo_plugins.decoders.scfg.joshua_config import Config, Setting
from combo_plugins.decoders.scfg.search import ChartSearch

_GRAMMAR_LINE = re.compile(r"\s*tm\s*=", re.IGNORECASE)
_Call = tuple[Setting, dict[str, str]]

_NO_EFFECT = (
    *("top-n", "output-format", "use-unique-nbest", "include-align-index", "use-tree-nbest"),
    *("add-combined-cost", "reordering-limit", "use-kenlm", "use-cube-prune", "use-beam-and-threshold-prune"),
    *("threads", "num-parallel-decoders", "amortize", "cached-rules-size", "no-dot-chart", "maxlen", "v"),
    "filter-grammar",
)
_ONLY_IF_FALSE = (
    *("parse", "constrain-parse", "use-pos-labels", "segment-oovs", "rescore-forest", "source-annotations"),
    *("lowercase", "project-case", "fuzzy-matching", "use-sent-specific-tm", "lattice-decoding"),
)


def is_config(path: Path) -> bool:
    """A moses.ini may have a weight named TM too, but it has [sections]."""
    try:
        lines = list(islice(Lines(path), 2_000))
    except ComboError:
        return False
    return any(map(_GRAMMAR_LINE.match, lines)) and not any(line.lstrip().startswith("[") for line in lines)


def search_for(path: Path, options: Mapping[str, Any], derivations: bool = False) -> ChartSearch:
    """`options` are the limits that the user set."""
    config = Config(path)
    tables, functions = config.take("tm"), config.take("feature-function", "lm")
    labels = _labels(config)
    limits = _limits(config)._replace(**options)
    _refuse_the_rest(config)
    counts, models, penalised = _feature_functions(functions)
    specs = [_grammar_spec(config, setting) for setting in tables]
    language_models = [
        LmFeature(f"lm_{number}", open_for_search(config.file(setting, arguments["lm_file"])), 1.0)
        for number, (setting, arguments) in enumerate(models)
    ]
    owned = [(owner, span, cached_table(file, "joshua", owner)) for owner, span, file in specs]
    if all(owner != "glue" for owner, _, _ in owned):
        owned.append(("glue", FROM_THE_START, _glue(labels["goal"], labels["unknown_labels"][0])))
    grammars = [
        Grammar(table, table.columns, span, {"PhrasePenalty": 1} if owner == penalised else {})
        for owner, span, table in owned
    ]
    design = Design(grammars, language_models, {}, **labels, **counts)
    design = replace(design, defaults={name: config.weights.get(name, 0.0) for name in design.names})
    search = ChartSearch(design, limits, derivations)
    for (setting, arguments), order in zip(models, search.orders, strict=True):
        if "lm_order" in arguments and setting.whole(arguments["lm_order"]) < order:
            raise setting.unsupported(f"an -lm_order below the model's own, which is {order},")
    return search


def _labels(config: Config) -> dict[str, Any]:
    """The fields of a Design that say how the goal and unknown words are labelled."""
    goal, default = config.last("goal-symbol"), config.last("default-non-terminal")
    mark, only = config.last("mark-oovs"), config.last("true-oovs-only")
    return {
        "goal": goal.value.strip("[]") if goal else "GOAL",
        "unknown_labels": [default.value.strip("[]") if default else "X"],
        "unknown_suffix": "_OOV" if mark and mark.truth() else "",
        "copy_any": not (only and only.truth()),
    }


def _limits(config: Config) -> Limits:
    """Joshua spends no pops on rules without gaps, so its limits count only where they are wider than ours.

    It has no beam, and its 0 is no limit.
    """
    usual = Limits(pops=100, beam=0)
    pops, rules = (
        max(setting.whole() or 10**9, least) if (setting := config.last(key)) else least
        for key, least in (("pop-limit", usual.pops), ("num-translation-options", usual.rules))
    )
    return usual._replace(pops=pops, rules=rules)


def _refuse_the_rest(config: Config) -> None:
    config.take(*_NO_EFFECT)
    refused = [setting for setting in config.take(*_ONLY_IF_FALSE) if setting.truth()]
    refused += [setting for setting in config.take("search") if setting.value != "cky"]
    for setting in (*refused, *config.settings):
        raise setting.unsupported(f"the setting {setting.key} = {setting.value[:30]}")


def _feature_functions(functions: list[Setting]) -> tuple[dict[str, Any], list[_Call], str | None]:
    """The fields of a Design that count things, the language models, and the owner with a phrase penalty."""
    counts: dict[str, Any] = {}
    models = []
    penalised = None
    for setting in functions:
        name, arguments = setting.call()
        if setting.key.lower() == "lm":
            if len(fields := setting.value.split(None, 5)) < 6:
                raise setting.error("write this as lm = kenlm 5 false false 100 FILE.")
            models.append((setting, {"lm_order": fields[1], "lm_file": fields[5]}))
        elif name in ("LanguageModel", "StateMinimizingLanguageModel"):
            setting.check(arguments, ["lm_file"], ["lm_type", "lm_order", "minimizing"])
            models.append((setting, arguments))
        elif name == "WordPenalty":
            setting.check(arguments, [], ["value"])
            value = setting.number(arguments["value"]) if arguments else -math.log10(math.e)
            counts["per_word"] = {name: value}
        elif name == "PhrasePenalty":
            setting.check(arguments, [], ["owner"])
            penalised = arguments.get("owner", "pt")
        elif name == "OOVPenalty":
            setting.check(arguments, [])
            counts["per_unknown"] = {name: -100}
        elif name in ("SourcePath", "SourcePathFF"):
            setting.check(arguments, [])
            counts["inputs"] = ["SourcePath"]
        else:
            raise setting.unsupported(f"the feature function '{name[:40]}'")
    return counts, models, penalised


def _grammar_spec(config: Config, setting: Setting) -> tuple[str, int, Path]:
    kind, arguments = setting.call()
    if not arguments and len(fields := kind.split(None, 3)) == 4:
        kind, arguments = fields[0], dict(zip(("owner", "maxspan", "path"), fields[1:], strict=True))
    if kind not in ("thrax", "hiero", "samt"):
        raise setting.unsupported(f"a grammar of the kind '{kind[:30]}'")
    setting.check(arguments, ["owner", "maxspan", "path"])
    file, span = config.file(setting, arguments["path"]), setting.whole(arguments["maxspan"], -1)
    if file.is_dir():
        raise setting.error(f"{file} is a packed grammar. Name the text file that it was packed from.")
    if span == 0:
        raise setting.error("-maxspan must be at least 1, or -1 for a glue grammar.")
    return arguments["owner"], FROM_THE_START if span < 0 else span, file


def _glue(goal: str, label: str) -> RuleTable:
    """What Joshua uses when it is given no glue grammar."""
    sides = ((["<s>"], 0), ([GAP + goal, GAP + label], 1), ([GAP + goal, "</s>"], 0))
    rules = [
        Rule(goal, side, side, [(place, place) for place in range(len(side))], [count])
        for side, count in sides
    ]
    return load_or_compile(rules, lambda: (["tm_glue_0"], rules))
