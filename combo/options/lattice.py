"""The options of `combo lattice`."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from combo.options.declaring import Flag, Options
from combo.options.idle import Needs
from combo.options.reading import Encoding, First, InputFormat, Symbols
from combo.options.shared import (
    FILES,
    OUTPUT,
    REFERENCES,
    SEED,
    TOKENIZE_NEEDS,
    AnyPath,
    LanguageModels,
    Metric,
    Paths,
    Tokenize,
    weights_flag,
)


@dataclass(frozen=True)
class Lattices(Options):
    lattices: Annotated[
        Paths,
        Flag("LATTICE", "Files or folders, read one after another; or -.", positional=True, written=FILES),
    ]
    _: KW_ONLY
    weights: Annotated[
        AnyPath | None, Flag("FILE", "Feature weights, such as combo lattice tune writes.")
    ] = None
    weight: Annotated[
        Mapping[str, float] | None,
        weights_flag("--weight", "One feature's weight, as in acoustic=0.1. Repeatable.", "acoustic=0.1"),
    ] = None
    lm: LanguageModels = ()
    lm_states: Annotated[
        int, Flag("N", "The most contexts that --lm keeps at a node.", least=1, usage_error=True)
    ] = 200
    symbols: Symbols = None
    input_format: InputFormat = None
    encoding: Encoding = None
    first: First = None

    needs = [Needs("lm_states", lambda options: options.lm, "without --lm")]


@dataclass(frozen=True, kw_only=True)
class Nbest(Lattices):
    nbest: Annotated[
        int, Flag("N", "How many for each lattice.", "-n --nbest", least=1, usage_error=True)
    ] = 100


@dataclass(frozen=True, kw_only=True)
class Oracle(Lattices):
    references: Annotated[Paths, REFERENCES] = ()


@dataclass(frozen=True, kw_only=True)
class Tune(Oracle):
    metric: Metric = "bleu"
    tokenize: Tokenize = None
    restarts: Annotated[
        int, Flag("N", "Further searches, from random weights.", least=0, usage_error=True)
    ] = 2
    seed: Annotated[int, SEED._replace(usage_error=True)] = 0

    needs = [TOKENIZE_NEEDS]


@dataclass(frozen=True, kw_only=True)
class Pruning(Lattices):
    beam: Annotated[
        float | None,
        Flag("B", "Keep the arcs of paths that score within B of the best.", least=0, usage_error=True),
    ] = None
    posterior: Annotated[
        float | None,
        Flag("P", "Keep the arcs with at least this posterior.", least=0, most=1, usage_error=True),
    ] = None
    edges: Annotated[
        int | None, Flag("N", "Keep the N arcs on the best paths.", least=1, usage_error=True)
    ] = None


@dataclass(frozen=True, kw_only=True)
class Prune(Pruning):
    to: Annotated[
        str | None, Flag("FORMAT", "plf, plf-prob, slf, openfst, kaldi or cn. Default: that of the input.")
    ] = None
    output: Annotated[AnyPath | None, OUTPUT]


@dataclass(frozen=True, kw_only=True)
class Draw(Pruning):
    segment: Annotated[int, Flag("N", "Which lattice, counted from 1.")] = 1
    format: Annotated[
        str, Flag("FORMAT", "svg or dot. Default: svg, or dot for a .dot or .gv file.", default=None)
    ] = "svg"
