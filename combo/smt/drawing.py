"""Pictures of a derivation: its tree over the target's words, and the source's words linked from below."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import accumulate
from typing import NamedTuple

from rich.cells import cell_len

from combo.base.errors import ComboError
from combo.base.limits import MAX_DRAWN_EDGES
from combo.core.graph.drawing import ACCENT, LETTER, dot_text, printable, svg_element
from combo.smt.derivation import read_brackets

_LEVEL, _LINKS, _SPACE, _MARGIN = 44, 70, 14, 24


class _Node(NamedTuple):
    text: str
    children: Sequence[int] = ()
    span: str = ""
    """Empty for a word."""


def svg(derivation: str, source: Sequence[str] = (), links: Iterable[tuple[int, int]] = ()) -> str:
    """One element that needs no other file, script or id. `links` are (source token, leaf)."""
    nodes, words = _nodes(derivation)
    source_widths = [_width(printable(word)) for word in source]
    xs, ys, width, leaves_y = _layout(nodes, sum(source_widths))
    shapes = []
    for node, x, y in zip(nodes, xs, ys, strict=True):
        for child in node.children:
            path = f"M{x:.0f} {y + 5}L{xs[child]:.0f} {y + _LEVEL - 14}V{ys[child] - 14}"
            shapes.append(f'<path d="{path}" fill="none" stroke="currentColor" stroke-opacity=".5"/>')
        span = f'<tspan dx="3" font-size="10" fill-opacity=".75">\u200e{node.span}</tspan>'
        shapes.append(
            _text(x, y, escape(node.text) + span, ACCENT) if node.span else _text(x, y, escape(node.text))
        )
    bottom = leaves_y + (_LINKS if source else 0)
    places = _centres(source_widths, width / 2)
    shapes += [_text(x, bottom, escape(printable(word))) for x, word in zip(places, source, strict=True)]
    shapes += [
        f'<path d="M{xs[words[j]]:.0f} {ys[words[j]] + 6}L{places[i]:.0f} {bottom - 14}" stroke="{ACCENT}" '
        'stroke-dasharray="3 3"/>'
        for i, j in links
    ]
    return svg_element(shapes, "Derivation", (-_MARGIN, -_MARGIN, width + 2 * _MARGIN, bottom + 2 * _MARGIN))


def _layout(nodes: Sequence[_Node], least_width: float) -> tuple[list[float], list[int], float, int]:
    """Each node's x and y, the width of the whole, and the y of the words. A parent is centred over its children."""
    widths = [_width(node.text + node.span) for node in nodes]
    heights = [0] * len(nodes)
    for place, node in enumerate(nodes):
        widths[place] = max(widths[place], sum(widths[child] for child in node.children))
        if node.span:
            heights[place] = 1 + max((heights[child] for child in node.children), default=0)
    width = max(widths[-1], least_width)
    xs = [width / 2] * len(nodes)
    for place in reversed(range(len(nodes))):
        children = nodes[place].children
        for child, x in zip(children, _centres([widths[each] for each in children], xs[place]), strict=True):
            xs[child] = x
    for place, node in enumerate(nodes):
        if node.children:
            xs[place] = (xs[node.children[0]] + xs[node.children[-1]]) / 2
    return xs, [(heights[-1] - height) * _LEVEL for height in heights], width, heights[-1] * _LEVEL


def dot(derivation: str, source: Sequence[str] = (), links: Iterable[tuple[int, int]] = ()) -> str:
    nodes, words = _nodes(derivation)
    lines = [
        "digraph derivation {",
        "  ordering=out;",
        "  node [shape=plaintext];",
        "  edge [arrowhead=none];",
    ]
    for place, node in enumerate(nodes):
        colour = f', fontcolor="{ACCENT}"' if node.span else ""
        lines.append(f'  n{place} [label="{dot_text(f"{node.text} {node.span}".strip())}"{colour}];')
        lines += [f"  n{place} -> n{child};" for child in node.children]
    lines += [f'  s{place} [label="{dot_text(printable(word))}"];' for place, word in enumerate(source)]
    for rank, row in (
        ("same", [f"n{word}" for word in words]),
        ("sink", [f"s{i}" for i in range(len(source))]),
    ):
        if row:
            lines.append(f"  {{rank={rank}; edge [style=invis]; {' -> '.join(row)};}}")
    lines += [f'  n{words[j]} -> s{i} [style=dashed, color="{ACCENT}", constraint=false];' for i, j in links]
    return "\n".join([*lines, "}", ""])


def _nodes(derivation: str) -> tuple[list[_Node], list[int]]:
    """Children before their parents; and the words among them, from left to right."""
    nodes: list[_Node] = []
    done: list[int] = []
    for label, start, end, target in read_brackets(derivation):
        first = len(done) - target.count(None)
        below = iter(done[first:])
        children = []
        for word in target:
            if word is None:
                children.append(next(below))
            else:
                children.append(len(nodes))
                nodes.append(_Node(printable(word)))
        done[first:] = [len(nodes)]
        nodes.append(_Node(printable(label), children, f"{start}–{end}"))
    if len(nodes) > MAX_DRAWN_EDGES:
        raise ComboError(
            f"{len(nodes):,} labels and words pass the limit of {MAX_DRAWN_EDGES:,} for a drawing. "
            "Draw a shorter sentence."
        )
    return nodes, list(_leaves(nodes))


def _leaves(nodes: Sequence[_Node]) -> Iterator[int]:
    stack = [len(nodes) - 1]
    while stack:
        place = stack.pop()
        stack += reversed(nodes[place].children)
        if not nodes[place].span:
            yield place


def _width(text: str) -> float:
    return cell_len(text) * LETTER + _SPACE


def _centres(widths: Sequence[float], middle: float) -> list[float]:
    """Of boxes that stand side by side around `middle`."""
    left = middle - sum(widths) / 2
    return [left + end - width / 2 for end, width in zip(accumulate(widths), widths, strict=True)]


def _text(x: float, y: float, markup: str, colour: str = "currentColor") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="middle" fill="{colour}">{markup}</text>'
