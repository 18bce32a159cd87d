"""The options with which commands read sentence pairs."""

from typing import TYPE_CHECKING, Annotated

from combo.cli.options import option
from combo.errors import ComboError

if TYPE_CHECKING:
    from combo.formats.bitext import Bitext

Source = Annotated[str | None, option("-s --source", "FILE", "The source sentences.")]
Target = Annotated[str | None, option("-t --target", "FILE", "Their translations.")]
Joined = Annotated[
    str | None, option("-i --input", "FILE", "Lines of `source ||| target`, in place of -s and -t.")
]
First = Annotated[int | None, option("--first", "N", "Use only the first N lines of every input.")]


def read_pairs(
    source: str | None, target: str | None, joined: str | None, encoding: str | None, first: int | None
) -> "Bitext":
    from combo.formats.bitext import Bitext

    if source and target and not joined:
        return Bitext(source, target, encoding, first)
    if joined and not (source or target):
        return Bitext(joined, None, encoding, first)
    raise ComboError(
        "give the pairs either as two files, -s SOURCE -t TARGET, or as `source ||| target`, -i FILE."
    )
