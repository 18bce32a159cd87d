"""Sentence pairs from a translation memory in TMX, versions 1.1 to 1.4b."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from combo.base.errors import ComboError, listing, warn
from combo.base.progress import track
from combo.io.binary import COMPRESSED_SUFFIXES
from combo.io.lines import Lines
from combo.io.tmx_units import Units, language_tag
from combo.options.shared import AnyPath

_ROOT = re.compile(r"\s*(?:<\?[^>]*>\s*|<!--(?:(?!-->).)*-->\s*)*<(?:!DOCTYPE\s+)?tmx[\s>\[]", re.I | re.S)
_FLAGS = "--source-language and --target-language"


def is_tmx(path: AnyPath) -> bool:
    """By its name, or by how it starts. A pipe is not looked into, as that would use it up."""
    file = Path(path)
    if file.name.lower().endswith(tuple(f".tmx{suffix}" for suffix in ("", *COMPRESSED_SUFFIXES))):
        return True
    if not file.is_file() or str(path).startswith("/dev/"):
        return False
    try:
        return bool(_ROOT.match(next(Lines(path, "latin-1").chunks())))
    except ComboError:
        return False


class Tmx:
    """(source, target) for each unit that has both. Checked when made; can be read many times, in constant memory."""

    def __init__(
        self,
        path: AnyPath,
        source_language: str | None = None,
        target_language: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self._lines = Lines(path, encoding)
        self.name = self._lines.name
        units = Units(self._lines)
        kinds = Counter(tuple(unit) for unit in track(units, f"reading {self.name}"))
        languages = list(dict.fromkeys(language for kind in kinds for language in kind))
        if len(languages) < 2:
            held = f"only {languages[0]}" if languages else "no translation units"
            raise ComboError(f"{self.name} has {held}, but two languages are needed. Export it again.")
        self._sources, self._targets = self._sides(
            languages, source_language, target_language, units.source_language
        )
        self._size = sum(count for kind, count in kinds.items() if self._pair(kind))
        both = f"{self._sources[0]} and {self._targets[0]}"
        if not self._size:
            raise ComboError(f"{self.name}: no unit has both {both}. Choose others with {_FLAGS}.")
        if lacking := kinds.total() - self._size:
            warn(f"{self.name}: left out {lacking:,} of {kinds.total():,} units for not having both {both}.")

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[tuple[str, str]]:
        for unit in Units(self._lines):
            if pair := self._pair(unit):
                yield unit[pair[0]], unit[pair[1]]

    def _pair(self, languages: Collection[str]) -> tuple[str, str] | None:
        source = next((each for each in self._sources if each in languages), None)
        target = next((each for each in self._targets if each in languages), None)
        return (source, target) if source and target else None

    def _sides(
        self, languages: Sequence[str], source: str | None, target: str | None, stated: str | None
    ) -> tuple[list[str], list[str]]:
        """The file's tags for each side, best first."""
        sources, targets = (self._matching(wish, languages) if wish else [] for wish in (source, target))
        if sources and targets:
            # en beside en-GB means every other English.
            if len(sources) > len(targets):
                sources = [each for each in sources if each not in targets]
            targets = [each for each in targets if each not in sources]
        if not sources and stated:
            sources = [each for each in _matches(stated, languages) if each not in targets]
        if not sources and not targets and len(languages) == 2:
            sources = [languages[0]]
            warn(
                f"{self.name} names no source language, so {languages[0]} is translated into {languages[1]}. "
                "Pass --source-language to choose."
            )
        rest = [each for each in languages if each not in sources + targets]
        if len(rest) == 1 and not (source and target):
            sources, targets = sources or rest, targets or rest
        if not sources or not targets or sources == targets:
            raise ComboError(f"{self.name} has {listing(languages)}. Choose two of them with {_FLAGS}.")
        for side in (sources, targets):
            if len(side) > 1:
                warn(f"{self.name}: {listing(side)} are read as one language. Name one to have it alone.")
        return sources, targets

    def _matching(self, wish: str, languages: Sequence[str]) -> list[str]:
        if found := _matches(language_tag(wish), languages):
            return found
        raise ComboError(f"{self.name} has no text in '{wish}'. Its languages are {listing(languages)}.")


def _matches(wish: str, languages: Sequence[str]) -> list[str]:
    """en matches en and en-US; en-US matches en only if the file has nothing closer."""
    narrower = [each for each in languages if f"{each}-".startswith(f"{wish}-")]
    wider = [each for each in languages if wish.startswith(f"{each}-")]
    return sorted(narrower, key=lambda each: each != wish) or sorted(wider, key=len)[-1:]
