"""each tuner's gain over the best engine, by selection; BLEU / chrF, mean of the eight test parts"""

import numpy as np

from benchmarks.common import SETS, table
from benchmarks.sets import Set, pair, tuned_gain


def run() -> None:
    def row(**options: str) -> list[str]:
        gains = [tuned_gain(each, **options) for each in map(Set, SETS)]
        return [
            " ".join(f"--{key} {value}" for key, value in options.items()),
            pair(np.mean(gains, axis=0), "+"),
        ]

    settings = [
        *({"method": "select", "tuner": tuner} for tuner in ("risk", "mert", "mira", "pro")),
        {"method": "select", "metric": "chrf"},
        {"method": "mbr"},
    ]
    table(["`tune` options", "gain"], (row(**options) for options in settings))
