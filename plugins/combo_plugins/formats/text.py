"""Plain text."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TextIO

from combo.base.limits import MAX_LINE_CHARACTERS
from combo.core.corpus import Corpus
from combo.io.formats.part import Part, plain_text
from combo.io.lines import Lines
from combo.io.output import one_line
from combo.options.reading import ReadOptions

if TYPE_CHECKING:
    from combo import Translation


@dataclass
class Text:
    """Plain text, a segment on each line. A file that no other format claims is read so."""

    holds = ("control_characters",)

    def read_part(self, lines: Lines, options: ReadOptions) -> Part:
        lines.longest = MAX_LINE_CHARACTERS
        return plain_text(lines)

    def write_corpus(self, corpus: Corpus, out: TextIO, contents: Collection[str]) -> None:
        out.writelines(one_line(segment.hypotheses[0].text) + "\n" for segment in corpus)

    def write_translations(self, translations: Iterable["Translation"], out: TextIO) -> None:
        out.writelines(one_line(each.text) + "\n" for each in translations)
