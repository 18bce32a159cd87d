"""The options with which commands read sentence pairs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from combo.base.errors import ComboError
from combo.cli.inputs import Encoding, supplying
from combo.cli.options import option

if TYPE_CHECKING:
    from combo.io.texts import Pairs

First = Annotated[int | None, option("--first", "N", "Use only the first N lines of every input.")]
SourceLanguage = Annotated[str | None, option("--source-language", "LANG", "To choose in a TMX file.")]


@dataclass(frozen=True)
class PairFiles:
    source: Annotated[str | None, option("-s --source", "FILE", "The source sentences.")] = None
    target: Annotated[str | None, option("-t --target", "FILE", "Their translations.")] = None
    joined: Annotated[
        str | None, option("-i --input", "FILE", "Both sides: `source ||| target` lines, a table or TMX.")
    ] = None
    source_language: SourceLanguage = None
    target_language: Annotated[str | None, option("--target-language", "LANG", "The same.")] = None
    encoding: Encoding = None
    first: First = None

    def read(self) -> "Pairs":
        from combo.io.texts import open_pairs

        source = self.joined or self.source
        if not source or bool(self.joined) == bool(self.target) or (self.joined and self.source):
            raise ComboError("give the pairs either as two files, -s SOURCE -t TARGET, or as one, -i FILE.")
        return open_pairs(
            source, self.target, self.encoding, self.first, self.source_language, self.target_language
        )


pairing = supplying("files", PairFiles)
