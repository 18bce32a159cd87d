"""What a moses.ini asks of the search. docs/moses.md lists what is supported."""

import math
from pathlib import Path
from typing import NamedTuple

from combo.base.errors import listing, warn
from combo.base.limits import MAX_DISTORTION, MAX_POP_LIMIT
from combo.io.lattices.lattice import LOG_ZERO
from combo_plugins.decoders.phrase.design import Counted, Design, Pruning
from combo_plugins.decoders.phrase.moses_features import Features
from combo_plugins.decoders.phrase.moses_ini import Ini, read_ini
from combo_plugins.decoders.phrase.moses_search import Reading

_INPUT_FORMATS = {0: None, 1: "cn", 2: "plf-prob"}
_POPS_PER_PLACE = 5
"""Moses's default search has no pop limit. With this many for each place in a stack, ours finds as much."""

_OF_THE_RUN = {
    "n-best-list": "pass --nbest N",
    "print-alignment-info-in-n-best": "n-best lists always have word alignments",
    "include-segmentation-in-n-best": "n-best lists have word alignments instead",
    "threads": "pass -j N",
    "verbose": "there is no trace",
    "recover-input-path": "word alignments show which arcs were read",
    "show-weights": "n-best lists name the features",
}
"""Settings that change no translation, and what stands in their place."""


class MosesModel(NamedTuple):
    design: Design
    pruning: Pruning
    weights: dict[str, float]
    reading: Reading


def read_moses(path: Path) -> MosesModel:
    """Every setting is checked before any table is read."""
    ini = read_ini(path)
    pruning = _pruning(ini)
    input_type = ini.take_one("inputtype", "0")
    if input_type.whole() not in _INPUT_FORMATS:
        raise input_type.refusal("Use 0 for text, 1 for confusion networks or 2 for lattices.")
    factors = [each.whole() for line in ini.take("input-factors") for each in line.split()] or [0]
    if 0 not in factors:
        raise ini.lines.error(1, "[input-factors] without factor 0 is not supported. Decode with Moses.")
    for line in ini.take("output-factors"):
        if line.whole():
            raise line.refusal("Only factor 0 is translated.")
    limit = ini.take_one("distortion-limit", "-1").whole(-1)
    early = ini.take_one("early-distortion-cost", "0").truth()
    longest = ini.take_one("max-phrase-length", "20").whole(1)
    drop = ini.take_one("drop-unknown", "0").truth()
    mapping = ini.take("mapping")
    of_the_run = [
        f"[{name}] ({instead})" for name, instead in _OF_THE_RUN.items() if ini.sections.pop(name, None)
    ]
    features = Features(ini, mapping)
    for heading, *_ in ini.sections.values():
        raise heading.refusal()
    if input_type.whole() and not features.inputs:
        raise input_type.error("lattices and confusion networks need an InputFeature. Add it to [feature].")
    if of_the_run:
        warn(f"{ini.lines.name}: the command line takes the place of {listing(of_the_run)}.")

    tables, copy_reorderings = features.load_tables()
    design = Design(
        tables,
        features.load_language_models(),
        word=Counted(features.counter("WordPenalty"), -1),
        phrase=Counted(features.counter("PhrasePenalty"), 1),
        distortion=Counted(features.counter("Distortion"), -1),
        unknown=Counted(features.counter("UnknownWordPenalty"), LOG_ZERO),
        inputs=features.inputs,
        shown=features.shown,
        distortion_limit=limit if 0 <= limit < MAX_DISTORTION else MAX_DISTORTION,
        early_distortion=early,
        longest_phrase=longest,
        copy_reorderings=copy_reorderings,
        drop_unknown=drop,
    )
    reading = Reading(_INPUT_FORMATS[input_type.whole()], factors, features.counts_words)
    return MosesModel(design, pruning, features.weights, reading)


def _pruning(ini: Ini) -> Pruning:
    algorithm = ini.take_one("search-algorithm", "0")
    if algorithm.whole() > 1:
        raise algorithm.refusal("Only phrase-based models are run, with 0 or 1.")
    stack = ini.take_one("stack", "200").whole() or MAX_POP_LIMIT
    pops = ini.take_one("cube-pruning-pop-limit", "1000").whole(1)
    threshold = ini.take_one("beam-threshold", "0.00001")
    if not 0 <= threshold.number() <= 1:
        raise threshold.error("[beam-threshold] needs a number from 0 to 1.")
    beam = -math.log(threshold.number()) if threshold.number() else math.inf
    return Pruning(min(pops if algorithm.whole() else stack * _POPS_PER_PLACE, MAX_POP_LIMIT), stack, beam)
