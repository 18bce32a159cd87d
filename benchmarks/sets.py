"""Tuning and scoring on the WMT sets."""

import sys
import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

import combo
from benchmarks.common import DATA, Usage, measure
from combo.base.arrays import Vector
from combo.core.corpus import Corpus

warnings.simplefilter("ignore", combo.ComboWarning)


@dataclass(frozen=True)
class Set:
    name: str
    only: tuple[str, ...] = ()
    """The systems to use, if not all."""
    group: str = "combine"

    def part(self, part: str, references: bool = True) -> Corpus:
        folder = DATA / self.group / self.name / part
        files = [path for path in (folder / "systems").iterdir() if not self.only or path.stem in self.only]
        return combo.read(
            *files, source=folder / "source.txt", references=[folder / "ref.A.txt"] * references
        )

    def lines(self, part: str, file: str) -> list[str]:
        return (DATA / self.group / self.name / part / file).read_bytes().decode().split("\n")[:-1]

    def score(self, texts: list[Any]) -> Vector:
        """BLEU and chrF on the test part."""
        result = combo.evaluate(texts, self.lines("test", "ref.A.txt"), metrics=["bleu", "chrf"], jobs=None)
        return np.array([each.score for each in result.scores["system"].values()])

    def tune(self, **options: Any) -> combo.Model:
        return combo.tune(self.part("tune"), jobs=None, **options)

    def combine(self, **options: Any) -> list[combo.Translation]:
        return combo.combine(self.part("test", references=False), jobs=None, **options)

    def gain(self, texts: list[Any]) -> Vector:
        """Over the engine with the best BLEU on the tuning part."""
        return self.score(texts) - best_engine(self)


def tuned_gain(chosen: Set, **options: Any) -> Vector:
    return chosen.gain(chosen.combine(model=chosen.tune(**options)))


@cache
def ranking(chosen: Set) -> list[str]:
    return list(combo.evaluate(chosen.part("tune"), metrics="bleu", jobs=None).scores)


@cache
def best_engine(chosen: Set) -> Vector:
    return chosen.score(chosen.lines("test", f"systems/{ranking(chosen)[0]}.txt"))


def run_peer(name: str) -> Usage:
    return measure(
        sys.executable, "-m", "benchmarks.fastchrf_mbr", DATA / "combine" / name / "test" / "systems"
    )


def pair(scores: Vector, sign: str = "") -> str:
    return " / ".join(f"{score:{sign}.2f}" for score in scores)
