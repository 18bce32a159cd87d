"""N-gram tables: what agreement, MBR, BLEU and chrF all count on."""

from combo.base.ngrams._ngrams import NgramTable
from combo.base.ngrams.numbered import Numbered

__all__ = ["NgramTable", "Numbered"]
