"""Merging labels that are aligned to the same labels of the other language (Hanneman and Lavie 2011, 2013)."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Matrix
from combo.base.progress import track

JOINT = "::"
"""Between the source's and the target's half of a label."""

MOST_COMPARED = 300
"""Labels of one side. Each rarer one first joins the nearest of these, since its few counts say little more."""

LabelPairs = Mapping[tuple[str, str], float]
"""How often each source label is aligned to each target label."""

LABEL_PAIRS = "label-pairs.json"
"""Where a model that keeps only the target's labels has these counts."""

_MOST_EVIDENCE = 5_000
"""Where the source's labels are only evidence, those past the commonest count as one."""


class Merge(NamedTuple):
    side: int
    """0 for the source, 1 for the target."""
    kept: str
    """The commoner label, whose name the two now share."""
    gone: str
    distance: float


def edge_words(source: Sequence[str]) -> tuple[str, str]:
    """What stands in for the label of a source that has none."""
    return f"{source[0]} ...", f"... {source[-1]}"


def save_label_pairs(folder: Path, pairs: LabelPairs, names: Mapping[str, str]) -> None:
    """`names` are the new ones of the target's labels."""
    rows = sorted([*pair, count] for pair, count in _renamed(pairs, {}, names).items())
    (folder / LABEL_PAIRS).write_text(json.dumps(rows, separators=(",", ":")), "utf-8")


def _renamed(pairs: LabelPairs, sources: Mapping[str, str], targets: Mapping[str, str]) -> LabelPairs:
    merged = defaultdict[tuple[str, str], float](float)
    for (source, target), count in pairs.items():
        merged[sources.get(source, source), targets.get(target, target)] += count
    return merged


def collapse(pairs: LabelPairs, labels: int, joint: bool) -> tuple[dict[str, str], dict[str, str]]:
    """New names for the source's and the target's labels, leaving at most `labels` joint ones, or target ones."""
    if not joint:
        pairs = _renamed(pairs, dict.fromkeys(_by_count(pairs, 0)[_MOST_EVIDENCE:], ""), {})
    groups = [{pair[side]: [pair[side]] for pair in pairs} for side in (0, 1)]
    partners: list[dict[str, set[str]]] = [{label: set() for label in side} for side in groups]
    for source, target in pairs:
        partners[0][source].add(target)
        partners[1][target].add(source)
    left = len(pairs) if joint else len(groups[1])
    steps = track(merges(pairs), "merging labels") if left > labels else ()
    for side, kept, gone, _ in steps:
        groups[side][kept] += groups[side].pop(gone)
        moved = partners[side].pop(gone)
        if joint:
            left -= len(moved & partners[side][kept])
        elif side == 1:
            left -= 1
        partners[side][kept] |= moved
        for other in moved:
            partners[1 - side][other].remove(gone)
            partners[1 - side][other].add(kept)
        if left <= labels:
            break
    sources, targets = ({label: name for name, group in side.items() for label in group} for side in groups)
    return sources, targets


def merges(pairs: LabelPairs) -> Iterator[Merge]:
    """The closest two labels of either side, again and again, until each side has one.

    The distance is the L1 distance between their distributions over the other side's labels.
    """
    names = [_by_count(pairs, side) for side in (0, 1)]
    renamed = [{name: name for name in side} for side in names]
    for side in (0, 1):
        for merge in _rare_merges(pairs, names, side):
            renamed[side][merge.gone] = merge.kept
            yield merge
    names = [side[:MOST_COMPARED] for side in names]
    places = [{name: place for place, name in enumerate(side)} for side in names]
    counts = np.zeros((len(names[0]), len(names[1])))
    for (source, target), count in pairs.items():
        counts[places[0][renamed[0][source]], places[1][renamed[1][target]]] += count
    views = (counts, counts.T)
    distances = [_distances(view, view) + np.diag(np.full(len(view), np.inf)) for view in views]
    alive = [np.ones(len(view), bool) for view in views]
    for _ in range(sum(counts.shape) - 2):
        side = 1 if distances[1].min() <= distances[0].min() else 0
        view, near = views[side], distances[side]
        closest = map(int, np.unravel_index(near.argmin(), near.shape))
        kept, gone = sorted(closest, key=lambda place: (-view[place].sum(), place))
        yield Merge(side, names[side][kept], names[side][gone], float(near[kept, gone]))
        # Two terms of each distance on the other side become one.
        shares = view[[kept, gone]] / np.maximum(view.sum(axis=0), 1e-300)
        one, two = (row[:, None] - row for row in shares)
        distances[1 - side] += np.abs(one + two) - np.abs(one) - np.abs(two)
        view[kept] += view[gone]
        view[gone] = 0
        alive[side][gone] = False
        near[kept] = near[:, kept] = np.where(alive[side], _distances(view[[kept]], view)[0], np.inf)
        near[gone] = near[:, gone] = near[kept, kept] = np.inf


def _by_count(pairs: LabelPairs, side: int) -> list[str]:
    totals = defaultdict[str, float](float)
    for pair, count in pairs.items():
        totals[pair[side]] += count
    return sorted(totals, key=lambda label: (-totals[label], label))


def _distances(rows: Matrix, others: Matrix) -> Matrix:
    rows, others = (each / np.maximum(each.sum(axis=1, keepdims=True), 1e-300) for each in (rows, others))
    from scipy.spatial.distance import cdist  # Slow to import, and most grammars are not coarsened.

    return cdist(rows, others, "cityblock")


def _rare_merges(pairs: LabelPairs, names: list[list[str]], side: int) -> Iterator[Merge]:
    """Rarest first. The other side's rare labels count as one."""
    rows, columns = ({name: place for place, name in enumerate(names[each])} for each in (side, 1 - side))
    counts = np.zeros((len(rows), MOST_COMPARED + 1))
    for pair, count in pairs.items():
        counts[rows[pair[side]], min(columns[pair[1 - side]], MOST_COMPARED)] += count
    distances = _distances(counts[MOST_COMPARED:], counts[:MOST_COMPARED])
    for label, row in zip(names[side][MOST_COMPARED:][::-1], distances[::-1], strict=True):
        yield Merge(side, names[side][row.argmin()], label, float(row.min()))
