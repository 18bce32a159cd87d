"""What `combo translate -m` writes: text, n-best lists, or the search's lattices."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from combo.base.errors import ComboError
from combo.base.progress import track
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.io.formats.jsonl_writer import segment_line
from combo.io.formats.nbest_writer import nbest_line
from combo.io.formats.options import LATTICE_FORMATS
from combo.io.formats.protocol import Format, is_added
from combo.io.lattices.lattice import Lattice
from combo.io.lattices.lattice_writer import write_lattices
from combo.io.output import one_line, open_output
from combo.options.shared import AnyPath
from combo.smt.decoding import Decoding, translated
from combo.smt.passages import Passage, Passages
from combo.smt.translator import Translator

FORMATS = ("text", "moses", "jsonl", *LATTICE_FORMATS)


def write_translations(
    decoding: Decoding,
    passages: Passages,
    format: str | Spec,
    nbest: int,
    path: AnyPath | None,
    jobs: int | None,
) -> None:
    if format in LATTICE_FORMATS:
        write_lattices(_lattices(decoding.translator, passages), str(format), path)
        return
    translate = partial(_segment, nbest, decoding.name)
    run = partial(
        decoding.map, items=enumerate(passages), jobs=jobs, label="translating", total=len(passages)
    )
    with open_output(path) as out:
        if is_added(format):
            Format.of(format).write(run(translate), out)
        else:
            out.writelines(run(partial(_lines, str(format), translate)))


def _segment(nbest: int, system: str, translator: Translator, item: tuple[int, Passage]) -> Segment:
    index, passage = item
    found = translated(system, nbest, translator, passage)
    return Segment(found, None if passage.lattice else passage.text, (), index, passage.id, passage.document)


def _lines(
    format: str, translate: Callable[..., Segment], translator: Translator, item: tuple[int, Passage]
) -> str:
    """Made by the workers, since lines are cheaper to hand back than hypotheses."""
    segment = translate(translator, item)
    if format == "text":
        return one_line(segment.hypotheses[0].text) + "\n"
    if format == "jsonl":
        return segment_line(segment)
    segment.id = None
    return "".join(nbest_line(segment, each) + "\n" for each in segment.hypotheses)


def _lattices(translator: Translator, passages: Passages) -> Iterator[Lattice]:
    for passage in track(passages, "translating", len(passages)):
        graph = translator.search.graph(translator.source(passage), translator.weights)
        if any(len(edge.tails) != 1 or edge.target[0] != 0 for edge in graph.edges()):
            raise ComboError(
                "this model's search makes a forest, which no lattice format holds. Use --nbest."
            )
        yield Lattice(graph, np.array([translator.weights.get(name, 0.0) for name in graph.feature_names]))
