"""What `combo translate -m` writes: text, n-best lists, or the search's lattices."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from combo.base.errors import ComboError
from combo.base.progress import track
from combo.core.segment import Segment
from combo.io.binary import AnyPath
from combo.io.formats.jsonl_writer import segment_line
from combo.io.formats.nbest_writer import nbest_line
from combo.io.formats.options import LATTICE_FORMATS
from combo.io.lattices.lattice import Lattice
from combo.io.lattices.lattice_writer import write_lattices
from combo.io.output import one_line, open_output
from combo.smt.decoding import Decoding, translated
from combo.smt.passages import Passage, Passages
from combo.smt.translator import Translator

FORMATS = ("text", "moses", "jsonl", *LATTICE_FORMATS)


def write_translations(
    decoding: Decoding, passages: Passages, format: str, nbest: int, path: AnyPath | None, jobs: int | None
) -> None:
    if format in LATTICE_FORMATS:
        write_lattices(_lattices(decoding.translator, passages), format, path)
        return
    task = partial(_lines, format, nbest, decoding.name)
    with open_output(path) as out:
        out.writelines(decoding.map(task, enumerate(passages), jobs, "translating", len(passages)))


def _lines(format: str, nbest: int, system: str, translator: Translator, item: tuple[int, Passage]) -> str:
    index, passage = item
    found = translated(system, nbest, translator, passage)
    if format == "text":
        return one_line(found[0].text) + "\n"
    segment = Segment(found, None if passage.lattice else passage.text, index=index)
    if format == "jsonl":
        return segment_line(segment)
    return "".join(nbest_line(segment, each) + "\n" for each in found)


def _lattices(translator: Translator, passages: Passages) -> Iterator[Lattice]:
    for passage in track(passages, "translating", len(passages)):
        graph = translator.search.graph(translator.source(passage), translator.weights)
        if any(len(edge.tails) != 1 or edge.target[0] != 0 for edge in graph.edges()):
            raise ComboError(
                "this model's search makes a forest, which no lattice format holds. Use --nbest."
            )
        yield Lattice(graph, np.array([translator.weights.get(name, 0.0) for name in graph.feature_names]))
