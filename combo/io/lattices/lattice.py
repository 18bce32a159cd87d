"""A lattice with what its file said about it, and what the readers and writers share."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError
from combo.base.limits import MAX_LATTICE_EDGES
from combo.core.graph import Hypergraph
from combo.io.lines import Lines
from combo.io.output import format_number

SCORE, WORDS = "lattice", "words"
"""Features: a format's one unnamed score, and the number of words, which every lattice is given."""

SILENT = {
    *("*EPS*", "*eps*", "<eps>", "<epsilon>", "!NULL"),
    *("<s>", "</s>", "!ENTER", "!EXIT", "!SENT_START", "!SENT_END", "!SIL", "<sil>"),
}
LOG_ZERO = -100.0
"""What Moses makes of a probability of 0."""

split = re.compile(r"[^ \t\n\r\f\v]+").findall


class Note(NamedTuple):
    """What an arc's line holds that no search needs. Its own format writes it back."""

    mark: str = ""
    """The label of an arc with no word."""
    rest: str = ""
    """SLF's other fields, OpenFst's input label or Kaldi's transition ids."""
    times: tuple[str, str] = ("", "")


@dataclass(frozen=True)
class Lattice:
    graph: Hypergraph
    weights: Vector
    """One for each of the graph's features."""
    format: str = ""
    name: str | None = None
    notes: Sequence[Note] = ()
    """One for each arc as it was read, or none."""

    def notes_for(self, format: str) -> list[Note]:
        """One for each edge."""
        known = self.notes if format == self.format else ()
        return [known[origin] if known and origin >= 0 else Note() for origin in self.graph.origins.tolist()]

    def unnamed_scores(self) -> Matrix:
        """A column for each unnamed score if those are all that counts, or else one for the total."""
        is_unnamed = np.array(
            [bool(re.fullmatch(rf"{SCORE}(_\d+)?", name)) for name in self.graph.feature_names]
        )
        if is_unnamed.any() and (self.weights == is_unnamed).all():
            return self.graph.features[:, is_unnamed]
        return self.graph.scores(self.weights)[:, None]


class Draft:
    """Gathers one lattice's arcs. `line` is where the reader stands, for messages."""

    def __init__(self, lines: Lines, line: int, format: str, epsilon: str = "") -> None:
        self.epsilon = epsilon
        self.lines, self.format = lines, format
        self.first_line = self.line = line
        self.arcs: list[tuple[int, int, Sequence[str]]] = []
        self.scores: list[Mapping[str, float]] = []
        self.notes: list[Note] = []

    def error(self, problem: str) -> ComboError:
        return self.lines.error(self.line, problem)

    def check_size(self, arcs: int) -> None:
        if arcs > MAX_LATTICE_EDGES:
            raise self.error(f"a lattice passes the limit of {MAX_LATTICE_EDGES:,} arcs. Prune it.")

    def number(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise self.error(f"expected a number but found {text[:40]!r}. Write scores as in -0.25.")
        return value

    def node(self, text: str) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 19):
            raise self.error(
                f"expected a node's number but found {text[:40]!r}. Is this a {self.format} file?"
            )
        return int(text)

    def log(self, probability: float) -> float:
        if probability < 0:
            raise self.error(f"{probability:g} is not a probability. Write probabilities, not their logs.")
        return math.log(probability) if probability else LOG_ZERO

    def add(
        self,
        start: int,
        end: int,
        label: str,
        scores: Mapping[str, float],
        rest: str = "",
        times: tuple[str, str] = ("", ""),
    ) -> None:
        """An arc that scores minus infinity is on no path, and is left out."""
        if not abs(total := sum(scores.values())) < 1e100:
            if total < 0:
                return
            raise self.error("a score is infinitely good. Make it finite.")
        self.check_size(len(self.arcs) + 1)
        silent = label in SILENT or label == self.epsilon
        self.arcs.append((start, end, () if silent else split(label)))
        self.scores.append(scores)
        self.notes.append(Note(label, rest, times) if silent else Note("", rest, times))

    def finish(self, start: int, goal: int, weights: Mapping[str, float], name: str | None = None) -> Lattice:
        """The features are those of `weights`, and any others, which weigh 1."""
        self.line = self.first_line
        weights = {**{key: 1.0 for scores in self.scores for key in scores}, **weights}
        names = [key for key in weights if key != WORDS]
        columns = [[scores.get(key, 0.0) for scores in self.scores] for key in names]
        features = np.array([*columns, [len(words) for _, _, words in self.arcs]], dtype=float).T
        nodes = sorted({start, goal, *(node for arc in self.arcs for node in arc[:2])})
        places = {node: place for place, node in enumerate(nodes, 1)} | {start: 0}
        arcs = [(places[one], places[other], words) for one, other, words in self.arcs]
        try:
            graph = Hypergraph.lattice(arcs, features, [*names, WORDS], places[goal])
        except ComboError:
            raise self.error("the lattice has a cycle. Only acyclic lattices can be searched.") from None
        if not len(graph) and start != goal:
            raise self.error("no path leads from the lattice's start to its end. Was it cut short?")
        vector = np.array([weights.get(key, 0.0) for key in graph.feature_names])
        return Lattice(graph, vector, self.format, name, self.notes)


def check_blocks(lines: Lines, arcs_on: Callable[[str], int]) -> None:
    """Refuses, long before parsing would, a run of lines with too many arcs."""
    arcs = 0
    for number, line in enumerate(lines, 1):
        arcs = arcs + arcs_on(line) if line.strip() else 0
        if arcs > MAX_LATTICE_EDGES:
            Draft(lines, number, "").check_size(arcs)


def unnamed(values: Sequence[float]) -> dict[str, float]:
    if len(values) == 1:
        return {SCORE: values[0]}
    return {f"{SCORE}_{place}": value for place, value in enumerate(values)}


def written(score: float) -> str:
    return format_number(score + 0.0)  # adding 0 turns -0 into 0


def written_probability(score: float) -> str:
    if abs(score) > 700:
        raise ComboError(
            f"the score {score:g} is out of range for a probability. Write logs with --to plf, or scale the "
            "scores with combo lattice prune --weight."
        )
    return "0" if score == LOG_ZERO else format_number(float(f"{math.exp(score):.15g}"))
