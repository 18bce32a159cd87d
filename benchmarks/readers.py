"""What people's scores say of Combo's choices and of its review queue: alone, with judges, and tuned on little."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import combo
from benchmarks.common import table, target
from benchmarks.judged_sets import Part, folders, panels, part, reader_index

PART = os.environ.get("COMBO_PART", "test")
BOTH = ("cometkiwi-xl", "metricx-qe")
Tuning = Callable[[Part, Sequence[str]], dict[str, Any]]


@dataclass(frozen=True)
class Outcome:
    by_set: dict[str, float]
    index: float
    queue: float

    def row(self, name: str) -> list[str]:
        worst = min(self.by_set, key=self.by_set.__getitem__)
        lowest = f"{self.by_set[worst]:.0f} ({worst})"
        return [name, str(len(self.by_set)), f"{self.index:.1f}", lowest, f"{self.queue:.1%}"]


def run() -> None:
    warnings.simplefilter("ignore", combo.ComboWarning)
    got = {"the source": measured()}
    for judge in (*BOTH, "llm"):
        got[judge] = measured([judge])
        got[f"{judge}, its top choice"] = measured([judge], top_choice=True)
    got["both"] = measured(BOTH)
    if PART == "test":
        got["both, and 100 judged lines"] = measured(BOTH, partial(scores, 100))
        got["100 judged lines"] = measured(tuning=partial(scores, 100))
        got["30 judged lines"] = measured(tuning=partial(scores, 30))
        got["100 picks"] = measured(tuning=picks)
        got["100 reviews, most of them accepted"] = measured(tuning=reviews)
        got["tuned to both, run without them"] = measured(BOTH, distilled=True)
    table(
        ["given", "sets", "reader index", "lowest set", "queue"],
        [each.row(name) for name, each in got.items()],
    )
    for name, least in {
        "the source": 55,
        BOTH[0]: 120,
        BOTH[1]: 127,
        "llm": 100,
        "both": 132,
        "100 judged lines": 92,
    }.items():
        if name in got:
            own = max(least, got.get(f"{name}, its top choice", Outcome({}, 0, 0)).index)
            target(
                f"a reader index of {own:.0f} with {name}", f"{got[name].index:.1f}", got[name].index >= own
            )
    if PART == "test":
        lowest = min(got["100 judged lines"].by_set.values())
        target("no set below 40 with 100 judged lines", f"{lowest:.1f}", lowest >= 40)
    for name, share in {"both": 0.42, "the source": 0.34}.items():
        target(f"a queue of {share:.0%} with {name}", f"{got[name].queue:.1%}", got[name].queue >= share)


def scores(count: int, tune: Part, panel: Sequence[str]) -> dict[str, Any]:
    blanks = [None] * max(len(tune.source) - count, 0)
    return {"scores": {name: [*tune.scores[name][:count], *blanks] for name in panel}}


def picks(tune: Part, panel: Sequence[str]) -> dict[str, Any]:
    """A reviewer who takes the text with the best human score, and any one of equals."""
    human = np.nan_to_num([tune.human_scores(tune.texts[name]) for name in panel], nan=-np.inf)
    best = (human + 1e-9 * np.random.default_rng(0).random(human.shape)).argmax(axis=0)
    rows = [{"id": line, "text": tune.texts[panel[place]][line]} for line, place in enumerate(best)]
    return {"reviewed": rows}


def reviews(tune: Part, panel: Sequence[str]) -> dict[str, Any]:
    """One who accepts Combo's result, unless the best text leads it by more than the set's usual spread."""
    offered = [each.text for each in combo.combine(**_inputs(tune, panel, ()))]
    rows = picks(tune, panel)["reviewed"]
    leads = tune.human_scores(row["text"] for row in rows) - tune.human_scores(offered)
    for row, text, lead in zip(rows, offered, leads, strict=True):
        row.update(original=text, text=row["text"] if lead > tune.spread else text)
    return {"reviewed": rows}


def measured(
    judges: Sequence[str] = (),
    tuning: Tuning | None = None,
    top_choice: bool = False,
    distilled: bool = False,
) -> Outcome:
    """On the sets that have those judges."""
    leads: dict[str, list[tuple[float, float]]] = {}
    queues = []
    for folder in folders():
        if not all((folder / "test" / "judges" / judge).is_dir() for judge in judges):
            continue
        test = part(folder, PART)
        for panel in panels(folder):
            model = None
            if tuning or distilled:
                tune = part(folder, "tune")
                model = combo.tune(**_inputs(tune, panel, judges), **(tuning(tune, panel) if tuning else {}))
            if top_choice:
                chosen, risks = _top_choices(test, panel, judges[0])
            else:
                results = combo.combine(**_inputs(test, panel, () if distilled else judges), model=model)
                chosen, risks = [each.text for each in results], [each.risk for each in results]
            leads.setdefault(folder.name, []).append(test.leads(panel, chosen))
            if folder.name.endswith("mqm"):
                queues.append(test.queue(chosen, risks))
    index = reader_index(pair for own in leads.values() for pair in own)
    return Outcome({name: reader_index(own) for name, own in leads.items()}, index, float(np.mean(queues)))


def _inputs(own: Part, panel: Sequence[str], judges: Sequence[str]) -> dict[str, Any]:
    specs = [f"scores:path={Path(own.folder, 'judges', judge)}" for judge in judges]
    return {"systems": {name: own.texts[name] for name in panel}, "source": own.source, "judges": specs}


def _top_choices(own: Part, panel: Sequence[str], judge: str) -> tuple[list[str], list[float]]:
    """The texts, and their risks by the judge's score alone."""
    judged = np.nan_to_num([own.numbers(f"judges/{judge}/{name}.txt") for name in panel], nan=-1e9)
    texts = [own.texts[panel[place]][line] for line, place in enumerate(judged.argmax(axis=0))]
    return texts, (-judged.max(axis=0)).tolist()
