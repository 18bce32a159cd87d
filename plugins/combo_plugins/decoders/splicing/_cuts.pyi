from combo.base.arrays import Indices

def find_cuts(symbols: Indices, offsets: Indices, traits: bytes, gaps: Indices, smallest: int) -> Indices:
    """For each position, the number of the cut before it, or -1. Each translation starts at cut 0.

    Translations that share a cut can be joined there, and the numbers rise along each. `traits` has the Traits of
    boundaries.hpp for each symbol, `gaps` a Gap for each position, and `smallest` is a Level.
    """
