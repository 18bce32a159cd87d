"""The options of quality estimation and filtering.

Python gives a list with an entry for each segment where the command line gives a file, or a column of a table.
"""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any

from combo.base.errors import ComboError
from combo.options.declaring import Flag, Options
from combo.options.idle import Needs
from combo.options.reading import Encoding, First, InputFormat, PairChoice, PerSource, Undo
from combo.options.shared import (
    FILES,
    SOURCE,
    AnyPath,
    Cache,
    Features,
    Jobs,
    Judges,
    Model,
    Plugins,
    Report,
    Seed,
    Tokenized,
    model_flag,
)

Numbers = Iterable[float | None]
_Parses = Iterable[str | None] | AnyPath

_Model = Annotated[Model | None, model_flag("From `combo qe train`. Without one, scores are uncalibrated.")]
_Scores = Annotated[Numbers | None, Flag("FILE", "A label for each translation; blank where unknown.")]
_Kind = Annotated[
    str | None,
    Flag("KIND", "What the labels are: score (higher is better), error (lower is), time or rank."),
]
_Level = Annotated[float, Flag("SHARE", "The share of labels that the intervals should cover.")]
_SourceLm = Annotated[AnyPath | None, Flag("FILE", "A language model of the source language.")]
_TargetLm = Annotated[AnyPath | None, Flag("FILE", "A language model of the target language.")]
_WordModel = Annotated[AnyPath | None, Flag("MODEL", "From `combo align train`.")]


@dataclass(frozen=True, kw_only=True)
class TextFiles(Options):
    """Stands for `translations` in a call, whose other lists are then files or columns too."""

    target: Annotated[str | None, Flag("FILE", "The translations, or an n-best list.", "-t --target")] = None
    table: Annotated[
        str | None,
        Flag("TABLE", "One CSV or TSV table. Options may then name its columns as FILE.", "-i --input"),
    ] = None
    encoding: Encoding = None
    input_format: InputFormat = None
    undo: Undo = ()
    first: First = None
    per_source: PerSource = None

    needs = [Needs("input_format", lambda files: not files.table, "on the table of --input")]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.table and self.per_source:
            raise ComboError("--per-source goes with a list given to -t, and not with -i.")


@dataclass(frozen=True)
class Texts(Options):
    translations: Iterable[Any] | TextFiles
    source: Annotated[Iterable[str], SOURCE]
    _: KW_ONLY
    token_scores: Annotated[
        Iterable[Iterable[float] | None] | None,
        Flag("FILE", "The engine's log-probability of each of its tokens."),
    ] = None
    others: Annotated[
        Mapping[str, Iterable[Any]] | None,
        Flag("FILE", "Other engines' translations, or a folder. Repeatable.", written=FILES),
    ] = None
    columns: Annotated[
        Mapping[str, Numbers] | None,
        Flag("FILE", "Your own features: columns of numbers. Repeatable.", written=FILES),
    ] = None
    subwords: Annotated[
        Iterable[str | Iterable[str] | None] | None,
        Flag("FILE", "The tokens of --token-scores, for better word tags."),
    ] = None
    source_trees: Annotated[_Parses | None, Flag("FILE", "The source as bracketed trees.")] = None
    source_parses: Annotated[_Parses | None, Flag("FILE", "The source's dependencies, in CoNLL-U.")] = None
    groups: Annotated[Iterable[Any] | None, Flag("FILE", "For ranks: the ranking that each row is of.")] = (
        None
    )
    jobs: Jobs = 1

    needs = [
        Needs("columns subwords source_trees source_parses", "has_model", "without --model"),
        Needs("subwords", "has_token_scores", "without --token-scores"),
        Needs("subwords", "tags_words", "where no words are tagged"),
        Needs("groups", "has_ranks", "where the labels are not ranks"),
    ]


@dataclass(frozen=True)
class LabelledTexts(Texts):
    scores: _Scores = None
    _: KW_ONLY
    post_edits: Annotated[
        Iterable[str | None] | None, Flag("FILE", "The corrected translations. They give HTER and word tags.")
    ] = None
    tags: Annotated[
        Iterable[Iterable[str] | None] | None,
        Flag("FILE", "OK or BAD for each word, or for gaps and words in turn."),
    ] = None

    needs = [
        Needs("post_edits tags", "reads_word_labels", "beside --scores here, since no words are tagged"),
    ]


@dataclass(frozen=True, kw_only=True)
class TrainEstimator(LabelledTexts):
    kind: _Kind = None
    regressors: Annotated[
        Plugins,
        Flag(
            "SPEC",
            "linear, trees, mlp, svr or encoder. Repeatable. Default: auto, a blend of the first four.",
            "--regressor",
            plugin="regressor",
        ),
    ] = ()
    features: Features = ()
    lm: _TargetLm = None
    source_lm: _SourceLm = None
    word_model: _WordModel = None
    seed: Seed = 0

    needs = [Needs("seed", "draws", "with the linear regressor, which draws nothing at random")]


@dataclass(frozen=True)
class Estimate(Texts):
    model: _Model = None
    _: KW_ONLY
    level: _Level = 0.9
    threshold: Annotated[float | None, Flag("SCORE", "Flag for review the segments with a worse score.")] = (
        None
    )
    judges: Judges = ()
    cache: Cache = True
    report: Report = None

    needs = [
        Needs("cache", lambda options: options.judges, "without --judge"),
        Needs("level", "has_model", "without --model"),
        Needs("level", "shows_intervals", "in this format, which has no intervals. Use tsv, csv or jsonl"),
        Needs(
            "threshold", "shows_review", "on this output, which flags no segments. The page of --report does"
        ),
    ]


@dataclass(frozen=True, kw_only=True)
class EvaluateEstimator(LabelledTexts):
    model: _Model = None
    kind: _Kind = None
    quality: Annotated[
        float | None, Flag("LABEL", "The label that needs no review. Default: the median.")
    ] = None
    precision: Annotated[float, Flag("SHARE", "The share of the skipped segments that must reach it.")] = 0.9
    level: _Level = 0.9

    needs = [Needs("level", "has_model", "without --model")]


@dataclass(frozen=True, kw_only=True)
class CalibrateEstimator(LabelledTexts):
    model: Annotated[Model, model_flag("From `combo qe train`.")]


@dataclass(frozen=True, kw_only=True)
class FilterPairs(PairChoice):
    deviations: Annotated[float, Flag("N", "Drop what is so many standard deviations below normal.")] = 2.5
    max_tokens: Annotated[int, Flag("N", "The most tokens on a side.")] = 250
    aligner: _WordModel = None
    source_lm: _SourceLm = None
    target_lm: _TargetLm = None
    dev_source: Annotated[AnyPath | None, Flag("FILE", "Clean pairs that show what is normal.")] = None
    dev_target: Annotated[AnyPath | None, Flag("FILE", "Their translations.")] = None
    sample: Annotated[int, Flag("N", "The most pairs to learn from.")] = 100_000
    tokenized: Tokenized = False
    jobs: Jobs = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.dev_source is None) != (self.dev_target is None):
            raise ComboError("give both --dev-source and --dev-target, or neither.")
