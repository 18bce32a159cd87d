"""One set of links from the two directions' (Och and Ney 2003; Koehn, Och and Marcu 2003)."""

from collections.abc import Iterable, Iterator

from combo.base.batching import batched
from combo.base.errors import unknown, warn
from combo.models.align._symmetrize import merge
from combo.models.align.links import LinkArrays, Links

DEFAULT_METHOD = "grow-diag-final-and"
# How many of its two words a link must have free to be added while growing, and at the end. See `merge`.
_RULES = {
    "intersection": (3, 3),
    "union": (3, 0),
    "grow-diag": (1, 3),
    "grow-diag-final": (1, 1),
    "grow-diag-final-and": (1, 2),
    "strict-diag": (2, 3),
    "strict-diag-final": (2, 2),
}
METHODS = (*_RULES, "forward", "backward")
_BATCH = 5000


def check_method(method: str) -> None:
    if method not in METHODS:
        raise unknown("symmetrisation method", method, METHODS)


def symmetrize(
    forward: Iterable[Links],
    backward: Iterable[Links],
    method: str = DEFAULT_METHOD,
    swap_backward: bool = False,
) -> Iterator[Links]:
    """Sorted links for each pair. With `swap_backward`, the backward links give the target position first."""
    check_method(method)
    agreed = crossed = 0
    for batch in batched(zip(forward, backward, strict=True), _BATCH):
        one, other = (LinkArrays.of(direction) for direction in zip(*batch, strict=True))
        other = other.swapped() if swap_backward else other
        agreed += len(symmetrized(one, other, "intersection").positions)
        crossed += len(symmetrized(one, other.swapped(), "intersection").positions)
        yield from symmetrized(one, other, method)
    if crossed > max(1.2 * agreed, 20):
        remedy = "Leave out" if swap_backward else "If they give the target position first, pass"
        warn(f"the backward links agree far better with their sides swapped. {remedy} --swap-backward.")


def symmetrized(forward: LinkArrays, backward: LinkArrays, method: str) -> LinkArrays:
    check_method(method)
    if method not in _RULES:
        forward = backward = forward if method == "forward" else backward
    rule = _RULES.get(method, _RULES["union"])
    return LinkArrays(*merge(forward.positions, forward.offsets, backward.positions, backward.offsets, *rule))
