"""Finding a source term's rival renderings in a passage, and settling on one.

A target stem renders a source term if the two are found in nearly the same segments. Two renderings are rivals if
most engines have one of them, and none has both.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, combinations

import numpy as np

from combo.base.arrays import Matrix
from combo.base.text.terms import term_stems
from combo.core.clashes import LEAST_SHARE
from combo.flow.consistency.ballot import Ballot

_LEAST_DICE, _LEAST_COVER = 0.75, 0.75
_MOST_RENDERINGS, _MOST_STEMS, _MOST_REMEMBERED = 8, 2000, 20_000

Settled = dict[tuple[str, str], str]
"""For two rivals, in alphabetical order, the one that is kept."""


def settled_terms(ballots: Sequence[Ballot], settled: Settled) -> list[tuple[tuple[str, str], ...]]:
    """For each segment, the kept stems with their rivals. What earlier passages `settled` holds, and is added to."""
    segments = [each.segment for each in ballots]
    written = [list(map(term_stems, each.texts)) for each in ballots]
    present = [set.union(*own) for own in written]
    # A string that has several contexts may well have several meanings.
    contexts = Counter(source for source, _ in {(each.source, each.context) for each in segments})
    sources = [term_stems(each.source or "") if contexts[each.source] == 1 else set() for each in segments]
    disputed = Counter(
        chain.from_iterable(own - set.intersection(*each) for own, each in zip(present, written, strict=True))
    )
    terms: list[set[tuple[str, str]]] = [set() for _ in segments]
    for pair, own in _renderings(sources, present, disputed):
        shared = [place for place in own if all(stem in present[place] for stem in pair)]
        lists = [written[place] for place in shared]
        if len(lists) < 2 or not all(_are_rivals(pair, each) for each in lists):
            continue

        def claim(stem: str, own: Sequence[int] = own) -> tuple[float, ...]:
            votes = [
                round(float(ballots[place].shares @ [stem in each for each in written[place]]), 9)
                for place in own
            ]
            return sum(vote >= LEAST_SHARE for vote in votes), round(sum(votes), 6), *votes

        kept = settled.get(pair) or max(pair, key=claim)
        if len(settled) < _MOST_REMEMBERED:
            settled[pair] = kept
        for place in shared:
            terms[place].add((kept, pair[pair[0] == kept]))
    return [tuple(sorted(own)) for own in terms]


def _renderings(
    sources: Sequence[set[str]], present: Sequence[set[str]], disputed: Counter[str]
) -> Iterator[tuple[tuple[str, str], list[int]]]:
    """Pairs of stems that may render one source term, with that term's segments."""
    _, terms = _incidence(sources, Counter(chain.from_iterable(sources)))
    stems, targets = _incidence(present, disputed)
    dice = 2 * terms @ targets.T / (terms.sum(axis=1)[:, None] + targets.sum(axis=1))
    fitting = dice >= _LEAST_DICE
    seen = set()
    counts = fitting.sum(axis=1)
    for term in np.flatnonzero((counts > 1) & (counts <= _MOST_RENDERINGS)).tolist():
        for pair in combinations((stems[column] for column in np.flatnonzero(fitting[term]).tolist()), 2):
            if pair not in seen:
                seen.add(pair)
                yield pair, np.flatnonzero(terms[term]).tolist()


def _incidence(sets: Sequence[set[str]], counts: Counter[str]) -> tuple[list[str], Matrix]:
    """The stems that are counted more than once, in order, and [stem, segment]."""
    repeated = sorted(
        (stem for stem, count in counts.items() if count > 1), key=lambda stem: (-counts[stem], stem)
    )
    stems = sorted(repeated[:_MOST_STEMS])
    rows = {stem: row for row, stem in enumerate(stems)}
    matrix = np.zeros((len(stems), len(sets)), dtype=np.float32)
    for column, own in enumerate(sets):
        matrix[[rows[stem] for stem in rows.keys() & own], column] = 1
    return stems, matrix


def _are_rivals(pair: tuple[str, str], written: Sequence[set[str]]) -> bool:
    held = [(pair[0] in own) + (pair[1] in own) for own in written]
    return 2 not in held and sum(held) >= _LEAST_COVER * len(held)
