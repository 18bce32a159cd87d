"""The example pipeline, from nothing and then unchanged"""

import tempfile
from pathlib import Path

from benchmarks.common import COMBO, measure, target

_EXAMPLE = Path(__file__).parents[1] / "examples/pipeline.toml"


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        first, again = (measure(COMBO, "run", _EXAMPLE, "-o", folder).seconds for _ in range(2))
    target("it runs in under a minute", f"{first:.1f} s", first < 60)
    target("unchanged, it ends in under two seconds", f"{again:.2f} s", again < 2)
