"""What a format does, and how Combo calls one. docs/develop/formats.md explains it to plugin authors.

A format is a dataclass with `read(lines)`, `write(segments, out)` or both. It may have `extensions`, `holds`,
`detect(head, extension)` and `write_translations(translations, out)`. Those stream in one pass.

Built-in formats that must see a whole file have members that are not public: `read_part(lines, options)` in place
of `read`, and `write_corpus(corpus, out, contents)` in place of `write`. Their `guess(head, extension)` is a
`detect` that is less sure.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

from combo.base.errors import ComboError, unknown, warn
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.registry import Entry, installed
from combo.core.plugins.spec import Spec, Unregistered
from combo.core.segment import Segment
from combo.io.formats.part import Part, firsts_only, survey
from combo.io.lines import Lines
from combo.io.output import one_line
from combo.options.declaring import REQUIRED, options_of
from combo.options.reading import ReadOptions

if TYPE_CHECKING:
    from combo.core.translation import Translation

CONTENTS = {
    "source": "the source",
    "references": "the references",
    "systems": "the systems' names",
    "nbest": "hypotheses after each system's first",
    "scores": "scores",
    "features": "features",
    "feature_names": "features' names",
    "token_scores": "token scores",
    "alignments": "alignments",
    "list_fields": "the lists' other fields",
    "documents": "documents",
    "domains": "domains",
    "ids": "segment ids",
    "language": "the language",
    "list_ids": "the lists' ids",
    "line_breaks": "line breaks inside a segment",
    "control_characters": "control characters",
}
"""What a format may name in `holds`, and the words for it in a warning."""

_RESULT = "combo"
"""The system of what Combo chose, whoever wrote it."""


class Format(NamedTuple):
    """A format's plugin, with a default for each member that it leaves out."""

    name: str
    plugin: Any
    extensions: tuple[str, ...]
    holds: frozenset[str]

    @classmethod
    def of(cls, spec: str | Spec, what: str = "format") -> "Format":
        spec, known = Spec.parse(spec), installed().entries["format"]
        if not isinstance(spec, Unregistered) and spec.name not in known:
            raise unknown(what, spec.name, known)
        plugin = installed().create("format", spec)
        extensions = tuple(map(str.lower, getattr(plugin, "extensions", ())))
        if not all(each.rfind(".") == 0 and len(each) > 1 for each in extensions):
            raise ComboError(
                f'the format {spec.name} must give its extensions as a tuple, such as (".srt",).'
            )
        holds = frozenset(getattr(plugin, "holds", ()))
        if strange := holds - CONTENTS.keys():
            raise unknown(f"item of {spec.name}'s `holds`", min(strange), CONTENTS)
        return cls(spec.name, plugin, extensions, holds)

    @property
    def reads(self) -> bool:
        return hasattr(self.plugin, "read") or hasattr(self.plugin, "read_part")

    @property
    def writes(self) -> bool:
        return hasattr(self.plugin, "write")

    def claims(self, head: Sequence[str], extension: str) -> bool:
        """Whether a file that begins with these lines is this format's. A blank one is nobody's."""
        if not (self.reads and any(map(str.strip, head))):
            return False
        if not hasattr(self.plugin, "detect"):
            return extension in self.extensions
        try:
            return bool(self.plugin.detect(list(head), extension))
        except Exception as error:
            warn(
                f"the format {self.name} failed to tell whether a file is its own, and is passed over: {error!r}"
            )
            return False

    def read(self, lines: Lines, options: ReadOptions) -> Part:
        if not self.reads:
            raise ComboError(f"the format {self.name} reads no files. Name another for {lines.name}.")
        lines.longest = MAX_RECORD_CHARACTERS
        if hasattr(self.plugin, "read_part"):
            part = self.plugin.read_part(lines, options)
        else:
            len(lines)  # Faults of the file itself are raised here, where the plugin cannot catch them.
            part = survey(lines.name, partial(self._segments, lines))
        if not part.size:
            remedy = (
                "It is empty." if self.name == "text" else f"It was read as {self.name}; see --input-format."
            )
            raise ComboError(f"{lines.name} has no segments. {remedy}")
        return part

    def _segments(self, lines: Lines) -> Iterator[Segment]:
        """What the plugin reads. An error gains the file, and the line that the plugin took last."""
        number = 0

        def counted() -> Iterator[str]:
            nonlocal number
            for line in lines:
                number += 1
                yield line
            number = 0  # A plugin that took every line may be at work on any of them.

        try:
            yield from map(_checked, self.plugin.read(counted()))
        except Exception as error:
            problem = (
                str(error) if isinstance(error, ComboError) else f"cannot be read as {self.name}: {error!r}"
            )
            raise (
                lines.error(number, problem) if number else ComboError(f"{lines.name}: {problem}")
            ) from error

    def check_holds(self, systems: int = 1, nbest: int | None = None) -> None:
        """Refuse to write what would lose whole translations. An n-best list can join several systems."""
        if systems > 1 and self.holds.isdisjoint(("systems", "nbest")):
            raise ComboError(
                f"{self.name} holds one system's output, not {systems:,}. Write each on its own, or all as jsonl."
            )
        if (nbest or 1) > 1 and "nbest" not in self.holds:
            raise ComboError(
                f"{self.name} has one translation of each segment. For --nbest, use --format moses or jsonl."
            )
        if nbest == 1 and "nbest" not in self.holds:
            warn(
                f"--nbest has no effect in the format {self.name}, which holds no lists. Use moses or jsonl."
            )

    def losses(self, contents: Collection[str]) -> list[str]:
        lost = set(contents) - self.holds
        if "features" in lost:
            lost.discard("feature_names")
        if "ids" in self.holds:
            lost.discard("list_ids")
        return [words for what, words in CONTENTS.items() if what in lost]

    def write(self, segments: Iterable[Segment], out: TextIO) -> None:
        """The plugin gets no list and no line break that it does not hold, since those would shift its lines."""
        if "nbest" not in self.holds:
            segments = firsts_only(segments)
        self.plugin.write(iter(segments) if "line_breaks" in self.holds else map(_unbroken, segments), out)

    def write_translations(self, translations: Iterable["Translation"], out: TextIO) -> None:
        if hasattr(self.plugin, "write_translations"):
            self.plugin.write_translations(translations, out)
        else:
            self.write(map(_segment_of, translations), out)


def named_format(spec: str | Spec | None) -> str | None:
    return Spec.parse(spec).name if spec else None


def is_added(spec: str | Spec) -> bool:
    """Whether the format is an object, or another package's."""
    entry = installed().entries["format"].get(Spec.parse(spec).name)
    return isinstance(spec, Unregistered) or (entry is not None and entry.package != "combo-mt")


def built_in_formats() -> Iterator[Format]:
    """In the order of their registration. Each is imported when its turn comes."""
    return _formats(added=False)


def added_formats() -> list[Format]:
    """Those of other packages, as far as they load and need no option."""
    return list(_formats(added=True))


def _formats(added: bool) -> Iterator[Format]:
    entries = installed().entries["format"].items()
    return filter(None, (_with_defaults(name, entry) for name, entry in entries if is_added(name) == added))


@cache
def _with_defaults(name: str, entry: Entry) -> Format | None:
    try:
        options = options_of(installed().find("format", name)).values()
        return None if any(option.default is REQUIRED for option in options) else Format.of(name)
    except Exception as error:
        warn(
            str(error)
            if isinstance(error, ComboError)
            else f"the format '{name}' ({entry.package}) failed to load: {error!r}"
        )
        return None


def _checked(segment: Segment) -> Segment:
    if not (
        isinstance(segment, Segment) and all(isinstance(each, Hypothesis) for each in segment.hypotheses)
    ):
        raise TypeError("read must yield Segment([Hypothesis(text), ...])")
    texts = [*segment.references, *(text for each in segment.hypotheses for text in (each.text, each.system))]
    optional = (segment.source, segment.id, segment.document, segment.domain)
    texts += [text for text in optional if text is not None]
    if isinstance(segment.references, str) or not all(isinstance(text, str) for text in texts):
        raise TypeError("texts, names and ids must be str, and references a list of str")
    if any("\0" in text for text in texts):
        raise ComboError("a text holds a NUL character, which no text does. Remove that character.")
    return segment


def _unbroken(segment: Segment) -> Segment:
    segment.source = segment.source and one_line(segment.source)
    segment.references = tuple(map(one_line, segment.references))
    segment.hypotheses = [
        replace(each, text=one_line(each.text)) if "\n" in each.text else each for each in segment.hypotheses
    ]
    return segment


def _segment_of(result: "Translation") -> Segment:
    ranked = [
        Hypothesis(each.text, _RESULT, rank, each.score, each.features)
        for rank, each in enumerate(result.nbest)
    ]
    hypotheses = ranked or [Hypothesis(result.text, _RESULT)]
    return Segment(hypotheses, result.source, (), result.index, result.id, result.document)
