"""Which form of address each segment of a passage should have."""

from collections.abc import Sequence

from combo.base.text.address import FORMAL, INFORMAL, address_marks, forms_in, has_address
from combo.flow.consistency.ballot import Ballot

_SWITCH = 3.0
"""A change of form within a document costs as much as so many segments in which all engines have the other form."""
_FORMS = (FORMAL, INFORMAL)


def settled_address(ballots: Sequence[Ballot], language: str, before: str | None) -> list[str | None]:
    """The forms that go against the fewest engines and change least, by Viterbi. `before` is the last passage's."""
    objections = [_objections(ballot, language) for ballot in ballots]
    if not any(map(any, objections)):
        return [before] * len(ballots)
    costs = [0.0 if before in (None, form) else _SWITCH for form in _FORMS]
    origins = []
    for own in objections:
        origins.append(
            [place if costs[place] <= costs[1 - place] + _SWITCH else 1 - place for place in (0, 1)]
        )
        costs = [min(costs[place], costs[1 - place] + _SWITCH) + own[place] for place in (0, 1)]
    place, forms = int(costs[1] < costs[0]), list[str | None]()
    for origin in reversed(origins):
        forms.append(_FORMS[place])
        place = origin[place]
    return forms[::-1]


def is_open(source: str | None, target: str | None) -> bool:
    """Whether the translator has a choice. A source that has both forms makes it, but Chinese seldom shows one."""
    return has_address(target) and (not has_address(source) or source == "zh")


def _objections(ballot: Ballot, language: str) -> tuple[float, float]:
    """To each form: half the share of the engines that show the other, and all of it if none shows this one."""
    forms = list(map(forms_in, address_marks(language, ballot.texts)))
    if not any(forms):
        return 0.0, 0.0
    formal, informal = (round(float(ballot.shares @ [form in own for own in forms]), 9) for form in _FORMS)
    return informal / (2 if formal else 1), formal / (2 if informal else 1)
