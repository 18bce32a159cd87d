"""The senses of English words, from the index files of a WordNet `dict` folder."""

from collections.abc import Iterator
from pathlib import Path

from combo.base.errors import ComboError
from combo.io.lines import Lines

# WordNet's rules for the base form of a regular word, as ending>replacement.
_ENDINGS = {
    "noun": "s> ses>s xes>x zes>z ches>ch shes>sh men>man ies>y",
    "verb": "s> ies>y es>e es> ed>e ed> ing>e ing>",
    "adj": "er> est> er>e est>e",
    "adv": "",
}


class WordNet:
    def __init__(self, folder: Path) -> None:
        if (folder / "dict").is_dir():
            folder /= "dict"
        if not any((folder / f"index.{part}").is_file() for part in _ENDINGS):
            raise ComboError(
                f"the folder {folder} has no index.noun, so it is not WordNet's. "
                "For synonyms, name WordNet's dict folder or a file with a group of synonyms on each line."
            )
        self._senses = {part: dict(_read_index(folder / f"index.{part}")) for part in _ENDINGS}
        self._irregular = {part: dict(_read_exceptions(folder / f"{part}.exc")) for part in _ENDINGS}

    def senses(self, word: str) -> Iterator[str]:
        """Those of the word and of each base form that it may have."""
        for part, rules in _ENDINGS.items():
            endings = (rule.split(">") for rule in rules.split())
            regular = [word.removesuffix(old) + new for old, new in endings if word[2:].endswith(old)]
            for form in (word, *self._irregular[part].get(word, regular)):
                yield from (part + sense for sense in self._senses[part].get(form, "").split())


def _read_index(path: Path) -> Iterator[tuple[str, str]]:
    """A line is a lemma, its part of speech, its number of senses, other fields, then the senses."""
    if not path.is_file():
        return
    lines = Lines(path)
    for number, line in enumerate(lines, 1):
        if line[:1].strip():  # The licence at the top is indented.
            fields = line.split()
            if len(fields) < 7 or not fields[2].isdecimal() or not 0 < int(fields[2]) <= len(fields) - 6:
                raise lines.error(number, "not an entry of a WordNet index. Install WordNet again.")
            if "_" not in fields[0]:
                yield fields[0], " ".join(fields[-int(fields[2]) :])


def _read_exceptions(path: Path) -> Iterator[tuple[str, list[str]]]:
    for line in Lines(path) if path.is_file() else ():
        if forms := line.split():
            yield forms[0], forms[1:]
