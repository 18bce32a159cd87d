"""The habits of one side of a training text, and how they are learned."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from itertools import pairwise

from combo.io.store import Draft, Stored
from combo.smt.raw import quotes
from combo.smt.raw.casing import Casing, case_of, is_capitalized, lowercased, starts_of
from combo.smt.raw.pieces import LITERAL, NUMBER, WORD, Piece, joined, scan, untagged
from combo.smt.raw.spacing import Spacing

_TITLES = frozenset(("Mr", "Mrs", "Ms", "Dr", "Prof", "St", "Nr", "Sr", "Sra", "Jr", "Mt", "vs", "bzw", "ca"))
_INITIALS = re.compile(r"(?:[^\W\d]{1,2}\.)+[^\W\d]")
_QUOTE = re.compile("[\"'“”„‟«»‘’‚‛‹›「」『』&]")


def pieces_of(text: str) -> list[Piece]:
    """The pieces that need nothing learned: no tags, and quotation marks that open or close."""
    pieces = untagged(scan(text)) if "<" in text else scan(text)
    return quotes.directed(pieces) if _QUOTE.search(text) else pieces


@dataclass
class HabitCounts:
    """What a stretch of text shows of its language. Counts add up."""

    inside: Counter[str] = field(default_factory=Counter)
    first: Counter[str] = field(default_factory=Counter)
    shared: Counter[str] = field(default_factory=Counter)
    stopped: Counter[str] = field(default_factory=Counter)
    """Words with a full stop that does not end the segment."""
    capitals: Counter[bool] = field(default_factory=Counter)
    gaps: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    marks: Counter[tuple[str, str]] = field(default_factory=Counter)

    def count(self, text: str, translation: str) -> None:
        pieces = pieces_of(text)
        if not pieces:
            return
        words, _, gaps, shapes = zip(*pieces, strict=True)
        self.gaps.update(zip(shapes, gaps[1:], shapes[1:], strict=False))
        if _QUOTE.search(text):
            self.marks.update(quotes.marks_written(pieces))
        if "." in words[:-1]:
            self.stopped.update(a.word for a, b in pairwise(pieces[:-1]) if b.word == "." and not b.gap)
        case = case_of(words)
        if case == "upper" and shapes.count(WORD) > 1:
            self.first.update(word if word.isascii() and len(word) < 2 else word.title() for word in words)
            return
        inside = list(words)
        for place, cause in starts_of(pieces).items():
            word = words[place]
            if cause < 0 and word.lower() != word.upper():
                self.capitals[word[0].istitle()] += 1
            if is_capitalized(word):
                inside[place] = ""
                self.first[word] += 1
                if word in translation:
                    self.shared[word] += 1
        if LITERAL in shapes:
            inside = [word for word, shape in zip(inside, shapes, strict=True) if shape != LITERAL]
        # Lines without a capital may have been lower-cased, so they only speak for words met nowhere else.
        (self.first if case == "lower" else self.inside).update(inside)

    def add(self, other: "HabitCounts") -> None:
        for each in fields(self):
            getattr(self, each.name).update(getattr(other, each.name))


@dataclass(frozen=True)
class Language:
    casing: Casing
    spacing: Spacing
    marks: Mapping[str, str]
    abbreviations: frozenset[str]
    capitals: bool
    """Whether sentences start with one."""

    @classmethod
    def learn(cls, seen: HabitCounts) -> "Language":
        spacing = Spacing.learn(seen.gaps)
        abbreviations = frozenset(
            word
            for word, count in seen.stopped.items()
            if count >= 3 and len(word) <= 4 and word.isalpha()
            if count >= 0.9 * (seen.inside[word] + seen.first[word])
        )
        return cls(
            Casing.learn(seen.inside, seen.first, seen.shared),
            spacing,
            quotes.usual_marks(seen.marks, spacing.usual),
            abbreviations,
            seen.capitals[True] >= seen.capitals[False],
        )

    def read_text(self, text: str, source: bool) -> tuple[list[Piece], list[str]]:
        """The pieces, and the engine's word for each."""
        pieces = pieces_of(text)
        if "." in text.rstrip()[:-1]:
            pieces = self._with_abbreviations(pieces)
        return pieces, self.casing.truecased(pieces, known_only=source)

    def _with_abbreviations(self, pieces: Sequence[Piece]) -> list[Piece]:
        done = list(pieces[:1])
        lower = case_of([piece.word for piece in pieces]) == "lower"
        for piece, after in pairwise(pieces[1:]):
            if piece.word == "." and not piece.gap and self._abbreviates(done[-1], after, lower):
                piece = joined(done.pop(), piece)
            done.append(piece)
        return done + list(pieces[1:][-1:])

    def _abbreviates(self, piece: Piece, after: Piece, lower: bool) -> bool:
        """Whether a full stop between these is part of the first."""
        word, usual = piece.word, self.casing.usual(after.word)
        if piece.shape not in (WORD, NUMBER) or word.endswith(".") or after.word in quotes.CLOSING:
            return False
        if word in self.abbreviations or word in _TITLES or after.word in (",", ";"):
            return True
        if after.word.islower() and not lower:
            return piece.shape == NUMBER or len(word) <= 5 or bool(_INITIALS.fullmatch(word))
        if after.shape not in (WORD, NUMBER) or (is_capitalized(after.word) and usual == lowercased(usual)):
            return False
        if piece.shape == NUMBER:
            return len(word) <= 2 and after.shape == WORD and not lower
        return len(word) == 1 or bool(_INITIALS.fullmatch(word))

    def save(self, draft: Draft, name: str) -> None:
        habits = {
            "capitals": self.capitals,
            "marks": self.marks,
            "abbreviations": sorted(self.abbreviations),
            "usual_shape": self.spacing.usual,
            "gaps": self.spacing.gaps,
            "forms": [" ".join(forms) for forms in self.casing.forms],
        }
        text = json.dumps(habits, indent=0, ensure_ascii=False)
        (draft.folder / name).write_text(f"{text}\n", encoding="utf-8")

    @classmethod
    def read(cls, stored: Stored, name: str) -> "Language":
        habits = json.loads(stored.file(name).read_bytes())
        return cls(
            Casing(forms.split(" ") for forms in habits["forms"]),
            Spacing(_strings(habits["gaps"]), str(habits["usual_shape"])),
            _strings(habits["marks"]),
            frozenset(habits["abbreviations"]),
            bool(habits["capitals"]),
        )


def _strings(mapping: Mapping[str, object]) -> dict[str, str]:
    return {key: str(value) for key, value in mapping.items()}
