"""A Moses model run from its moses.ini, against what Moses made of the same text."""

import os
import tempfile
from collections.abc import Iterable
from unittest.mock import patch

from benchmarks.common import COMBO, DATA, measure, table, target
from combo.io.formats.nbest_features import FeatureParser

FOLDER = DATA / "interop" / "moses-de-en"
_TOLERANCE = 1e-3
_RUNS = {
    "as in the moses.ini, compiling the tables": "",
    "as in the moses.ini": "",
    "pop limit 100": "pop_limit=100",
}


def run() -> None:
    texts = [line.strip() for line in (FOLDER / "1best.en").read_text("utf-8").splitlines()]
    scores = [each for _, each in _parsed((FOLDER / "1best.scores").read_text("utf-8").splitlines())]
    command = [COMBO, "translate", "-m", str(FOLDER / "moses.ini"), str(FOLDER / "source.de"), "--nbest", "1"]
    results = []
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, COMBO_CACHE=cache):
        for name, search in _RUNS.items():
            usage = measure(*command, "--search", search)
            rows = zip(_parsed(usage.out.splitlines()), texts, scores, strict=True)
            gaps = [_gap(ours, theirs) for (text, ours), expected, theirs in rows if text == expected]
            results.append((name, len(gaps), sum(gap <= _TOLERANCE for gap in gaps), usage))
    table(
        ["search", f"same text, of {len(texts):,}", "and the same features", "s", "CPU s"],
        ([*counts, f"{usage.seconds:.1f}", f"{usage.cpu_seconds:.1f}"] for *counts, usage in results),
    )
    _, same, close, _ = results[0]
    target("Moses's translation on 95% of sentences", f"{same / len(texts):.1%}", same >= 0.95 * len(texts))
    target("on those, every feature within 1e-3", f"{close:,} of {same:,}", close == same)


def _parsed(lines: Iterable[str]) -> list[tuple[str, dict[str, float]]]:
    features = FeatureParser()
    return [
        (fields[1].strip(), features(fields[2]) or {}) for fields in (line.split("|||") for line in lines)
    ]


def _gap(ours: dict[str, float], theirs: dict[str, float]) -> float:
    return max(abs(ours.get(name, 0.0) - theirs.get(name, 0.0)) for name in ours.keys() | theirs.keys())
