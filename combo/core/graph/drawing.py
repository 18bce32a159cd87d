"""Pictures of lattices, as DOT or as SVG. Arcs show their posteriors, and the best path stands out."""

from collections import defaultdict
from html import escape
from statistics import fmean

import regex
from rich.cells import cell_len

from combo.base.arrays import Vector
from combo.base.errors import ComboError
from combo.base.limits import MAX_DRAWN_EDGES
from combo.core.graph.hypergraph import Hypergraph
from combo.core.graph.sausage import depths

ACCENT = "#2f81d6"
"""Legible on white and on black."""
_ROW, _BEND, LETTER, _MARGIN = 26, 24, 7.9, 24
_UNPRINTABLE = regex.compile(r"[\p{Cc}\p{Cs}\ufffe\uffff]")
# In a page, the picture takes the page's colours. On its own, it follows the reader's light or dark setting.
_STYLE = (
    "svg.lattice:root{color:#1f2328;background:#fff}"
    "@media(prefers-color-scheme:dark){svg.lattice:root{color:#e6edf3;background:#0d1117}}"
)


def dot(graph: Hypergraph, weights: Vector) -> str:
    lines = [
        "digraph lattice {",
        "  rankdir=LR;",
        "  node [shape=circle];",
        f"  {graph.nodes - 1} [shape=doublecircle];",
    ]
    for (start, end, _), (word, posterior, best) in zip(graph.arcs(), _labels(graph, weights), strict=True):
        style = f', color="{ACCENT}", fontcolor="{ACCENT}", penwidth=2' if best else ""
        lines.append(f'  {start} -> {end} [label="{dot_text(word)} {posterior:.2f}"{style}];')
    return "\n".join([*lines, "}", ""])


def svg(graph: Hypergraph, weights: Vector, title: str = "Lattice") -> str:
    """One element that needs no other file, script or id, so that a page may hold many."""
    labels, arcs, depth = _labels(graph, weights), graph.arcs(), depths(graph)
    heights, lanes = _layout(arcs, depth, [posterior for _, posterior, _ in labels])
    widths = [0.0] * depth[-1]
    for (start, _, _), (word, _, _) in zip(arcs, labels, strict=True):
        widths[depth[start]] = max(widths[depth[start]], (cell_len(word) + 5) * LETTER)
    xs = [float(_MARGIN)]
    for width in widths:
        xs.append(xs[-1] + width + 2 * _BEND)

    shapes = []
    for (start, end, _), (word, posterior, best), lane in zip(arcs, labels, lanes, strict=True):
        x, y = xs[depth[start]], heights[start]
        path = f"M{x:.0f} {y:.0f}"
        for column, level in enumerate(lane, depth[start]):
            path += _curve(x, y, xs[column] + _BEND, level)
            x, y = xs[column + 1] - _BEND, level
            path += f"H{x:.0f}"
        path += _curve(x, y, xs[depth[end]], heights[end])
        colour = ACCENT if best else "currentColor"
        shapes.append(
            f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{1 + 1.5 * posterior:.1f}" '
            f'stroke-opacity="{1 if best else 0.3 + 0.5 * posterior:.2f}"/>'
            f'<text x="{xs[depth[start]] + _BEND:.0f}" y="{lane[0] - 5:.0f}" fill="{colour}">{escape(word)}'
            f'<tspan dx="5" font-size="10" fill-opacity=".75">\u200e{posterior:.2f}</tspan></text>'
        )
    shapes += [f'<circle cx="{xs[d]:.0f}" cy="{y:.0f}" r="4"/>' for d, y in zip(depth, heights, strict=True)]
    levels = [*heights, *(level for lane in lanes for level in lane)]
    top, width, height = min(levels) - _MARGIN, xs[-1] + _MARGIN, max(levels) - min(levels) + 2 * _MARGIN
    return svg_element(shapes, title, (0, top, width, height))


def svg_element(shapes: list[str], title: str, box: tuple[float, float, float, float]) -> str:
    left, top, width, height = box
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="lattice" role="img" width="{width:.0f}" '
        f'height="{height:.0f}" viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" fill="currentColor" '
        f'font-family="ui-monospace,monospace" font-size="13">\n<title>{escape(printable(title))}</title>'
        f"<style>{_STYLE}</style>\n" + "\n".join(shapes) + "\n</svg>\n"
    )


def dot_text(text: str) -> str:
    """For use between quotes."""
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def _labels(graph: Hypergraph, weights: Vector) -> list[tuple[str, float, bool]]:
    """For each arc: its words, its posterior, and whether it is on the best path."""
    if len(graph) > MAX_DRAWN_EDGES:
        raise ComboError(
            f"{len(graph):,} arcs pass the limit of {MAX_DRAWN_EDGES:,} for a drawing. Prune, as with --edges 200."
        )
    best, posteriors = set(graph.best(weights).edges), graph.posteriors(weights).tolist()
    return [
        (printable(" ".join(words)) or "ε", posteriors[edge], edge in best)
        for edge, (_, _, words) in enumerate(graph.arcs())
    ]


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def _layout(
    arcs: list[tuple[int, int, list[str]]], depth: list[int], posteriors: list[float]
) -> tuple[list[float], list[list[float]]]:
    """The height of each node, and of each arc in every gap between two depths that it crosses."""
    heights = [0.0] * len(depth)
    lanes: list[list[float]] = [[] for _ in arcs]
    leaving = defaultdict(list)
    for edge, (start, _, _) in enumerate(arcs):
        leaving[depth[start]].append(edge)
    passing: list[int] = []
    for column in range(depth[-1]):
        wanted = {edge: lanes[edge][-1] for edge in passing}
        wanted |= {edge: heights[arcs[edge][0]] for edge in leaving[column]}
        order = sorted(wanted, key=lambda edge: (wanted[edge], depth[arcs[edge][1]], -posteriors[edge]))
        arriving = defaultdict(list)
        for edge, level in zip(order, _spread([wanted[edge] for edge in order]), strict=True):
            lanes[edge].append(level)
            if depth[arcs[edge][1]] == column + 1:
                arriving[arcs[edge][1]].append(level)
        passing = [edge for edge in order if depth[arcs[edge][1]] > column + 1]
        taken = [lanes[edge][-1] for edge in passing]
        for node, levels in arriving.items():
            # The middle of the arcs that end here, unless something else is there; one of their lanes is free.
            middle = fmean(levels)
            spots = [middle, *sorted(levels, key=lambda level: abs(level - middle))]
            heights[node] = next((y for y in spots if all(abs(y - t) > _ROW / 3 for t in taken)), middle)
            taken.append(heights[node])
    return heights, lanes


def _spread(wanted: list[float]) -> list[float]:
    """Heights in the same order, a row apart, and as near to these as can be (pooling adjacent violators)."""
    pools: list[tuple[float, int]] = []
    for place, height in enumerate(wanted):
        total, count = height - place * _ROW, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            more, others = pools.pop()
            total, count = total + more, count + others
        pools.append((total, count))
    means = [total / count for total, count in pools for _ in range(count)]
    return [mean + place * _ROW for place, mean in enumerate(means)]


def _curve(x: float, y: float, to_x: float, to_y: float) -> str:
    middle = (x + to_x) / 2
    return f"C{middle:.0f} {y:.0f} {middle:.0f} {to_y:.0f} {to_x:.0f} {to_y:.0f}"
