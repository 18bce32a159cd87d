import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from combo import Register, hookimpl


def ngrams(text: str) -> list[Counter]:
    mark = r"[!-/:-@\[-`{-~]"  # A word sheds one ASCII mark: from its end, or else from its start.
    words = re.findall(rf"\S+(?={mark}(?!\S))|(?<!\S){mark}|\S+", text)
    orders = ("".join(text.split()), 6), (tuple(words), 2)
    return [Counter(s[i : i + n + 1] for i in range(len(s) - n)) for s, top in orders for n in range(top)]


@dataclass(frozen=True)
class ChrfPlusPlus:
    """chrF with words and word pairs too. It equals sacrebleu's with word_order=2."""

    def statistics(self, texts: list[str], references: list[str]) -> list[np.ndarray]:
        wanted = [ngrams(reference) for reference in references]
        return [self.best(ngrams(text), wanted) for text in texts]

    def best(self, text: list[Counter], references: list[list[Counter]]) -> np.ndarray:
        pairs = [zip(text, reference, strict=True) for reference in references]
        rows = np.array([[((t & r).total(), t.total() if r else 0, r.total()) for t, r in p] for p in pairs])
        return rows[self.score(rows).argmax()].ravel()

    def score(self, statistics: np.ndarray) -> np.ndarray:
        found, written, wanted = statistics.reshape(-1, 8, 3).T
        precision, recall = ((found / np.maximum(total, 1e-9)).sum(0) for total in (written, wanted))
        return 500 * precision * recall / np.maximum((4 * precision + recall) * (written > 0).sum(0), 1e-9)


@hookimpl
def register_metrics(register: Register) -> None:
    register("chrf++", ChrfPlusPlus)
