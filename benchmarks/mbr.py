"""MBR by BERTScore on 100-best lists: exact beside mbrs, and each approximation's cost and gain

MBRS_PYTHON names the Python of an environment that has mbrs. SEGMENTS limits the lists.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

import combo
from benchmarks.common import DATA, table, target
from combo.core.plugins.registry import installed
from combo.models import neural
from combo.toolkit import metric_named, open_bertscore

LISTS = DATA / "nbest" / "moses" / "europarl100"
MODEL = "distilbert/distilbert-base-uncased"
WAYS = ("exact", "aggregate=true", "centroids=8", "prune=0.99", "prune=0.9", "complete=0.2", "shortlist=6")


class Counted:
    """A metric plugin that counts the pairs that it scores."""

    def __init__(self, plugin: Any) -> None:
        self.plugin, self.pairs = plugin, 0

    def __getattr__(self, name: str) -> Any:
        member = getattr(self.plugin, name)
        if name not in ("pairwise", "aggregated"):
            return member

        def counted(*arguments: Any) -> Any:
            utilities = member(*arguments)
            self.pairs += utilities.size
            return utilities

        return counted


def run() -> None:
    if not neural.available():
        print("The neural extra is absent, so nothing is measured.")
        return
    segments = list(islice(combo.read(LISTS / "nbest.out"), int(os.environ.get("SEGMENTS", 100))))
    with tempfile.TemporaryDirectory() as folder:
        peer = start_mbrs(segments, Path(folder) / "lists.json")
        totals, choices = measured(segments)
        reply = peer.communicate()[0] if peer else b"null"
    if not reply:
        sys.exit("mbrs failed. Check MBRS_PYTHON.")
    theirs = json.loads(reply)
    exact = totals["exact"]
    ratios = {way: {key: own[key] / exact[key] for key in exact} for way, own in totals.items()}
    rows = [
        [
            way,
            f"{own['pairs']:,} ({ratios[way]['pairs']:.0%})",
            f"{own['seconds']:.1f} ({ratios[way]['seconds']:.0%})",
            f"{ratios[way]['expected']:.1%}",
            f"{own['true'] / len(segments):+.4f}",
            own["same"],
        ]
        for way, own in totals.items()
    ]
    table(
        ["way", "pairs", "CPU seconds", "of the expected gain", "against the reference", "same choice"], rows
    )
    for cost in ("pairs", "seconds"):
        cheap = [way for way in WAYS if ratios[way][cost] <= 0.2] or ["exact"]
        best = max(cheap, key=lambda way: ratios[way]["expected"])
        figure = f"{best}, {ratios[best][cost]:.0%} for {ratios[best]['expected']:.1%}"
        met = best != "exact" and ratios[best]["expected"] >= 0.9
        target(f"a fifth of the {cost} gives 90% of the gain", figure, met)
    if theirs:
        same = sum(map(str.__eq__, choices, theirs["choices"]))
        print(
            f"mbrs: {sum(len(each) ** 2 for each in segments):,} pairs, {theirs['seconds']:.1f} CPU seconds"
        )
        target("exact MBR chooses as mbrs does", f"{same} of {len(segments)}", same == len(segments))
    else:
        print("MBRS_PYTHON is not set, so mbrs is not run.")


def start_mbrs(segments: Sequence[combo.Segment], file: Path) -> "subprocess.Popen[bytes] | None":
    if not (python := os.environ.get("MBRS_PYTHON")):
        return None
    file.write_text(json.dumps([each.texts for each in segments]))
    script, layer = Path(__file__).with_name("mbrs_bertscore.py"), open_bertscore(MODEL).layer
    return subprocess.Popen([python, "-I", script, MODEL, str(layer), file], stdout=subprocess.PIPE)


def measured(segments: Sequence[combo.Segment]) -> tuple[dict[str, dict[str, float]], list[str]]:
    """Gains are over the decoder's first choice. The ways that embed every text share one timing of that."""
    metric, selectors = metric_named(f"bertscore:model={MODEL}"), {}
    for way in WAYS:
        options = "" if way == "exact" else f",{way}"
        selectors[way] = installed().create(
            "selector", f"mbr:scale=0{options},utility=bertscore:model={MODEL}"
        )
        selectors[way].metric = replace(metric, plugin=Counted(metric.plugin))
    references = (LISTS / "reference.txt").read_text().splitlines()
    totals: dict[str, dict[str, float]] = defaultdict(Counter)  # type: ignore[arg-type]
    choices = []
    open_bertscore(MODEL)
    for segment in segments:
        start = time.process_time()
        metric.plugin.embeddings(segment)
        embedding = time.process_time() - start
        scores = {}
        for way, selector in selectors.items():
            is_apart = way.startswith("shortlist")
            start = time.process_time()
            scores[way] = selector(
                replace(segment) if is_apart else segment, np.empty((len(segment), 0)), np.empty(0)
            )
            totals[way]["seconds"] += time.process_time() - start + (0 if is_apart else embedding)
        rows = [0, *(own.argmax() for own in scores.values())]
        chosen = combo.Segment(
            [segment.hypotheses[row] for row in rows], references=[references[segment.index]]
        )
        first, *true = metric.judged_scores([chosen])[0]
        choices.append(chosen.texts[1])
        for way, row, score in zip(WAYS, rows[1:], true, strict=True):
            totals[way]["expected"] += scores["exact"][row] - scores["exact"][0]
            totals[way]["true"] += score - first
            totals[way]["same"] += segment.texts[row] == choices[-1]
    for way, selector in selectors.items():
        totals[way]["pairs"] = selector.metric.plugin.pairs
    return totals, choices
