"""HTK's standard lattice format: a header, then nodes (I=) and links (J=). Words stand on either."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from combo.io.lattices.lattice import WORDS, Draft, Lattice, written
from combo.io.lines import Lines

ACOUSTIC, LANGUAGE = "acoustic", "language"
_SCORES = {
    ACOUSTIC: ("a", "acscale"),
    LANGUAGE: ("l", "lmscale"),
    "ngram": ("n", "ngscale"),
    "pronunciation": ("r", "prscale"),
}
"""Each feature's field, and the header's field for its weight."""
_SHORT = {
    **{"UTTERANCE": "U", "SUBLAT": "S", "NODES": "N", "LINKS": "L", "START": "S", "END": "E"},
    **{"WORD": "W", "time": "t", "var": "v", "div": "d"},
    **{name: field for name, (field, _) in _SCORES.items()},
}
_READ = {"I", "J", "S", "E", "W", "t", *(field for field, _ in _SCORES.values())}
_FIELD = re.compile(r"""(\w+)=("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(?:\\.|\S)*)(?!\S)|\S+""", re.ASCII)
_ESCAPE = re.compile(r"((?:\\[0-3][0-7][0-7])+)|\\(.)")

Fields = dict[str, str]


def read_slf(lines: Lines, encoding: str | None) -> Iterator[Lattice]:
    """A header that follows nodes or links begins the next lattice."""
    reader = None
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        fields = {}
        for found in _FIELD.finditer(line):
            if found[1] is None:
                raise lines.error(number, f"expected name=value but found {found[0][:40]!r}. Is this SLF?")
            fields[_SHORT.get(found[1], found[1])] = found[2]
        if reader and reader.ends_at(fields):
            yield reader.finish()
            reader = None
        reader = reader or _Reader(Draft(lines, number, "slf"), encoding or "utf-8")
        reader.take(number, fields)
    if reader:
        yield reader.finish()


class _Reader:
    def __init__(self, draft: Draft, encoding: str) -> None:
        self.draft, self.encoding = draft, encoding
        self.header: Fields = {}
        self.nodes: dict[int, Fields] = {}
        self.links: list[tuple[int, Fields]] = []

    def ends_at(self, fields: Fields) -> bool:
        return bool(self.nodes or self.links) and "I" not in fields and "J" not in fields

    def take(self, number: int, fields: Fields) -> None:
        draft = self.draft
        draft.line = number
        if "J" in fields:
            draft.check_size(len(self.links) + 1)
            self.links.append((number, fields))
        elif ("L" if "I" in fields else "S") in fields:
            raise draft.error("sub-lattices are not supported. Expand them first, as HBuild does.")
        elif "I" in fields:
            draft.check_size(len(self.nodes))
            self.nodes[draft.node(fields["I"])] = fields
        else:
            self.header |= fields
            draft.check_size(draft.node(fields.get("L", "0")))

    def finish(self) -> Lattice:
        draft, header = self.draft, self.header
        draft.line = draft.first_line
        if draft.node(header.get("L", str(len(self.links)))) != len(self.links):
            raise draft.error(
                f"the header promises {header['L']} links but {len(self.links):,} follow. Was it cut short?"
            )
        base = draft.number(header["base"]) if "base" in header else math.e
        if base < 0 or base == 1:
            raise draft.error(f"base={base:g} is no base for logs. Remove it, or write 0 for probabilities.")
        weights = {name: draft.number(header.get(scale, "1")) for name, (_, scale) in _SCORES.items()}
        weights[WORDS] = draft.number(header.get("wdpenalty", "0")) * math.log(base or math.e)
        if not math.isfinite(sum(weights.values())):
            raise draft.error("the scales and the word penalty must be finite.")
        start, goal = (draft.node(header[key]) if key in header else None for key in ("start", "end"))

        def add(one: int, other: int, link: Fields) -> None:
            node = self.nodes.get(other, {})
            fields = node | link
            values = {name: draft.number(fields[key]) for name, (key, _) in _SCORES.items() if key in fields}
            scores = {
                name: value * math.log(base) if base else draft.log(value) for name, value in values.items()
            }
            rest = "\t".join(f"{key}={value}" for key, value in fields.items() if key not in _READ)
            times = self.nodes.get(one, node).get("t", ""), node.get("t", "")
            draft.add(one, other, self._unquoted(fields.get("W", "!NULL")), scores, rest, times)

        for draft.line, link in self.links:
            add(draft.node(link.get("S", "")), draft.node(link.get("E", "")), link)
        draft.line = draft.first_line
        sources, targets = ({draft.node(link[key]) for _, link in self.links} for key in "SE")
        start = self._only(sources - targets, "start") if start is None else start
        goal = self._only(targets - sources, "end") if goal is None else goal
        if self.nodes.get(start, {}).get("W", "!NULL") != "!NULL":
            add(-1, start, {})
            start = -1
        used = {WORDS, *(name for scores in draft.scores for name in scores)}
        weights = {name: weight for name, weight in weights.items() if name in used}
        return draft.finish(start, goal, weights, self._unquoted(header.get("U", "")) or None)

    def _only(self, nodes: set[int], role: str) -> int:
        if len(nodes) > 1:
            raise self.draft.error(
                f"{len(nodes):,} nodes could be the {role}. Name one in the header, as in {role}={min(nodes)}."
            )
        return min(nodes, default=0)

    def _unquoted(self, text: str) -> str:
        if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
            text = text[1:-1]
        return _ESCAPE.sub(lambda found: found[2] or self._decoded(found[1]), text)

    def _decoded(self, escapes: str) -> str:
        """HTK writes each byte beyond ASCII as a backslash and three octal digits."""
        data = bytes(int(digits, 8) for digits in escapes.split("\\")[1:])
        for encoding in ("utf-8", self.encoding):
            with suppress(UnicodeError):
                return data.decode(encoding)
        raise self.draft.error(
            f"the bytes {escapes[:40]} are not UTF-8. Name their code page with --encoding."
        )


def _quoted(text: str) -> str:
    return re.sub(r"""[\\ \t]|^['"]""", r"\\\g<0>", text)


def slf_text(lattice: Lattice) -> str:
    """Features that SLF has no field for are added, weighted, to the language score."""
    graph, notes = lattice.graph, lattice.notes_for("slf")
    weights = dict(zip(graph.feature_names, lattice.weights.tolist(), strict=True))
    columns = dict(zip(graph.feature_names, graph.features.T, strict=True))
    if foreign := [name for name in weights if name not in (*_SCORES, WORDS)]:
        merged = np.isin(graph.feature_names, [*foreign, LANGUAGE])
        columns[LANGUAGE] = graph.scores(np.where(merged, lattice.weights, 0.0))
        weights[LANGUAGE] = 1.0
    fields = [(name, *_SCORES[name]) for name in _SCORES if name in weights]
    scales = [f"{scale}={written(weights[name])}" for name, _, scale in fields]
    head = ["VERSION=1.0", *([f"UTTERANCE={_quoted(lattice.name)}"] if lattice.name else [])]
    head += [
        " ".join([*scales, f"wdpenalty={written(weights.get(WORDS, 0))}"]),
        f"N={graph.nodes} L={len(graph)}",
    ]
    times, links = {}, []
    for edge, ((start, end, words), note) in enumerate(zip(graph.arcs(), notes, strict=True)):
        times.update(
            {node: f"\tt={time}" for node, time in zip((start, end), note.times, strict=True) if time}
        )
        word = _quoted(words[0]) if words else note.mark or "!NULL"
        scores = [f"{field}={written(columns[name][edge])}" for name, field, _ in fields]
        links.append(
            "\t".join([f"J={edge}", f"S={start}", f"E={end}", f"W={word}", *scores, note.rest]).rstrip("\t")
        )
    nodes = [f"I={node}{times.get(node, '')}" for node in range(graph.nodes)]
    return "\n".join([*head, *nodes, *links, ""])
