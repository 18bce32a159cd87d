"""Moses's confusion networks: a line of words and probabilities for each slot, and a blank line after each network."""

from collections.abc import Iterator
from itertools import groupby

from combo.core.graph.sausage import is_sausage, sausage
from combo.io.lattices.lattice import Draft, Lattice, check_blocks, split, unnamed, written_probability
from combo.io.lines import Lines

_MOST_SCORES = 10


def read_cn(lines: Lines) -> Iterator[Lattice]:
    width = _width(lines)
    check_blocks(lines, lambda line: len(split(line)) // width)
    for filled, block in groupby(enumerate(map(split, lines), 1), lambda row: bool(row[1])):
        if not filled:
            continue
        draft = None
        for slot, (number, fields) in enumerate(block):
            draft = draft or Draft(lines, number, "cn")
            draft.line = number
            if len(fields) % width:
                raise draft.error("a word lacks its probability. Write a slot as in: the 0.7 a 0.2 *EPS* 0.1")
            for place in range(0, len(fields), width):
                scores = [draft.log(draft.number(text)) for text in fields[place + 1 : place + width]]
                draft.add(slot, slot + 1, fields[place], unnamed(scores))
        assert draft
        yield draft.finish(0, slot + 1, {})


def _width(lines: Lines) -> int:
    """The fields for each word, which may have several scores: the fewest that fit the start of the file."""
    slots = list(map(split, lines.head()))
    slots = slots[:-1] or slots

    def fits(width: int) -> bool:
        scores = (text for slot in slots for place, text in enumerate(slot) if place % width)
        return not any(len(slot) % width for slot in slots) and not any(
            t.strip("0123456789.eE+-") for t in scores
        )

    return next(filter(fits, range(2, _MOST_SCORES + 2)), 2)


def cn_text(lattice: Lattice) -> str:
    if not is_sausage(lattice.graph):
        lattice = Lattice(*sausage(lattice.graph, lattice.weights))
    slots: list[list[str]] = [[] for _ in range(lattice.graph.nodes - 1)]
    rows = zip(lattice.graph.arcs(), lattice.unnamed_scores().tolist(), lattice.notes_for("cn"), strict=True)
    for (start, _, words), scores, note in rows:
        slots[start] += [words[0] if words else note.mark or "*EPS*", *map(written_probability, scores)]
    return "".join(" ".join(slot) + "\n" for slot in slots or [["*EPS* 1"]]) + "\n"
