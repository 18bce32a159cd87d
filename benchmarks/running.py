"""Runs the benchmarks named, or all: each module of a package that has a `run` function."""

import pkgutil
import sys
from importlib import import_module
from types import ModuleType

from benchmarks.common import DATA, missed


def main(package: ModuleType) -> None:
    modules = {
        found.name: import_module(f"{package.__name__}.{found.name}")
        for found in pkgutil.iter_modules(package.__path__)
        if not found.name.startswith("_")
    }
    known = {name: module for name, module in modules.items() if hasattr(module, "run")}
    if strange := set(sys.argv[1:]) - set(known):
        sys.exit(f"no such benchmark: {', '.join(sorted(strange))}. Choose from: {', '.join(known)}.")
    if not DATA.is_dir():
        sys.exit("the public data sets are absent. Set COMBO_DATA to their folder; see docs/benchmarks.md.")
    for name in sys.argv[1:] or known:
        print(f"\n## {name}: {known[name].__doc__}\n", flush=True)
        known[name].run()
    if missed:
        sys.exit("\nTargets missed:\n" + "\n".join(missed))
