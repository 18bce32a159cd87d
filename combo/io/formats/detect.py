"""Which format a file is read or written in."""

import os
from collections.abc import Callable, Collection, Sequence

from combo.base.errors import ComboError, listing, unknown, warn
from combo.core.plugins.spec import Spec
from combo.io.formats.idle import warn_of_idle_reading
from combo.io.formats.names import extension
from combo.io.formats.options import DOCUMENT_FORMATS, EXTENSIONS
from combo.io.formats.part import Part
from combo.io.formats.protocol import Format, added_formats, built_in_formats, is_added
from combo.io.formats.table_layout import looks_like_table
from combo.io.lines import Lines
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath

_TELLING = ("jsonl", "csv", "tsv", "json", "xlsx", "xls", "docx", "pdf", "xml", "tmx", "xliff", "xlf")
"""Extensions of an output that promise a format."""


class Reader:
    """Reads the files of one corpus, each once, since a pipe named twice would be empty the second time."""

    def __init__(self, format: str | Spec | None, options: ReadOptions) -> None:
        self._options = options
        self._parts: dict[str, Part] = {}
        self._formats: set[str] = set()
        self._named = Format.of(format, "input format") if format else None
        self._added = self._named if format and is_added(format) else None
        self._fallback: Format | None = None
        """An added format that was named and does not know its own files, so that plain text may be one."""

    def system(self, path: AnyPath) -> Part:
        return self._read(path, self._system_format)

    def side(self, path: AnyPath) -> Part:
        """A source or a reference. Read the systems first."""
        return self._read(path, self._side_format)

    def warn_of_idle(self) -> None:
        """Of the options that fit none of the files, once all are read."""
        has_ids = any(part.ids is not None for part in self._parts.values())
        warn_of_idle_reading(self._options, self._formats, has_ids=has_ids, has_translations=True)

    def _read(self, path: AnyPath, choose: Callable[[Lines, str], Format]) -> Part:
        if (key := os.fspath(path)) not in self._parts:
            lines = Lines(path, self._options.encoding)
            format = choose(lines, extension(path))
            self._formats.add(format.name)
            self._parts[key] = format.read(lines, self._options)
        return self._parts[key]

    def _system_format(self, lines: Lines, extension: str) -> Format:
        if self._added and not self._added.claims(lines.head(), extension):
            self._fallback = self._added
        if self._named:
            return self._named
        head = lines.head()
        found = detect(head, extension, lines.name)
        if found == "tsv" and self._options.per_source and not looks_like_table(head, "\t"):
            return Format.of("text")  # Hypotheses or scores between tabs.
        return Format.of(found)

    def _side_format(self, lines: Lines, extension: str) -> Format:
        if self._named and self._named.name == "text":
            return self._named
        if self._added and self._added.claims(lines.head(), extension):
            return self._added
        found = detect(lines.head(), extension, lines.name)
        return self._fallback if found == "text" and self._fallback else Format.of(found)


def read_part(path: AnyPath, format: str | Spec | None, options: ReadOptions) -> Part:
    return Reader(format, options).system(path)


def detect(head: list[str], extension: str, name: str) -> str:
    """The format of a file that begins with these lines. Whatever is in doubt is plain text.

    In order: a built-in that is sure, an added format whose own extension the file has, a built-in's guess,
    and any other added format.
    """
    if not any(map(str.strip, head)):
        return "text"
    added = [each for each in added_formats() if each.claims(head, extension)]
    found = next((each.name for each in built_in_formats() if each.claims(head, extension)), None)
    if not found and (owners := _owners(extension, added)):
        return _only(owners, name, "--input-format")
    guessers = (each for each in built_in_formats() if hasattr(each.plugin, "guess"))
    found = found or next((each.name for each in guessers if each.plugin.guess(head, extension)), None)
    if added and not found:
        return _only(added, name, "--input-format")
    if added:
        rivals = listing(each.name for each in added)
        warn(f"{name} is read as {found}, though {rivals} claims it too. Choose with --input-format.")
    return found or "text"


def document_format(head: list[str], extension: str, name: str) -> str | None:
    """Where a name, a root element or an added format leaves no doubt that the file is no plain text."""
    documents = (each for each in built_in_formats() if each.name in DOCUMENT_FORMATS)
    found = next((each.name for each in documents if each.claims(head, extension)), None)
    if any(each.claims(head, extension) for each in added_formats()):
        detected = detect(head, extension, name)
        return detected if is_added(detected) else found
    return found


def output_format(
    given: str | Spec | None,
    path: AnyPath | None,
    default: str,
    offered: Collection[str],
    read_as: str | Spec | None = None,
) -> str | Spec:
    """For translations: a built-in format that the command has `offered`, as its bare name, or an added one."""
    writers = [each for each in added_formats() if each.writes]
    if given is None:
        suffix = extension(path or "")
        if (
            read_as
            and is_added(read_as)
            and Format.of(read_as).writes
            and _owners(suffix, [Format.of(read_as)])
        ):
            return read_as
        if owners := _owners(suffix, writers):
            return _only(owners, str(path), "--format")
    elif is_added(given) and Format.of(given).writes:
        return given
    names = [*offered, *(each.name for each in writers)]
    return offered_format(None if given is None else str(given), path, default, names)


def offered_format(given: str | None, path: AnyPath | None, default: str, offered: Collection[str]) -> str:
    """The format asked for, or else the one that the output's name suggests."""
    if given is not None:
        if given.lower() not in offered:
            raise unknown("output format", given, offered)
        return given.lower()
    suffix = extension(path or "")[1:]
    if suffix in offered and suffix in _TELLING:
        return suffix
    if suffix in _TELLING:
        warn(f"{path} is written as {default}, whatever its name. --format offers {', '.join(offered)}.")
    return default


def _owners(extension: str, added: Sequence[Format]) -> list[Format]:
    """The extension of a built-in format is nobody else's own."""
    return [each for each in added if extension in each.extensions and extension not in EXTENSIONS]


def _only(formats: Sequence[Format], file: str, option: str) -> str:
    if len(formats) > 1:
        raise ComboError(
            f"several formats claim {file}: {listing(each.name for each in formats)}. Choose with {option}."
        )
    return formats[0].name
