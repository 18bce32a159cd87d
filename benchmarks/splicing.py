"""word-level combination on the eight WMT sets; gain in BLEU / chrF over the best engine on the test part"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from benchmarks.common import SETS, table, target
from benchmarks.damage import damage
from benchmarks.sets import Set, pair
from combo.base.arrays import Vector

DECODERS = {"confusion": 1.5, "flexible": 1.9}


def run() -> None:
    gains: list[list[Vector]] = []
    counts: Counter[str] = Counter()

    def rows() -> Iterator[list[str]]:
        for chosen in map(Set, SETS):
            auto = chosen.tune()
            found = {auto.method: _test(chosen, auto, counts)}
            for method in DECODERS.keys() - found.keys():
                found[method] = _test(chosen, chosen.tune(method=method), counts)
            gains.append([found[method] for method in (*DECODERS, auto.method)])
            yield [
                chosen.name,
                *(pair(gain, "+") for gain in gains[-1]),
                auto.method,
                f"{auto.report.gain:+.2f}",
            ]
        yield ["mean", *(pair(gain, "+") for gain in np.mean(gains, axis=0)), "", ""]

    table(["set", *(f"`{method}`" for method in DECODERS), "`auto`", "it chose", "forecast"], rows())
    *alone, (bleu, chrf) = np.mean(gains, axis=0)
    for (method, least), gain in zip(DECODERS.items(), alone, strict=True):
        target(f"{method} gains {least} BLEU", f"{gain[0]:+.2f}", gain[0] >= least)
    target("auto gains 2.3 BLEU", f"{bleu:+.2f}", bleu >= 2.3)
    target("auto gains 1.2 chrF", f"{chrf:+.2f}", chrf >= 1.2)
    worst = min(row[-1][0] for row in gains)
    target("no set loses", f"worst {worst:+.2f}", worst >= 0)
    splices = counts.pop("splices")
    target("no splice is broken", f"{dict(counts) or 'none'} in {splices:,}", not counts)


def _test(chosen: Set, model: object, counts: Counter[str]) -> Vector:
    results = chosen.combine(model=model)
    for result, segment in zip(results, chosen.part("test"), strict=True):
        if result.system in DECODERS:
            faults = list(damage(result.text, segment.texts))
            counts.update(["splices", *faults])
            if faults:
                print(f"broken, line {segment.index + 1}: {', '.join(faults)}: {result.text}")
    return chosen.gain(results)
