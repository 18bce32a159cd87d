"""The text forms of OpenFst and of Kaldi's lattices: a line for each arc and for each final state, with costs."""

import re
from collections.abc import Iterator

import numpy as np

from combo.base.errors import ComboError, warn
from combo.io.lattices.detect import NUMBER
from combo.io.lattices.lattice import SCORE, Draft, Lattice, check_blocks, split, written
from combo.io.lattices.slf import ACOUSTIC, LANGUAGE
from combo.io.lines import Lines

_GOAL = 10**19
"""Where the final states lead. No file can name it."""
_COST = re.compile(NUMBER)
_COMPACT_COST = re.compile(rf"{NUMBER},{NUMBER},[\d_]*")


class FstReader:
    """Looks over the whole file first, to learn which column has the words and whether they are numbers."""

    def __init__(self, lines: Lines, format: str, symbols: Lines | None) -> None:
        self.lines, self.format = lines, format
        self.kaldi = format == "kaldi"
        check_blocks(lines, lambda line: len(line.split()) > 2)
        self.acceptor = not self.kaldi and self._is_acceptor()
        labels = (self._columns(fields)[1] for fields in self._arcs())
        self.numbered = all(map(str.isdigit, labels)) and any(self._arcs())
        self.symbols = _read_symbols(symbols) if symbols is not None and self.numbered else None
        if self.numbered and symbols is None:
            warn(
                f"the words of {lines.name} are numbers. Name their table, such as words.txt, with --symbols."
            )

    def __call__(self) -> Iterator[Lattice]:
        draft, name, start = None, None, None
        finals: list[tuple[int, str]] = []
        for number, fields in enumerate(map(split, self.lines), 1):
            if not fields:
                if draft and (finals or self.kaldi):
                    yield self._finish(draft, start, finals, name)
                    draft, name, start, finals = None, None, None, []
                continue
            if draft is None:
                draft = Draft(
                    self.lines, number, self.format, "0" if self.numbered and not self.symbols else ""
                )
                keyed = len(fields) < 3 if self.kaldi else len(fields) == 1 and not fields[0].isdigit()
                if keyed or (self.kaldi and not fields[0].isdigit()):
                    name = " ".join(fields)
                    continue
            draft.line = number
            state = draft.node(fields[0])
            start = state if start is None else start
            if len(fields) < 3:
                finals.append((state, "".join(fields[1:])))
                self._scores(draft, finals[-1][1])
            elif len(fields) > (4 if self.acceptor else 5):
                raise draft.error("too many fields. An arc is: from, to, one or two labels, and a cost.")
            else:
                source, label, cost = self._columns(fields)
                scores, ids = self._scores(draft, cost)
                rest = ids or (source if source != label or (self.kaldi and len(fields) == 5) else "")
                draft.add(state, draft.node(fields[1]), self._word(draft, label), scores, rest)
        if draft:
            yield self._finish(draft, start, finals, name)

    def _arcs(self) -> Iterator[list[str]]:
        return (fields for fields in map(split, self.lines) if len(fields) > 2 and fields[0].isdigit())

    def _is_acceptor(self) -> bool:
        """Four fields are a word and a cost, or two labels; other lines, or the fields themselves, tell which."""
        costs = False
        for fields in self._arcs():
            if len(fields) != 4 or not _COST.fullmatch(fields[3]):
                return len(fields) == 3
            costs |= not (fields[2].isdigit() and fields[3].isdigit())
        return costs

    def _columns(self, fields: list[str]) -> tuple[str, str, str]:
        """The input label, the word and the cost."""
        if len(fields) == 3 or self.acceptor or (self.kaldi and _COMPACT_COST.fullmatch(fields[3])):
            return fields[2], fields[2], "".join(fields[3:])
        return "" if self.kaldi and fields[2] == "0" else fields[2], fields[3], "".join(fields[4:])

    def _scores(self, draft: Draft, cost: str) -> tuple[dict[str, float], str]:
        """The negated costs, and Kaldi's transition ids."""
        if not self.kaldi:
            return {SCORE: -draft.number(cost or "0")}, ""
        graph, _, rest = (cost or "0,0").partition(",")
        acoustic, _, ids = rest.partition(",")
        return {ACOUSTIC: -draft.number(acoustic), LANGUAGE: -draft.number(graph)}, ids.partition(",")[0]

    def _word(self, draft: Draft, label: str) -> str:
        if self.symbols is not None and label not in self.symbols:
            raise draft.error(f"the word {label} is not in the --symbols table. Is that this lattice's own?")
        return label if self.symbols is None else self.symbols[label]

    def _finish(
        self, draft: Draft, start: int | None, finals: list[tuple[int, str]], name: str | None
    ) -> Lattice:
        weights = dict.fromkeys(self._scores(draft, "")[0], 1.0)
        if start is None:
            return draft.finish(0, 0, weights, name)
        if not finals:
            raise draft.error("the lattice ends with no final state. Was it cut short?")
        ends = [(state, *self._scores(draft, cost)) for state, cost in dict(finals).items()]
        if len(ends) == 1 and not any(ends[0][1].values()) and not ends[0][2]:
            return draft.finish(start, ends[0][0], weights, name)
        for state, scores, ids in ends:
            draft.add(state, _GOAL, draft.epsilon, scores, ids)
        return draft.finish(start, _GOAL, weights, name)


def _read_symbols(lines: Lines) -> dict[str, str]:
    symbols = {}
    for number, fields in enumerate(map(split, lines), 1):
        if fields and (len(fields) != 2 or not fields[1].isdigit()):
            raise lines.error(
                number, "a symbol table has a word and its number on each line, as in: house 12"
            )
        if fields:
            symbols[fields[1]] = fields[0]
    if not symbols:
        raise ComboError(f"the symbol table {lines.name} is empty.")
    return symbols | {"0": "<eps>"}


def fst_text(lattice: Lattice, format: str, place: int) -> str:
    """The start state must come first, so arcs are sorted by where they begin."""
    graph, kaldi = lattice.graph, format == "kaldi"
    totals = graph.scores(lattice.weights)
    is_acoustic = np.array(graph.feature_names) == ACOUSTIC
    acoustic = graph.scores(np.where(is_acoustic, lattice.weights, 0.0))
    others = graph.scores(np.where(is_acoustic, 0.0, lattice.weights))
    rows = []
    for edge, ((start, end, words), note) in enumerate(
        zip(graph.arcs(), lattice.notes_for(format), strict=True)
    ):
        word = words[0] if words else note.mark or "<eps>"
        if kaldi:
            rest = f"{word}\t{written(-others[edge])},{written(-acoustic[edge])},{note.rest}"
        else:
            rest = f"{note.rest or word}\t{word}\t{written(-totals[edge])}"
        rows.append((start, edge, f"{start}\t{end}\t{rest}\n"))
    body = "".join(row[2] for row in sorted(rows)) + f"{graph.nodes - 1}\n"
    if kaldi:
        return f"{'_'.join(split(lattice.name or str(place)))} \n{body}\n"
    return f"\n{body}" if place else body
