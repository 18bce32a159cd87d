"""How common the source's words and word pairs are (Hildebrand and Vogel 2013, section 3.6)."""

from dataclasses import dataclass

import numpy as np

from combo.toolkit import Batch, Indices, Matrix, Ragged, State
from combo_features.hashing import look_up, pair_keys, word_keys
from combo_features.learned import Learned

RARE = 2
"""An n-gram that was seen less often is rare."""
_ORDERS = ("words", "pairs")
_MEASURES = ("quartile1", "quartile2", "quartile3", "quartile4", "rare", "rare_count")


@dataclass(frozen=True)
class Frequency(Learned):
    """The share of the source's words, and of its word pairs, in each frequency quartile of the training text.

    Each quartile covers a quarter of that text, and the first has the commonest. Then the share and the number
    of those seen less than twice.
    """

    columns = tuple(f"frequency.{order}_{measure}" for order in _ORDERS for measure in _MEASURES)

    def learn(self, batch: Batch) -> State:
        state: dict[str, np.ndarray] = {}
        for order, keys in zip(_ORDERS, _keys(batch), strict=True):
            table, counts = np.unique(keys, return_counts=True)
            commoner = np.empty(len(table), int)
            ranked = np.argsort(-counts, kind="stable")
            commoner[ranked] = counts[ranked].cumsum() - counts[ranked]
            quartiles = 1 + 4 * commoner // max(len(keys), 1)
            state |= {order: table, f"{order}_quartiles": quartiles.astype(np.uint8)}
            state[f"{order}_common"] = counts >= RARE
        return state

    def measure(self, batch: Batch) -> Matrix:
        sources = Ragged(batch.sources.spellings.offsets)
        columns = []
        for order, keys in zip(_ORDERS, _keys(batch), strict=True):
            # Both facts go into one number, so that one search finds them.
            codes = self.state[f"{order}_quartiles"] + 8 * self.state[f"{order}_common"]
            found = look_up(keys, self.state[order], codes)
            rare = found < 8
            columns += [sources.means(found % 8 == quartile) for quartile in (1, 2, 3, 4)]
            columns += [sources.means(rare), sources.sums(rare)]
        return np.column_stack(columns)


def _keys(batch: Batch) -> tuple[Indices, Indices]:
    return batch.sources.cached(word_keys), pair_keys(batch.sources)
