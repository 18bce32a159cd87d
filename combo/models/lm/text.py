"""Training text: cut into pieces for the workers, numbered, and cleared of what a model cannot hold."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_LINE_CHARACTERS, MAX_LM_SENTENCE_WORDS
from combo.base.ngrams import Numbered
from combo.base.progress import track
from combo.io.bitext import Tally
from combo.io.lines import Lines
from combo.io.texts import Stream, open_texts
from combo.models.lm._words import number_words
from combo.models.lm.tokenizer import BEGIN, END, RESERVED, TOKENIZED, UNKNOWN, Tokenizer
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath

Sentence: TypeAlias = str | Sequence[str]
"""A line of text, or its tokens."""
Text: TypeAlias = Iterable[Sentence]

_EMPTY = "empty, and left out"
_MARKED = f"with {BEGIN}, {END} or {UNKNOWN}; these tokens are reserved, and left out"
_LONG = (
    f"past the limit of {MAX_LM_SENTENCE_WORDS:,} words or {MAX_LINE_CHARACTERS:,} characters, and left out"
)
_SHOWN = 3


class Files:
    """The lines of several files as one text, which remembers where each came from."""

    def __init__(self, paths: Iterable[AnyPath], encoding: str | None = None) -> None:
        self.files = [open_texts(path, "target", ReadOptions(encoding)) for path in paths]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.files)


def name_of(text: Text) -> str:
    if isinstance(text, Files):
        return ", ".join(file.name for file in text.files)
    return text.name if isinstance(text, Lines | Stream) else "the text"


class Faults(dict[tuple[str, str], Tally]):
    """A tally for each file and kind of fault."""

    def add(self, name: str, fault: str, line: int) -> None:
        self.setdefault((name, fault), Tally()).add([line])

    def merge(self, later: "Faults") -> None:
        for key, tally in later.items():
            self.setdefault(key, Tally()).merge(tally)

    def report(self) -> None:
        for (name, fault), tally in self.items():
            lines = ", ".join(map(str, tally.first[:_SHOWN])) + (", ..." if tally.count > _SHOWN else "")
            noun = "line" if tally.count == 1 else "lines"
            warn(f"{name}: {tally.count:,} {noun} {fault} ({noun} {lines}).")


class Piece(NamedTuple):
    """Consecutive sentences of one file."""

    name: str
    first_line: int
    sentences: list[Sentence]

    def numbered(self, tokenizer: Tokenizer) -> tuple[Numbered, Faults]:
        kept, faults = [], Faults()
        for line, sentence in enumerate(self.sentences, self.first_line):
            if len(sentence) > MAX_LINE_CHARACTERS:
                faults.add(self.name, _LONG, line)
                continue
            if isinstance(sentence, str):
                spaced = tokenizer.spaced(sentence)
            else:
                spaced = " ".join(map(tokenizer.word, sentence))
            if "<" in spaced or len(spaced) > MAX_LM_SENTENCE_WORDS or not spaced.strip():
                spaced = " ".join(self._screened(TOKENIZED.split(spaced), line, faults))
            if spaced:
                kept.append(spaced)
        return Numbered(*number_words(kept)), faults

    def _screened(self, words: list[str], line: int, faults: Faults) -> list[str]:
        if not words:
            faults.add(self.name, _EMPTY, line)
        elif len(words) > MAX_LM_SENTENCE_WORDS:
            faults.add(self.name, _LONG, line)
            return []
        elif not RESERVED.isdisjoint(words):
            faults.add(self.name, _MARKED, line)
        return [word for word in words if word not in RESERVED]


def pieces(text: Text, characters: int) -> Iterator[Piece]:
    """Pieces of about so many characters. A file's first piece has `first_line` 1."""
    if isinstance(text, str):
        raise ComboError("the text must be a list or other iterable of sentences, not one string.")
    for part in text.files if isinstance(text, Files) else [text]:
        name = name_of(part)
        piece, size = Piece(name, 1, []), 0
        sentences: Text = part
        for line, sentence in enumerate(track(sentences, f"lines read from {name}"), 1):
            piece.sentences.append(sentence)
            size += 1 + len(sentence) * (1 if isinstance(sentence, str) else 5)
            if size >= characters:
                yield piece
                piece, size = Piece(name, line + 1, []), 0
        if piece.sentences:
            yield piece


def no_words(text: Text) -> ComboError:
    return ComboError(f"there are no words in {name_of(text)}. Give text with one sentence on each line.")
