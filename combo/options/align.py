"""The options of `combo align`."""

from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from combo.options.declaring import Flag, Options
from combo.options.idle import Needs
from combo.options.reading import Encoding, First, PairFiles
from combo.options.shared import AnyPath, Jobs, ModelFolder, Plugin, Tokenized, model_flag

_Method = Annotated[
    str,
    Flag(
        "NAME",
        "intersection, union, grow-diag, grow-diag-final, grow-diag-final-and, strict-diag, "
        "strict-diag-final, forward or backward.",
    ),
]


@dataclass(frozen=True, kw_only=True)
class Train(PairFiles):
    output: ModelFolder
    aligner: Annotated[
        Plugin, Flag("SPEC", "hmm, diagonal or ibm1, or such as hmm:iterations=5.", plugin="aligner")
    ] = "hmm"
    tokenized: Tokenized = False
    lowercase: Annotated[
        bool | None, Flag("", "Default: lower case, unless --tokenized.", "--lowercase/--keep-case")
    ] = None
    jobs: Jobs = 1


@dataclass(frozen=True, kw_only=True)
class Apply(PairFiles):
    model: Annotated[AnyPath, model_flag("From `combo align train`.")]
    method: _Method = "grow-diag-final-and"
    tokens: Annotated[bool, Flag("", "Start each line with the tokens: `source ||| target ||| links`.")] = (
        False
    )
    scores: Annotated[
        bool, Flag("", "End each line with `||| forward backward`: log-probabilities per word.")
    ] = False
    jobs: Jobs = 1


@dataclass(frozen=True)
class Symmetrize(Options):
    forward: Annotated[
        AnyPath, Flag("FORWARD", "Links with at most one for each target word.", positional=True)
    ]
    backward: Annotated[AnyPath, Flag("BACKWARD", "Those of the other direction.", positional=True)]
    _: KW_ONLY
    method: _Method = "grow-diag-final-and"
    swap_backward: Annotated[bool, Flag("", "BACKWARD gives the target position first.")] = False
    encoding: Encoding = None
    first: First = None

    needs = [
        Needs("swap_backward", lambda options: options.method != "forward", "on the forward links alone"),
    ]


@dataclass(frozen=True)
class Evaluate(Options):
    links: Annotated[
        AnyPath, Flag("LINKS", "The links to measure, or - for standard input.", positional=True)
    ]
    reference: Annotated[AnyPath, Flag("FILE", "The right links: i-j sure, i?j possible.", "-r --reference")]
    _: KW_ONLY
    encoding: Encoding = None
    first: First = None
