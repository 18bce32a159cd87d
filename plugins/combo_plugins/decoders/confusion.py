"""Confusion network decoding (Rosti et al. 2008; Fiscus 1997)."""

from dataclasses import dataclass

from combo.base.arrays import Vector
from combo.core.plugins.spec import at_least
from combo.core.ranking import ranked
from combo.core.segment import Segment
from combo.core.splicing import NetworkBuilder
from combo_plugins.decoders.splicing._search import Search
from combo_plugins.decoders.splicing.inputs import Inputs
from combo_plugins.decoders.splicing.splicer import Found, Splicer

_SKELETON_WEIGHT = 2.0


@dataclass
class Confusion(Splicer, NetworkBuilder):
    """Lines the sentences up in columns of rival words, and takes one word or none from each.

    Each of the `skeletons` most trusted sentences gives its word order to one network, and one lattice holds
    them all. voting=true is ROVER: one network, no reordering, and the most votes win each column.
    docs/combine/splicing.md has the other options.
    """

    skeletons: int = 32
    reorder: bool = True
    voting: bool = False

    name = "confusion"
    path_weights = {"dissent": -0.15, "nulls": 0.0, "skeleton": 0.0}

    def __post_init__(self) -> None:
        super().__post_init__()
        at_least(1, self, "skeletons")

    @property
    def weights(self) -> dict[str, float]:
        return {"confusion.dissent": -1.0} if self.voting else super().weights

    @property
    def is_guarded(self) -> bool:
        return self.guarded and not self.voting

    @property
    def keeps_length(self) -> bool:
        return not self.voting

    def confidence(self, segment: Segment, posteriors: Vector) -> Vector:
        # The small part of the trust settles ties.
        trust = super().confidence(segment, posteriors)
        return segment.votes() + 1e-6 * trust if self.voting else trust

    def search(self, search: Search) -> Found:
        skeletons, reorder = (1, False) if self.voting else (self.skeletons, self.reorder)
        return search.confusion(skeletons, reorder, self.beam, self.nbest)

    def network(self, segment: Segment, row: int) -> list[list[tuple[str, float]]]:
        votes = segment.votes()
        cut = ranked(segment, votes)[self.sentences :].tolist()
        votes[[each for each in cut if segment.texts[each] != segment.texts[row]]] = 0
        votes /= votes.sum() or 1
        # The skeleton outweighs the rest while they are aligned, so that their words join its own.
        votes[row] += _SKELETON_WEIGHT
        inputs = Inputs.of(segment, votes, len(segment), self._aligner)
        skeleton = [segment.texts[each] for each in inputs.rows].index(segment.texts[row])
        start, end = inputs.spellings.offsets[skeleton : skeleton + 2].tolist()
        words = [*inputs.seams.tokens, ""]
        columns, total = [], votes.sum()
        for arcs in inputs.native.network(skeleton, self.reorder):
            column = {words[arcs[0][0]] if start <= arcs[0][0] < end else "": -_SKELETON_WEIGHT}
            for position, vote in arcs:
                column[words[position]] = column.get(words[position], 0.0) + vote * total
            columns.append([(word, max(round(vote, 9), 0.0)) for word, vote in column.items()])
        return columns
