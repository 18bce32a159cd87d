"""`combo.lattice`: searching, pruning, tuning and drawing files of word lattices."""

from combo.api.idle_plugins import is_open_to
from combo.api.listing import Listing
from combo.api.operation import operation
from combo.base.errors import ComboError, unknown
from combo.core.segment import Segment
from combo.io.formats.nbest_features import safe_name
from combo.io.formats.nbest_writer import nbest_line
from combo.io.lattices import lattice_reader
from combo.io.lattices.lattice_writer import write_lattices
from combo.io.output import format_number
from combo.io.weights import read_weights
from combo.options.declaring import several
from combo.options.idle import warn_of_idle
from combo.options.lattice import Draw, Lattices, Nbest, Oracle, Prune, Pruning, Tune
from combo.options.reading import ReadOptions
from combo.smt.lattices import operations

__all__ = ["best", "draw", "nbest", "oracle", "prune", "tune"]


@operation(Lattices)
def best(options: Lattices) -> Listing[str]:
    """The text of each lattice's best path."""
    return Listing(segment.hypotheses[0].text for segment in operations.nbest(_read(options), 1))


@operation(Nbest)
def nbest(options: Nbest) -> Listing[Segment]:
    """For each lattice a Segment, whose hypotheses are its best paths with distinct words."""
    return Listing(
        operations.nbest(_read(options), options.nbest),
        lambda segment: "\n".join(nbest_line(segment, each) for each in segment.hypotheses),
    )


@operation(Oracle)
def oracle(options: Oracle) -> Listing[operations.OraclePath]:
    """Each lattice's path that is nearest to a reference: `path.text`, `edits`, `best_edits` and `length`."""
    return Listing(operations.oracle(*_with_references(options)), lambda found: found.path.text)


@operation(Prune)
def prune(options: Prune) -> None:
    """Write smaller lattices. The best path always stays."""
    smaller = _pruned(options)
    write_lattices(smaller, (options.to or smaller.format).lower(), options.output)


@operation(Tune)
def tune(options: Tune) -> operations.Tuned:
    """The `weights` whose best paths score highest, with the score `before` and `after`."""
    warn_of_idle(options, has_bleu=lambda: is_open_to([options.metric], "tokenize"))
    return operations.tune(
        *_with_references(options), options.metric, options.tokenize, options.restarts, options.seed
    )


@operation(Draw)
def draw(options: Draw) -> str:
    """A picture of one lattice, with each arc's posterior and the best path marked."""
    if (format := options.format.lower()) not in ("svg", "dot"):
        raise unknown("drawing format", format, ("svg", "dot"))
    return operations.drawing(_pruned(options), options.segment, format)


def weight_lines(tuned: operations.Tuned) -> list[str]:
    """As --weights reads them."""
    return [f"{safe_name(name)} {format_number(weight)}" for name, weight in tuned.weights.items()]


def _read(options: Lattices) -> lattice_reader.Lattices:
    weights = read_weights(options.weights, options.encoding) if options.weights else {}
    if options.weight:
        if isinstance(weights, list):
            raise ComboError(
                f"--weight cannot change {options.weights}, whose weights have no names. Name them."
            )
        weights |= options.weight
    lattices = lattice_reader.read_lattices(several(options.lattices), options.only(ReadOptions))
    return operations.weighted(lattices, weights, several(options.lm), options.lm_states)


def _with_references(options: Oracle) -> tuple[lattice_reader.Lattices, list[list[str]]]:
    lattices = _read(options)
    return lattices, operations.read_references(
        several(options.references), lattices, options.only(ReadOptions)
    )


def _pruned(options: Pruning) -> lattice_reader.Lattices:
    return operations.pruned(_read(options), options.beam, options.posterior, options.edges)
