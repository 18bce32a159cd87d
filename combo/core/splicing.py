"""What a decoder that splices the systems' words may offer, beyond what every decoder does."""

from typing import Protocol

from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment


class NetworkBuilder(Protocol):
    """The report draws what this gives."""

    def network(self, segment: Segment, row: int) -> list[list[tuple[str, float]]]:
        """The columns of (word, vote) in one hypothesis's word order, its own word first. "" is no word."""


def splices(decoder: str | Spec) -> bool:
    """With `splices = True`, a decoder says that it scores the systems' sentences too, and so can be a method."""
    return bool(getattr(installed().class_of("decoder", decoder), "splices", False))
