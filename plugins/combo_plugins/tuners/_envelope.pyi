from combo.base.arrays import Indices, Vector

def envelopes(intercepts: Vector, slopes: Vector, offsets: Indices) -> tuple[Indices, Vector]:
    """For each segment in turn, the rows that win somewhere along a line, and where each starts to.

    A segment's first starts at minus infinity.
    """
