"""The options of the operations on systems' translations."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, TypeAlias

from combo.base.errors import ComboError
from combo.options.declaring import Flag, Options
from combo.options.idle import Needs
from combo.options.reading import Documents, SourceFile, SystemFiles
from combo.options.shared import (
    FILES,
    REFERENCES,
    SEED_NEEDS,
    SOURCE,
    TOKENIZE_NEEDS,
    UNREAD_TREES,
    AnyPath,
    Cache,
    Features,
    Jobs,
    Judges,
    Language,
    LanguageModels,
    Metric,
    Model,
    Plugin,
    Plugins,
    Report,
    Review,
    Search,
    Seed,
    Tokenize,
    Tuner,
    model_flag,
    weights_flag,
)

Systems: TypeAlias = Mapping[str, Iterable[Any]] | Iterable[Any] | SystemFiles
"""Each system's output by name, one system's output, or files from `combo.read`."""
Source = Annotated[Iterable[str] | None, SOURCE]
References = Annotated[Iterable[str] | Iterable[Iterable[str]] | None, REFERENCES]

_NBEST = Flag("N", "Write the N best of each segment.", default=None, least=1, usage_error=True)
_SystemWeights = Annotated[
    Mapping[str, float] | None,
    weights_flag("--system-weight", "How much a system's vote counts. Default: 1 each.", "deepl=2"),
]
_VOTES_NEED = Needs("system_weights", "has_rivals", "with only one system")


def _metric_list(given: Iterable[Plugin]) -> tuple[Plugin, ...]:
    """A text may name several, between commas. A comma before `key=` belongs to a metric's options."""
    lists = (re.split(r",(?!\s*[\w-]+=)", each) if isinstance(each, str) else [each] for each in given)
    return tuple(metric for each in lists for metric in each)


@dataclass(frozen=True, kw_only=True)
class Engines(Options):
    engines: Annotated[
        Mapping[str, Plugin] | None,
        Flag(
            "NAME=SPEC",
            "Translate the source with command:run=..., openai:url=... or transformers:model=... Repeatable. "
            "`combo plugins openai` shows an engine's options.",
            "--engine",
            written=FILES,
        ),
    ] = None
    cache: Cache = True

    needs = [
        Needs(
            "cache",
            lambda options: options.engines or getattr(options, "judges", ()),
            "without --engine or --judge",
        )
    ]


@dataclass(frozen=True, kw_only=True)
class Components(Options):
    """What is added to a method."""

    judges: Judges = ()
    lm: LanguageModels = ()
    features: Features = ()
    decoders: Annotated[
        Plugins, Flag("SPEC", "Add a decoder, which makes more hypotheses.", "--decoder", plugin="decoder")
    ] = ()
    system_weights: _SystemWeights = None
    language: Language = None

    needs = [_VOTES_NEED]


@dataclass(frozen=True)
class Combine(Components, Engines):
    systems: Systems | None = None
    source: Source = None
    _: KW_ONLY
    documents: Documents = None
    model: Annotated[Model | None, model_flag("What combo tune wrote.")] = None
    adapt: Annotated[
        bool, Flag("", "Use the model though a system is gone or new, and say what that assumes.")
    ] = False
    method: Annotated[
        Plugin | None,
        Flag(
            "NAME",
            "select (the default) or mbr choose sentences; units, confusion, flexible or a plugin splice them.",
        ),
    ] = None
    weights: Annotated[
        Mapping[str, float] | Sequence[float] | AnyPath | None,
        Flag("FILE", "Feature weights: moses.ini, 'name value' lines or JSON."),
    ] = None
    selector: Annotated[
        Plugin | None, Flag("SPEC", "How to rank, such as mbr:utility=bleu.", plugin="selector")
    ] = None
    pseudo_references: Annotated[
        Iterable[Any] | AnyPath | None,
        Flag("FILE", "Lists that MBR and consensus take as references, in place of the candidates."),
    ] = None
    nbest: Annotated[int, _NBEST] = 0
    diversity: Annotated[
        float,
        Flag(
            "W", "Make the --nbest differ from each other, at a cost in score. Try 0.1.", least=0, most=1000
        ),
    ] = 0.0
    independent: Annotated[
        bool,
        Flag(
            "", "Choose each segment on its own, with no regard to the quotes, address and terms of the rest."
        ),
    ] = False
    references: References = None
    review: Review = None
    report: Report = None
    jobs: Jobs = 1

    needs = [
        Needs(
            "references",
            "reads_references",
            "nothing is scored against {} without --report or the oracle selector. To learn from references, tune.",
        ),
        Needs("diversity", lambda options: options.nbest > 1, "without an --nbest of 2 or more"),
        Needs("adapt", lambda options: options.model is not None, "without a model"),
        Needs("method weights selector", "has_choice", "where no segment has more than one hypothesis"),
        Needs("weights", "ranks_by_features", "on the choice of the oracle selector"),
    ]


@dataclass(frozen=True)
class Tune(Components, Engines):
    systems: Systems | None = None
    references: References = None
    source: Source = None
    _: KW_ONLY
    documents: Documents = None
    scores: Annotated[
        Mapping[str, Iterable[float | None]] | AnyPath | None,
        Flag(
            "FOLDER",
            "Human scores, in place of references: a file for each system, a number or a blank on each "
            "line. Higher is better. Or an MQM table.",
        ),
    ] = None
    reviewed: Annotated[
        Any,
        Flag(
            "FILE",
            "Reviewed segments, in place of references: the CSV from a report, or a table with ids or sources "
            "and the final texts. Repeatable.",
            written=FILES,
        ),
    ] = ()
    method: Annotated[
        Plugin,
        Flag(
            "NAME",
            "select, mbr, units, confusion, flexible or a plugin; auto tries those safe in the language.",
        ),
    ] = "auto"
    metric: Metric = "bleu"
    tokenize: Tokenize = None
    tuner: Tuner = "risk"
    rounds: Annotated[int, Flag("N", "The most times to decode.", least=1)] = 3
    seed: Seed = 0
    report: Report = None
    jobs: Jobs = 1

    needs = [
        SEED_NEEDS,
        TOKENIZE_NEEDS,
        Needs(
            "rounds", "decodes", "without a method that splices or --decoder, since the lists never change"
        ),
        Needs("references", "reads_references", "tuning aims at what people said, and not at {} too."),
    ]

    def __post_init__(self) -> None:
        super().__post_init__()
        aims = {"--scores": self.scores is not None, "--reviewed": self.is_reviewed}
        given = [
            flag for flag, is_given in {**aims, "--metric": self.metric != Tune.metric}.items() if is_given
        ]
        if len(given) > 1:
            raise ComboError(f"{given[0]} takes the place of {given[1]}. Give one of them.")

    @property
    def is_reviewed(self) -> bool:
        return self.reviewed is not None and not (
            isinstance(self.reviewed, tuple | list) and not self.reviewed
        )


@dataclass(frozen=True)
class Evaluate(Options):
    systems: Systems
    references: References = None
    _: KW_ONLY
    source: Source = None
    metrics: Annotated[
        Plugins,
        Flag(
            "SPEC",
            "bleu, chrf, ter, chrf++, spbleu, meteor or another plugin. Repeatable. Default: the first three.",
            "--metric",
            default=None,
            plugin="metric",
            normalize=_metric_list,
        ),
    ] = ("bleu", "chrf", "ter")
    judges: Judges = ()
    by: Annotated[
        str | None,
        Flag(
            "UNIT", "Also score each segment, document or domain.", choices=("segment", "document", "domain")
        ),
    ] = None
    documents: Documents = None
    lowercase: Annotated[bool, Flag("", "Score without regard to case.")] = False
    baseline: Annotated[
        str | None, Flag("NAME", "Test significance against this system. Default: the best.")
    ] = None
    oracle: Annotated[bool, Flag("", "Add the best that choosing among them could do.")] = False
    skip_blank_references: Annotated[
        bool, Flag("", "Leave out blank references, and the segments that have no other.")
    ] = False
    language: Language = None
    tokenize: Tokenize = None
    cache: Cache = True
    report: Report = None
    jobs: Jobs = 1

    needs = [
        TOKENIZE_NEEDS,
        Needs("cache", "has_judges", "without a judge"),
        Needs("lowercase", "heeds_case", "on judges, or on metrics that ignore case already"),
        Needs("skip_blank_references", "has_references", "without references"),
        Needs("baseline", "has_rivals", "with only one system"),
        Needs("language", "reads_language", "with these metrics, which are the same in every language"),
        Needs("source", "reads_source", "no metric reads {}, and only --report shows it."),
    ]


@dataclass(frozen=True)
class Describe(Options):
    """Of `features`."""

    systems: Systems
    features: Features = ()
    source: Source = None
    _: KW_ONLY
    lm: LanguageModels = ()
    system_weights: _SystemWeights = None
    language: Language = None
    jobs: Jobs = 1

    needs = [_VOTES_NEED]


@dataclass(frozen=True)
class Translate(Engines):
    source: Iterable[str] | SourceFile
    _: KW_ONLY
    model: Annotated[
        AnyPath | None, model_flag("A folder from combo train, a moses.ini or a joshua.config.")
    ] = None
    nbest: Annotated[int | None, _NBEST] = None
    source_trees: Annotated[
        AnyPath | None, Flag("FILE", "Parses of the input, for a model that uses them.")
    ] = None
    search: Search = None
    weights: Annotated[
        Mapping[str, float] | None, weights_flag("--weight", "In place of the model's. Repeatable.", "lm=0.3")
    ] = None
    jobs: Jobs = 1

    needs = [
        Needs(
            "jobs", lambda options: options.model, "on engines. Their own options say how much runs at once"
        ),
        Needs("source_trees", "reads_trees", UNREAD_TREES),
    ]

    def __post_init__(self) -> None:
        super().__post_init__()
        if bool(self.engines) == bool(self.model):
            raise ComboError(
                "name either engines with --engine, or else a model with -m. `combo plugins decoders` lists them."
            )
        if self.engines and (self.source_trees or self.search or self.weights):
            raise ComboError(
                "--source-trees, --search and --weight go with -m. An engine's options go in its spec."
            )
