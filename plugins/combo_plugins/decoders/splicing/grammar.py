"""What the engines show of a clause's grammar, with no parser: which of its words need which others."""

import os
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from combo.base.arrays import Indices
from combo.base.text.normalize import fold
from combo_plugins.decoders.splicing.inputs import Inputs
from combo_plugins.decoders.splicing.shapes import SHORT_WORD, Kind

_LEAST_TRUST = 0.25
"""Of the mean confidence."""
_STEM = 4
_REACH = 3
"""Tokens, within which an inflected word is taken to agree with the next long one."""


class Grammar:
    """A set of sentences is a number, with a bit for each. Positions are those of the inputs."""

    def __init__(self, inputs: Inputs) -> None:
        spellings, links, kinds = inputs.spellings, inputs.links, inputs.seams.kinds
        vocabulary = list(map(fold, spellings.vocabulary))
        self._words = [vocabulary[symbol] for symbol in spellings.symbols.tolist()]
        self._offsets, self._owners = spellings.offsets.tolist(), spellings.owners.tolist()
        self._links: list[list[int]] = links.tolist()
        is_word = kinds == Kind.WORD
        long = is_word & (np.fromiter(map(len, self._words), int) > SHORT_WORD)
        ends = (kinds == Kind.STOP) | (kinds == Kind.PAUSE)
        last = np.append(ends[1:], True)
        last[spellings.offsets[1:] - 1] = True
        self._is_word, self._long, self._ends = is_word.tolist(), long.tolist(), ends.tolist()
        self._last = (is_word & last).tolist()
        trusted = inputs.confidence >= _LEAST_TRUST * inputs.confidence.mean()
        self._trusted: list[int] = np.flatnonzero(trusted).tolist()
        self._meaningful = (long | (kinds == Kind.UNSPACED)).tolist()
        self._universal = (_linked(links)[trusted].all(axis=0) & (long | (kinds == Kind.UNSPACED))).tolist()
        self._forms: dict[int, tuple[int, bool]] = {}
        self.X = os.environ.get("X", "")

    def is_sound(self, piece: Sequence[int], regions: dict[int, range]) -> bool:
        """`regions` has the positions that the piece stands for, in the sentences where that is known."""
        if "1" not in self.X and self._loses_content(piece, regions):
            return False
        bounds = [0, *(place + 1 for place, position in enumerate(piece[:-1]) if self._ends[position]), len(piece)]
        for start, end in pairwise(bounds):
            clause = piece[start:end]
            if clause[-1] - clause[0] == len(clause) - 1 and end < len(piece) and not start:
                continue
            if "2" not in self.X and self._has_loose_part(piece, start, end, regions):
                return False
            if "3" not in self.X and self._disagrees(clause):
                return False
        return True

    def _loses_content(self, piece: Sequence[int], regions: dict[int, range]) -> bool:
        """A word that every trusted sentence has, in some form, must be there in some form."""
        kept = {link[position] for link in self._links for position in piece}
        stems = {self._words[position][:_STEM] for position in piece}
        return any(
            self._universal[position]
            and position not in kept
            and self._words[position][:_STEM] not in stems
            and not any(link[position] in kept for link in self._links if link[position] >= 0)
            for region in regions.values()
            for position in region
        )

    def _has_loose_part(self, piece: Sequence[int], start: int, end: int, regions: dict[int, range]) -> bool:
        """Each word must come from a sentence in which its clause has the same parts."""
        clause = piece[start:end]
        verdicts: dict[int, bool] = {}
        needed = {self._form(position)[0] for position in clause if self._is_word[position]}
        for holders in needed:
            for sentence in range(holders.bit_length()):
                if holders >> sentence & 1:
                    if sentence not in verdicts:
                        verdicts[sentence] = self._has_same_parts(piece, start, end, sentence, regions.get(sentence))
                    if verdicts[sentence]:
                        break
            else:
                return True
        return False

    def _has_same_parts(self, piece: Sequence[int], start: int, end: int, sentence: int, region: range | None) -> bool:
        """Between the words that the two share in one order, neither has a part where the other has nothing."""
        links = self._links[sentence]
        anchors = _rising([(place, links[piece[place]]) for place in range(max(start - 1, 0), end) if links[piece[place]] >= 0])
        if region is not None and not start and (not anchors or anchors[0][1] >= region.start):
            anchors.insert(0, (-1, region.start - 1))
        if region is not None and end == len(piece) and (not anchors or anchors[-1][1] < region.stop):
            anchors.append((end, region.stop))
        for (place, position), (next_place, next_position) in pairwise(anchors):
            ours, theirs = piece[place + 1 : next_place], range(position + 1, next_position)
            if (ours or theirs) and self._lacks(ours, theirs) != self._lacks(theirs, ours):
                return False
        return True

    def _lacks(self, ours: Sequence[int], theirs: Sequence[int]) -> bool:
        """The last word of a clause is a part however short it is, since it may be a particle."""
        if any(self._is_word[position] for position in ours):
            return False
        if "L" in self.X:
            return any(self._last[position] for position in theirs)
        return any(self._long[position] or self._last[position] for position in theirs)

    def _disagrees(self, clause: Sequence[int]) -> bool:
        """Words that the engines inflect differently must be as one of them has them, with each other and with the
        long word that follows."""
        forms = [self._form(position) for position in clause]
        inflected = [place for place, (_, varies) in enumerate(forms) if varies]
        for first, second in combinations(inflected, 2):
            if not forms[first][0] & forms[second][0] and ("N" not in self.X or second - first <= _REACH):
                return True
        for place in inflected:
            following = range(place + 1, min(place + 1 + _REACH, len(clause)))
            head = next((each for each in following if self._long[clause[each]]), place)
            if not forms[place][0] & forms[head][0]:
                return True
        return False

    def _form(self, position: int) -> tuple[int, bool]:
        """The sentences that have this word in this place, and whether another has it with another ending."""
        if position not in self._forms:
            word, holders, varies = self._words[position], 0, False
            for sentence, links in enumerate(self._links):
                if links[position] < 0:
                    continue
                other = self._words[links[position]]
                holders |= (other == word) << sentence
                varies |= other != word and self._is_word[position] and _is_inflection(word, other)
            self._forms[position] = holders | 1 << self._owners[position], varies
        return self._forms[position]


def _is_inflection(word: str, other: str) -> bool:
    shared = len(os.path.commonprefix([word, other]))
    return shared >= max(max(len(word), len(other)) - 3, 1) and word.isalpha() and (shared > 2 or len(word) == len(other) == 3)


def _linked(links: Indices) -> "np.ndarray":
    """[sentence, position]: whether it is linked to a word there, directly or through another sentence."""
    reached = links >= 0
    padded = np.append(reached, np.zeros((len(links), 1), dtype=bool), axis=1)
    for own in links:
        reached = reached | padded[:, own]
    return reached


def _rising(pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The longest subsequence whose second members rise."""
    from bisect import bisect_left

    ends: list[int] = []
    chains: list[tuple] = []
    for pair in pairs:
        length = bisect_left(ends, pair[1])
        ends[length : length + 1] = [pair[1]]
        chains[length : length + 1] = [(pair, chains[length - 1] if length else ())]
    found, chain = [], chains[-1] if chains else ()
    while chain:
        pair, chain = chain
        found.append(pair)
    return found[::-1]
