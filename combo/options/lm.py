"""The options of `combo lm`."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from combo.base.errors import ComboError
from combo.options.declaring import Flag, Options
from combo.options.reading import Encoding
from combo.options.shared import (
    FILES,
    OUTPUT,
    AnyPath,
    Jobs,
    ModelFolder,
    Paths,
    Tokenized,
    memory_flag,
    model_flag,
)

_Order = Annotated[int, Flag("N", "The longest n-gram, from 2 to 6.")]
_Memory = Annotated[int | str, memory_flag("1G")]


def _counts(given: Iterable[int | str]) -> tuple[int, ...]:
    text = ",".join(map(str, given))
    try:
        return tuple(map(int, text.replace(",", " ").split()))
    except ValueError:
        raise ComboError(f"--prune takes whole numbers, such as 0,0,1, not '{text}'.") from None


@dataclass(frozen=True)
class _Texts(Options):
    texts: Annotated[
        Paths,
        Flag(
            "TEXT",
            "Files with a sentence on each line, or - for standard input.",
            positional=True,
            written=FILES,
        ),
    ]


@dataclass(frozen=True, kw_only=True)
class Learning(_Texts):
    tokenized: Tokenized = False
    lowercase: Annotated[bool, Flag("", "Put the text in lower case.")] = False
    encoding: Encoding = None
    jobs: Jobs = 1


@dataclass(frozen=True, kw_only=True)
class _Querying(Options):
    """The first three override what a model says of itself."""

    raw: Annotated[
        bool | None,
        Flag("", "Tokenise, or split at spaces only. Default: as in training.", "--raw/--tokenized"),
    ] = None
    lowercase: Annotated[
        bool | None,
        Flag("", "Put the text in lower case. Default: as in training.", "--lowercase/--keep-case"),
    ] = None
    escape: Annotated[
        bool | None, Flag("", 'Write " as &quot; and so on, as Moses does.', "--escape/--no-escape")
    ] = None
    encoding: Encoding = None


@dataclass(frozen=True, kw_only=True)
class Train(Learning):
    output: Annotated[AnyPath | None, OUTPUT]
    order: _Order = 4
    prune: Annotated[
        Sequence[int],
        Flag(
            "N,N,...",
            "For each order, leave out what was seen at most so often. 0,0,1 drops single 3-grams and up.",
            default="0",
            written=tuple[int, ...],
            repeatable=False,
            normalize=_counts,
        ),
    ] = ()
    memory: _Memory = 1 << 30


@dataclass(frozen=True, kw_only=True)
class Classes(Learning):
    output: ModelFolder
    classes: Annotated[int, Flag("N", "How many classes to find.")] = 200
    order: _Order = 5
    memory: _Memory = 1 << 30


@dataclass(frozen=True, kw_only=True)
class Index(Learning):
    output: ModelFolder
    shard_words: Annotated[int, Flag("N", "Start a new shard after so many words, or a file.")] = 20_000_000


@dataclass(frozen=True, kw_only=True)
class Score(_Texts, _Querying):
    model: Annotated[AnyPath, model_flag("ARPA, kenlm binary, interpolation or class model.")]
    lines: Annotated[
        bool, Flag("", "For each line, give: log10 score, words, unknown words, perplexity.")
    ] = False


@dataclass(frozen=True, kw_only=True)
class Count(_Texts, _Querying):
    model: Annotated[AnyPath, model_flag("What `combo lm index` wrote.", "INDEX")]


@dataclass(frozen=True)
class Interpolate(_Querying):
    models: Annotated[Paths, Flag("MODEL", "Two or more models.", positional=True, written=FILES)]
    _: KW_ONLY
    dev: Annotated[AnyPath, Flag("TEXT", "Held-out text of the kind that will be scored.")]
    output: ModelFolder
