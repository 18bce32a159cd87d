"""Truecasing: each word in the case that it has where no sentence starts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from combo.smt.raw.pieces import WORDLIKE, Piece
from combo.smt.raw.quotes import OPENING

STOPS = frozenset(".!?。！？؟।։።")
_OPENERS = STOPS | OPENING | {":", "：", "...", "…"}
_ENDING = 3


def starts(shapes: Sequence[str]) -> Iterator[tuple[int, int]]:
    """(place of a word that may owe its capital to its place, place of the mark that causes that or -1)."""
    cause: int | None = -1
    for place, shape in enumerate(shapes):
        if shape in WORDLIKE:
            if cause is not None:
                yield place, cause
                cause = None
        elif shape in _OPENERS and (cause is None or (cause >= 0 and shapes[cause] not in STOPS)):
            cause = place
        elif shape in (",", ";") and cause != -1:
            cause = None


def starts_of(pieces: Sequence[Piece]) -> dict[int, int]:
    return dict(starts([piece.shape for piece in pieces]))


def case_of(words: Sequence[str]) -> str | None:
    """ "upper" or "lower" if all the letters are, and most of them have case."""
    text = "".join(words)
    if not (text.islower() or text.replace("ß", "").isupper()):
        return None
    letters = "".join(filter(str.isalpha, text))
    if 2 * sum(letter.islower() or letter.isupper() for letter in letters) <= len(letters):
        return None
    return "lower" if text.islower() else "upper"


def is_capitalized(word: str) -> bool:
    """Whether the start of a sentence could explain its capitals. A hyphen may bring another, as in T-Shirt."""
    head = word.partition("-")[0]
    return word[0].istitle() and head[1:] == head[1:].lower()


def lowercased(word: str) -> str:
    return word.replace("İ", "i").lower()


class Casing:
    def __init__(self, forms: Iterable[Sequence[str]]) -> None:
        """`forms` has the spellings of each word, the usual one first."""
        self.forms = list(forms)
        self._known = {form for forms in self.forms for form in forms}
        self._usual = {lowercased(forms[0]): forms[0] for forms in self.forms}

    @classmethod
    def learn(cls, inside: Counter[str], first: Counter[str], shared: Iterable[str]) -> "Casing":
        """From words inside sentences and at their starts. `shared` are those that a translation kept as they were.

        A word met only at starts is a name if it is shared, and otherwise like most words that end as it does.
        """
        forms: dict[str, list[str]] = defaultdict(list)
        for word in sorted(inside, key=lambda word: (-inside[word], not word.islower(), word)):
            if word.lower() != word.upper():
                forms[lowercased(word)].append(word)
        lower: Counter[str] = Counter()
        for key, (usual, *_) in forms.items():
            for ending in (key[-_ENDING:], ""):
                lower[ending] += 1 if usual[0].islower() else -1
        names = set(shared)
        for word in sorted(first):
            key = lowercased(word)
            only_in_capitals = (
                key in forms and len(key) > 3 and not word.isupper() and forms[key][0].isupper()
            )
            if (key not in forms and word.lower() != word.upper()) or (
                only_in_capitals and len(forms[key]) == 1
            ):
                common = word not in names and (lower[key[-_ENDING:]] or lower[""]) > 0
                forms[key].insert(
                    0, lowercased(word[0]) + word[1:] if common and is_capitalized(word) else word
                )
        return cls(forms[key] for key in sorted(forms))

    def usual(self, word: str) -> str:
        return self._usual.get(lowercased(word), word)

    def truecased(self, pieces: Sequence[Piece], known_only: bool) -> list[str]:
        """With `known_only`, a spelling never met gives way to the usual one, which an engine can translate."""
        words = [piece.word for piece in pieces]
        case = case_of(words)
        if case == "upper":
            return [self._usual.get(lowercased(word)) or self._by_capitals.get(word, word) for word in words]
        if case == "lower":
            return list(map(self.usual, words))
        known = self._known
        cased = [word if word in known else self.usual(word) for word in words] if known_only else words
        for place in starts_of(pieces):
            if is_capitalized(words[place]):
                cased[place] = self.usual(words[place])
        return cased

    def upper(self, word: str) -> str:
        return (word.replace("i", "İ") if self._dotted else word).upper()

    def capitalized(self, word: str) -> str:
        """For the start of a sentence. Spellings such as iPhone and notes.txt stay."""
        head = word.partition("-")[0]
        if not head.islower() or "_" in word or ("." in word[:-1] and word[-1] != "."):
            return word
        return ("İ" if self._dotted and word[0] == "i" else word[0].title()) + word[1:]

    @cached_property
    def _dotted(self) -> bool:
        """Whether the capital of i has a dot, as in Turkish."""
        return 20 * sum("ı" in key for key in self._usual) > len(self._usual)

    @cached_property
    def _by_capitals(self) -> dict[str, str]:
        """Words that lower-casing does not bring back, such as STRASSE."""
        return {self.upper(form): form for form in self._usual.values() if not form.isascii()}
