"""Which form of address each segment of a passage should have."""

from collections.abc import Sequence

from combo.base.text.address import FORMAL, INFORMAL, address_marks, forms_in
from combo.core.segment import Segment

_SWITCH = 3.0
"""A change of form within a document costs as much as so many segments in which all engines have the other form."""
_FORMS = (FORMAL, INFORMAL)


def settled_address(segments: Sequence[Segment], language: str, before: str | None) -> list[str | None]:
    """The forms that go against the fewest engines and change least, by Viterbi. `before` is the last passage's."""
    objections = [_objections(segment, language) for segment in segments]
    if not any(map(any, objections)):
        return [before] * len(segments)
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


def _objections(segment: Segment, language: str) -> tuple[float, float]:
    """To each form: half the share of the engines that show the other, and all of it if none shows this one."""
    texts = [each.text for each in segment.hypotheses if not each.rank]
    forms = list(map(forms_in, address_marks(language, texts)))
    formal, informal = (sum(form in own for own in forms) / len(forms) for form in _FORMS)
    return informal / (2 if formal else 1), formal / (2 if informal else 1)
