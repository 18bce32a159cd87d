from combo.base.arrays import Indices

def merge(
    forward: Indices,
    forward_offsets: Indices,
    backward: Indices,
    backward_offsets: Indices,
    grow: int,
    final: int,
) -> tuple[Indices, Indices]:
    """The sorted links of each sentence, and their offsets.

    Starts from the intersection. Then come links of the union that touch a taken link and have at least `grow`
    words still free, until none is left; last, the links of `forward`, then of `backward`, that have at least
    `final` words free. No link has 3, so that number skips a step.
    """
