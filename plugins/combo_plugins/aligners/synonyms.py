"""Synonyms, from WordNet or a user's table. Two words are synonyms if they share a sense."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from pathlib import Path

from combo.base.errors import ComboError, warn
from combo.base.text.normalize import fold
from combo.base.text.tokens import tokenize
from combo.core.matching.stems import snowball_code, stemmer
from combo.io.changes import cached_until_changed
from combo.io.lines import Lines
from combo_plugins.aligners.wordnet import WordNet

_SEPARATOR = re.compile(r"[\t;|]|=>|(?<!\d),|,(?!\d)")


def senses_in(path: Path, language: str | None) -> Callable[[str], tuple[str, ...]]:
    """For folded words. The source is read once, and again if it changes."""
    if not path.exists():
        raise ComboError(
            f"there are no synonyms at {path}. Name WordNet's dict folder, or a table of synonyms."
        )
    return _senses(path, snowball_code(language))


@cached_until_changed(8)
def _senses(path: Path, language: str | None) -> Callable[[str], tuple[str, ...]]:
    source = _source(path)
    senses = source.senses if isinstance(source, WordNet) else _Table(source, language).senses
    return lru_cache(maxsize=1 << 15)(lambda word: tuple(dict.fromkeys(senses(word))))


@cached_until_changed(4)
def _source(path: Path) -> WordNet | list[list[str]]:
    return WordNet(path) if path.is_dir() else read_groups(path)


class _Table:
    """Each group is a sense. Inflected forms find it by their stem, where there is a true stemmer."""

    def __init__(self, groups: list[list[str]], language: str | None) -> None:
        self._stem: Callable[[str], str] = stemmer(language) if language else str
        self._senses: dict[str, list[str]] = {}
        for number, group in enumerate(groups):
            for word in group:
                self._senses.setdefault(self._stem(word), []).append(str(number))

    def senses(self, word: str) -> Iterable[str]:
        return self._senses.get(self._stem(word), ())


def read_groups(path: Path) -> list[list[str]]:
    """A group on each line, split at tabs, commas or semicolons, or at spaces in a file that has none."""
    file = Lines(path)
    lines = {
        number: fold(line) for number, line in enumerate(file, 1) if not line.lstrip(' "').startswith("#")
    }
    split = _SEPARATOR.split if any(_SEPARATOR.search(line.strip()) for line in lines.values()) else str.split
    groups, phrases = [], []
    for number, line in lines.items():
        entries = {entry.strip().strip('"').strip(): None for entry in split(line)}
        lengths = {entry: len(tokenize(entry)) for entry in entries if entry}
        if len(lengths) > 1:
            phrases += [(number, entry) for entry, length in lengths.items() if length > 1]
        if len(words := [entry for entry, length in lengths.items() if length == 1]) > 1:
            groups.append(words)
    if not groups:
        raise ComboError(
            f"{file.name} has no line with two synonyms that are one token each. "
            "Put a group on each line, such as: car, automobile"
        )
    if phrases:
        number, entry = phrases[0]
        warn(
            f"{file.name}, line {number:,}: '{entry}' is several tokens, and only single tokens are linked. "
            f"Such entries are left out: {len(phrases):,} in all."
        )
    return groups
