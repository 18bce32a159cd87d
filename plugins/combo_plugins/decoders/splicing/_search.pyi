from typing import TypeAlias

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.models.lm.base import LanguageModel

Found: TypeAlias = tuple[Indices, Indices, Matrix]
"""The best distinct splices as positions and offsets; and three path features for each sentence, then each splice."""

class Sentences:
    """The sentences to splice, the most trusted first. A position is a place among all their tokens."""

    def __init__(self, tokens: Indices, offsets: Indices, confidence: Vector, links: Indices) -> None:
        """A row of `tokens` has the fields of Token in sentences.hpp. `links` is [sentence, position]."""
    def network(self, skeleton: int, reorder: bool) -> list[list[tuple[int, float]]]:
        """For each slot, its arcs as (position, vote). The position -1 is no word."""

class Search:
    def __init__(
        self,
        sentences: Sentences,
        partners: list[tuple[int, int]],
        start_gives: int,
        grams: Indices,
        gram_values: Matrix,
        symbol_values: Matrix,
        limited: Mask,
        weights: Vector,
        lm: LanguageModel | None,
        lm_words: list[str],
    ) -> None:
        """`partners` are the (opening, closing) marks that pair.

        A row of `grams` is for an id of an NgramTable: its first occurrence, or -1 to leave it out; that of its
        prefix, or -1; its last symbol; its quota. `weights` are for the columns of `gram_values`, those of
        `symbol_values`, the features of scorer.hpp, and three path features.
        """
    def describe(self, symbols: Indices, offsets: Indices) -> Matrix:
        """For any sentences, all the features but those of the path."""
    def confusion(self, skeletons: int, reorder: bool, width: int, count: int) -> Found: ...
    def flexible(
        self,
        alignment_phrases: bool,
        punctuation_phrases: bool,
        by_alignment: bool,
        resume: bool,
        radius: int,
        threshold: float,
        width: int,
        count: int,
    ) -> Found: ...
