"""The Python lattice format of Moses, cdec and Joshua: a line of nodes, each with its (word, scores, distance)."""

import re
from collections.abc import Iterator
from itertools import islice

from combo.io.lattices.detect import NUMBER
from combo.io.lattices.lattice import (
    SCORE,
    Draft,
    Lattice,
    unnamed,
    written,
    written_probability,
)
from combo.io.lines import Lines

_QUOTED = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_TOKEN = re.compile(rf"\(\s*({_QUOTED})\s*,([^(){{}}]*)(?:\{{([^{{}}]*)\}}([^(){{}}]*))?\)|[^\s,]")
_NAMED = re.compile(rf"\s*({_QUOTED})\s*:\s*({NUMBER})\s*")
_ESCAPED = re.compile(r"\\(.)")


def plf_dialect(lines: Lines) -> str:
    """Moses has probabilities where the others have logs: so if some scores are positive and none negative."""
    positive = False
    for number, line in enumerate(lines, 1):
        draft = Draft(lines, number, "plf")
        for arc in _TOKEN.finditer(line):
            values = _numbers(draft, arc)[0] if arc[1] else []
            if min(values, default=0) < 0:
                return "plf"
            positive |= any(values)
    return "plf-prob" if positive else "plf"


def read_plf(lines: Lines, format: str) -> Iterator[Lattice]:
    for number, line in enumerate(islice(lines, lines.filled), 1):
        draft = Draft(lines, number, format)
        draft.check_size(line.count("('") - line.count("(',"))  # a quick count, never too high
        depth = node = goal = closed = 0
        for token in _TOKEN.finditer(line):
            if token[1] and depth == 2:
                values, distance = _numbers(draft, token)
                scores = unnamed(list(map(draft.log, values)) if format == "plf-prob" else values)
                draft.add(node, node + distance, _unquoted(token[1]), scores | _named(draft, token[3]))
                goal = max(goal, node + distance)
            elif token[0] == "(" and depth < 2 and not closed:
                depth += 1
            elif token[0] == ")" and depth:
                depth -= 1
                if depth:
                    node += 1
                closed = not depth
            else:
                raise draft.error(
                    f"cannot read {line[token.start() :][:30]!r} at character {token.start() + 1:,}. "
                    "PLF has one lattice on each line, as in ((('a',-0.5,1),('b',-1,1),),)."
                )
        if depth:
            raise draft.error("a bracket is not closed. PLF has one whole lattice on each line.")
        if goal > node:
            raise draft.error(
                f"an arc leads to node {goal:,}, but the last is {node:,}. Check the distances."
            )
        yield draft.finish(0, goal, {} if goal else {SCORE: 1.0})


def _numbers(draft: Draft, arc: re.Match[str]) -> tuple[list[float], int]:
    """An arc's unnamed scores and its distance. As in a confusion network, a lone score needs none."""
    values = [draft.number(text) for text in (arc[2] + (arc[4] or "")).split(",") if text.strip()]
    lone_score = len(values) == 1 and arc[3] is None
    distance = values.pop() if values and not lone_score else 1.0
    if distance < 1 or not distance.is_integer():
        raise draft.error(f"the distance in {arc[0][:60]} must be a whole number of nodes, 1 or more.")
    return values, int(distance)


def _named(draft: Draft, text: str | None) -> dict[str, float]:
    if not text:
        return {}
    if _NAMED.sub("", text).strip(", "):
        raise draft.error(f"cannot read the features {{{text[:40]}}}. Write them as in {{'name': -0.5}}.")
    return {_unquoted(name): draft.number(value) for name, value in _NAMED.findall(text)}


def _unquoted(text: str) -> str:
    inner = text.removeprefix("u")[1:-1]
    return _ESCAPED.sub(r"\1", inner) if "\\" in inner else inner


def plf_text(lattice: Lattice, format: str) -> str:
    spell = written_probability if format == "plf-prob" else written
    nodes = [""] * (lattice.graph.nodes - 1)
    rows = zip(
        lattice.graph.arcs(), lattice.unnamed_scores().tolist(), lattice.notes_for(format), strict=True
    )
    for (start, end, words), scores, note in rows:
        label = (words[0] if words else note.mark or "*EPS*").replace("\\", "\\\\").replace("'", "\\'")
        nodes[start] += f"('{label}',{','.join(map(spell, scores))},{end - start}),"
    return f"({''.join(f'({node}),' for node in nodes)})\n"
