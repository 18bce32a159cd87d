"""How text becomes the words of a language model."""

import re
from copy import copy
from dataclasses import asdict, dataclass, replace
from typing import Protocol, TypeVar

from combo.base.text.normalize import normalize
from combo.base.text.tokens import tokenize
from combo.core.segment import Segment

UNKNOWN, BEGIN, END = "<unk>", "<s>", "</s>"
RESERVED = frozenset((BEGIN, END, UNKNOWN, "<UNK>"))  # kenlm reads <UNK> as <unk>

_UNBROKEN = re.compile(r"[^ \t\n\r\f\v]+")  # kenlm splits at ASCII white space only
_ESCAPES = str.maketrans(
    {
        "&": "&amp;",
        "|": "&#124;",
        "<": "&lt;",
        ">": "&gt;",
        "'": "&apos;",
        '"': "&quot;",
        "[": "&#91;",
        "]": "&#93;",
    }
)


@dataclass(frozen=True)
class Tokenizer:
    tokenize: bool = True
    """Normalise and tokenise raw text. Otherwise split it at spaces and change nothing."""
    lowercase: bool = False
    escape: bool = False
    """Write the characters that Moses reserves as its tokeniser does."""

    def __call__(self, text: str) -> list[str]:
        """The words to score. Sentence marks are the model's to add, so any in the text are dropped."""
        return _unmarked(self.split(text), text)

    def split(self, text: str) -> list[str]:
        if self.tokenize:
            text = normalize(text)
            return self._spelled(tokenize(text), text)
        return self._spelled(text.split() if text.isprintable() else _UNBROKEN.findall(text), "")

    def spaced(self, text: str) -> str:
        """The words of split(text), with white space between them."""
        if self.tokenize or self.lowercase or self.escape:
            return " ".join(self.split(text))
        return text

    def of_segment(self, segment: Segment) -> list[list[str]]:
        """self(text) for each hypothesis, reusing the segment's tokens where they are the same."""
        if not self.tokenize:
            return [self(text) for text in segment.texts]
        return [
            _unmarked(self._spelled(tokens, text), text) if text == plain else self(text)
            for text, plain, tokens in zip(segment.texts, segment.normalized, segment.tokens, strict=True)
        ]

    def word(self, token: str) -> str:
        """The model's spelling of what is already one token; empty if nothing is left of it."""
        whole = "_".join(_UNBROKEN.findall(normalize(token) if self.tokenize else token))
        return self._spelled([whole], "")[0]

    def _spelled(self, tokens: list[str], text: str) -> list[str]:
        if "<" in text or "{" in text:  # tags and placeholders may hold spaces
            tokens = ["_".join(_UNBROKEN.findall(token)) for token in tokens]
        if self.lowercase:
            tokens = list(map(str.lower, tokens))
        return [token.translate(_ESCAPES) for token in tokens] if self.escape else tokens

    def __str__(self) -> str:
        return ",".join(f"{name}={str(value).lower()}" for name, value in asdict(self).items())

    @classmethod
    def parse(cls, text: str) -> "Tokenizer":
        """The reverse of str()."""
        stated = re.findall(r"(tokenize|lowercase|escape)=(true|false)", text)
        return cls(**{name: value == "true" for name, value in stated})


RAW = Tokenizer()
TOKENIZED = Tokenizer(tokenize=False)


class Vocabulary(Protocol):
    """A model or an index: what knows words, and how to find them in text."""

    tokenizer: Tokenizer

    def __contains__(self, word: str) -> bool: ...


V = TypeVar("V", bound=Vocabulary)


def overridden(model: V, **options: bool | None) -> V:
    """The model, or a view of it whose tokenizer has the options that are not None."""
    if stated := {name: value for name, value in options.items() if value is not None}:
        model = copy(model)
        model.tokenizer = replace(model.tokenizer, **stated)
    return model


def _unmarked(words: list[str], text: str) -> list[str]:
    if "<" in text or "&" in text:
        return [word for word in words if word not in (BEGIN, END)]
    return words
