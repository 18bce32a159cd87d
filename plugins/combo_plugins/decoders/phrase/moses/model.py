"""What a moses.ini asks of the search. docs/train/phrase-based.md lists what is supported."""

import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from combo.base.errors import ComboError, listing, warn
from combo.base.limits import MAX_POP_LIMIT
from combo.io.lattices.lattice import WORDS
from combo.smt.source import Arc, Source
from combo_plugins.decoders.phrase.design import Design, Pruning, distortion_limit
from combo_plugins.decoders.phrase.moses.features import Features
from combo_plugins.decoders.phrase.moses.ini import Ini, read_ini
from combo_plugins.decoders.phrase.search import PhraseSearch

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


class MosesSearch(PhraseSearch):
    """Reads its input as Moses does."""

    def __init__(self, path: Path, overridden: Callable[[Design, Pruning], tuple[Design, Pruning]]) -> None:
        """Every setting is checked before any table is read. `overridden` applies the user's options."""
        ini = read_ini(path)
        pruning = _pruning(ini)
        input_type = ini.take_one("inputtype", "0")
        if input_type.whole() not in _INPUT_FORMATS:
            raise input_type.refusal("Use 0 for text, 1 for confusion networks or 2 for lattices.")
        self.input_format = _INPUT_FORMATS[input_type.whole()]
        self._factors = _input_factors(ini)
        settings = {
            "distortion_limit": distortion_limit(ini.take_one("distortion-limit", "-1").whole(-1)),
            "early_distortion": ini.take_one("early-distortion-cost", "0").truth(),
            "longest_phrase": ini.take_one("max-phrase-length", "20").whole(1),
            "drop_unknown": ini.take_one("drop-unknown", "0").truth(),
        }
        of_the_run = [
            f"[{name}] ({instead})" for name, instead in _OF_THE_RUN.items() if ini.sections.pop(name, None)
        ]
        features = Features(ini)
        for heading, *_ in ini.sections.values():
            raise heading.refusal()
        if self.input_format and not features.inputs:
            raise input_type.error(
                "lattices and confusion networks need an InputFeature. Add it to [feature]."
            )
        if of_the_run:
            warn(f"{ini.lines.name}: the command line takes the place of {listing(of_the_run)}.")
        self._word_count = (-1.0,) if features.counts_words else ()
        super().__init__(*overridden(features.load(**settings), pruning), features.weights)

    def _prepare(self, source: Source, weights: Mapping[str, float]) -> tuple[Sequence[Arc], list[int]]:
        """With only the words' surface forms, and with a lattice's scores as the InputFeature's."""
        arcs = source.arcs
        if len(self._factors) > 1:
            arcs = [arc._replace(word=self._surface(arc.word)) for arc in arcs]
        if not (source.names and arcs):
            return super()._prepare(Source(source.words, arcs), weights)
        places = [place for place, name in enumerate(source.names) if name != WORDS]
        if len(places) != (wanted := len(self.design.inputs) - len(self._word_count)):
            raise ComboError(
                f"a lattice has {len(places)} {'score' if len(places) == 1 else 'scores'} on each arc, but the model "
                f"takes {wanted}. Set num-input-features on an InputFeature in the moses.ini."
            )
        arcs = [arc._replace(scores=(*(arc.scores[at] for at in places), *self._word_count)) for arc in arcs]
        return super()._prepare(Source(source.words, arcs, tuple(self.design.inputs)), weights)

    def _surface(self, token: str) -> str:
        fields = token.split("|")
        if len(fields) != len(self._factors):
            raise ComboError(
                f"the input word {token[:60]!r} does not have the {len(self._factors)} factors that "
                "[input-factors] lists. Write each word with all of them, as in house|NN."
            )
        return fields[self._factors.index(0)]


def _input_factors(ini: Ini) -> list[int]:
    factors = [each.whole() for each in ini.take_words("input-factors")] or [0]
    if 0 not in factors:
        raise ini.lines.error(1, "[input-factors] without factor 0 is not supported. Decode with Moses.")
    for line in ini.take("output-factors"):
        if line.whole():
            raise line.refusal("Only factor 0 is translated.")
    return factors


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
