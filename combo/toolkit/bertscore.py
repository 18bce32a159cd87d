"""BERTScore's network, for a plugin that must be importable without the neural extra."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from combo.models.neural.bertscore import BertScorer


def open_bertscore(model: str, layer: int | None = None) -> "BertScorer":
    from combo.models.neural.bertscore import open_scorer

    return open_scorer(model, layer)
