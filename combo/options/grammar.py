"""The options of `combo grammar`."""

from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from combo.options.declaring import Flag, Options
from combo.options.idle import Needs
from combo.options.reading import Encoding, PairChoice
from combo.options.shared import OUTPUT, AnyPath, Names, Paths, Search, Tokenized, model_flag, output_flag
from combo.options.training import TuningOnText


@dataclass(frozen=True)
class Grammar(Options):
    grammar: Annotated[
        AnyPath, Flag("GRAMMAR", "A model of hiero, samt or tree; or a text grammar.", positional=True)
    ]
    _: KW_ONLY
    notation: Annotated[
        str | None, Flag("NAME", "A text grammar's: joshua, cdec or xfer. Default: detected.")
    ] = None
    encoding: Encoding = None

    needs = [Needs("notation", "is_text", "on a model, whose grammar is not text")]


@dataclass(frozen=True, kw_only=True)
class Convert(Grammar):
    to: Annotated[str, Flag("NAME", "joshua or cdec.")]
    output: Annotated[AnyPath | None, OUTPUT]


@dataclass(frozen=True, kw_only=True)
class Rewriting(Grammar, TuningOnText):
    output: Annotated[
        AnyPath | None,
        output_flag("OUT", "The new model's folder, or a text file. Default: standard output.", default=None),
    ]
    to: Annotated[str | None, Flag("NAME", "Write text for joshua or cdec. Default: what was read.")] = None
    count: Annotated[str | None, Flag("FEATURE", "The feature that holds a text grammar's counts.")] = None

    needs = [
        Needs(
            "metric tuner rounds nbest seed", lambda options: options.has_tuning_text, "without --dev-source"
        ),
    ]


@dataclass(frozen=True, kw_only=True)
class Coarsen(Rewriting):
    labels: Annotated[int, Flag("N", "The most labels to leave.", least=1, usage_error=True)]
    keep: Annotated[Names, Flag("LABEL", "One not to merge. Repeatable.")] = ()


@dataclass(frozen=True, kw_only=True)
class Filter(Rewriting):
    text: Annotated[Paths, Flag("FILE", "Keep what can apply to this source text. Repeatable.")] = ()
    min_count: Annotated[float, Flag("N", "For rules with gaps.", least=0, usage_error=True)] = 0
    top: Annotated[
        int | None, Flag("N", "Keep the most frequent rules with gaps.", least=0, usage_error=True)
    ] = None
    top_lexicalised: Annotated[
        int | None, Flag("N", "The same, of those with words.", least=0, usage_error=True)
    ] = None
    top_abstract: Annotated[int | None, Flag("N", "And of those with none.", least=0, usage_error=True)] = (
        None
    )
    patterns: Annotated[
        Names,
        Flag("PATTERN", "Keep only such rules with gaps: 'X1 w -> w X1', or swaps. Repeatable.", "--pattern"),
    ] = ()
    drop_patterns: Annotated[Names, Flag("PATTERN", "Drop such rules. Repeatable.", "--drop-pattern")] = ()
    rare_labels: Annotated[
        float, Flag("SHARE", "Drop each right-hand side's rarest labels.", least=0, most=1, usage_error=True)
    ] = 0

    needs = [Needs("count", "reads_counts", "without --min-count, --rare-labels or a limit such as --top")]


@dataclass(frozen=True, kw_only=True)
class Select(PairChoice):
    known: Annotated[AnyPath, Flag("FILE", "The source side of the training text that you have.")]
    enough: Annotated[int, Flag("N", "A word seen so often is not rare.", least=1, usage_error=True)] = 20
    max_tokens: Annotated[int, Flag("N", "The longest source to choose.", least=1, usage_error=True)] = 50
    tokenized: Tokenized = False


@dataclass(frozen=True)
class Draw(Options):
    sentence: Annotated[str, Flag("SENTENCE", "The sentence to translate.", positional=True)]
    _: KW_ONLY
    model: Annotated[AnyPath, model_flag("A grammar's folder, a joshua.config or a .xfer file.")]
    rank: Annotated[
        int, Flag("N", "Draw the Nth best translation.", least=1, most=10_000, usage_error=True)
    ] = 1
    format: Annotated[str, Flag("FORMAT", "svg, dot or brackets. Default: svg.", default=None)] = "svg"
    search: Search = None
