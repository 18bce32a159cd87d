"""Writing lattices in any format, and saying what that format cannot hold."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from combo.base.errors import unknown, warn
from combo.core.graph import Hypergraph
from combo.core.graph.sausage import is_sausage
from combo.io.formats.options import LATTICE_FORMATS
from combo.io.lattices.cn import cn_text
from combo.io.lattices.fst import fst_text
from combo.io.lattices.lattice import WORDS, Lattice, Note
from combo.io.lattices.plf import plf_text
from combo.io.lattices.slf import slf_text
from combo.io.output import open_output
from combo.options.shared import AnyPath

_SEPARATE = {"slf": {"acoustic", "language", "ngram", "pronunciation"}, "kaldi": {"acoustic", "language"}}
_REST = {"slf": "times and other fields", "openfst": "input labels", "kaldi": "transition ids"}


def write_lattices(lattices: Iterable[Lattice], format: str, path: AnyPath | None = None) -> None:
    """Every path keeps its words and its total score, unless a confusion network has to be made."""
    if format not in LATTICE_FORMATS:
        raise unknown("lattice format", format, LATTICE_FORMATS)
    lost: dict[str, None] = {}
    least = most = 0.0
    with open_output(path) as stream:
        for place, lattice in enumerate(map(_word_by_word, lattices)):
            stream.write(_text(lattice, format, place))
            lost.update(dict.fromkeys(_losses(lattice, format)))
            if format == "plf" and least >= 0:
                scores = lattice.unnamed_scores()
                least, most = scores.min(initial=least), scores.max(initial=most)
    if lost:
        warn(f"{format} cannot hold {'; '.join(lost)}.")
    if least >= 0 and most > 0:
        warn(
            "no score is negative, so these logs look like probabilities. Read them with --input-format plf."
        )


def _text(lattice: Lattice, format: str, place: int) -> str:
    if format in ("openfst", "kaldi"):
        return fst_text(lattice, format, place)
    if format.startswith("plf"):
        return plf_text(lattice, format)
    return cn_text(lattice) if format == "cn" else slf_text(lattice)


def _losses(lattice: Lattice, format: str) -> Iterator[str]:
    if format == "cn" and not is_sausage(lattice.graph):
        yield "a lattice's shape, so words were put in slots with their posteriors, which adds paths"
        return
    names = {*lattice.graph.feature_names} - {WORDS}
    listed = format in ("plf", "plf-prob", "cn") and lattice.unnamed_scores().shape[1] > 1
    if len(names) > 1 and not listed and not names <= _SEPARATE.get(format, set()):
        yield "all the separate scores, so their weighted sum was written"
    if lattice.name and format not in _SEPARATE:
        yield "the utterances' names"
    if format != lattice.format and any(note.rest or any(note.times) for note in lattice.notes):
        yield f"the {_REST[lattice.format]}"


def _word_by_word(lattice: Lattice) -> Lattice:
    """Each arc of several words as a chain, whose first link has the scores."""
    graph = lattice.graph
    if np.diff(graph.native.targets()[1]).max(initial=0) <= 2:  # the tail and one word
        return lattice
    arcs: list[tuple[int, int, list[str]]] = []
    notes, firsts, fresh = [], [], graph.nodes
    for (start, end, words), note in zip(graph.arcs(), lattice.notes_for(lattice.format), strict=True):
        nodes = [start, *range(fresh, fresh + len(words) - 1), end]
        fresh += len(nodes) - 2
        firsts.append(len(arcs))
        arcs += [(node, nodes[place + 1], words[place : place + 1]) for place, node in enumerate(nodes[:-1])]
        notes += [note] if len(nodes) == 2 else [Note()] * len(words)
    features = np.zeros((len(arcs), len(graph.feature_names)))
    features[firsts] = graph.features
    chained = Hypergraph.lattice(arcs, features, graph.feature_names, graph.nodes - 1)
    return replace(lattice, graph=chained, notes=notes)
