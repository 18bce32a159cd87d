"""The options of training, tuning and exporting a statistical engine."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, TypeAlias

from combo.base.errors import ComboError
from combo.options.declaring import Flag, Options, several
from combo.options.idle import Needs
from combo.options.reading import Encoding, First, SourceLanguage
from combo.options.shared import (
    FILES,
    SEED_NEEDS,
    UNREAD_TREES,
    AnyPath,
    Jobs,
    LanguageModels,
    Metric,
    ModelFolder,
    Paths,
    Plugin,
    Plugins,
    Seed,
    Tuner,
    memory_flag,
    model_flag,
    output_flag,
)

Text: TypeAlias = AnyPath | Iterable[str]
"""A file, or a text for each segment."""

_TrainedModel = Annotated[AnyPath, model_flag("The folder that combo train wrote.")]
_Trees = Annotated[AnyPath | None, Flag("FILE", "Penn brackets or CoNLL-U.")]
_DevSource = Annotated[
    Text | None, Flag("FILE", "Text to tune on, which is not in the training text.", default=None)
]
_DevTarget = Annotated[
    Text | None, Flag("FILE", "Its translation. Repeat for several.", default=None, written=FILES)
]


@dataclass(frozen=True, kw_only=True)
class Training(Options):
    tokenized: Annotated[bool, Flag("", "Split at spaces only, now and when translating.")] = False
    source_trees: _Trees = None
    target_trees: _Trees = None
    aligners: Annotated[
        Plugins,
        Flag(
            "SPEC", "hmm (the default), diagonal or ibm1. Repeat to pool them.", "--aligner", plugin="aligner"
        ),
    ] = ()
    alignments: Annotated[Paths, Flag("FILE", "Your own links, as i-j. Repeat to pool them.")] = ()
    symmetrize: Annotated[str, Flag("METHOD", "How an aligner's two directions are joined.")] = (
        "grow-diag-final-and"
    )
    split_compounds: Annotated[
        bool,
        Flag(
            "", "Also read the source's compounds as their parts.", "--split-compounds/--no-split-compounds"
        ),
    ] = True
    reorder: Annotated[
        str | None,
        Flag(
            "LABELS",
            "Learn rules that reorder the source, over tags or classes.",
            choices=("tags", "classes"),
        ),
    ] = None
    order: Annotated[int, Flag("N", "Of the language model.")] = 4
    classes: Annotated[int, Flag("N", "Of the class model; 0 for none.", least=0)] = 200
    class_order: Annotated[int, Flag("N", "Of the class model.")] = 6
    lm: LanguageModels = ()
    max_length: Annotated[int, Flag("N", "Leave out pairs with more tokens.", least=1, most=1_000)] = 100
    memory: Annotated[int | str, memory_flag("2G")] = 2 << 30
    first: First = None
    encoding: Encoding = None
    jobs: Jobs = 1

    needs = [
        Needs("class_order", lambda options: options.classes, "with --classes 0"),
        Needs("symmetrize", lambda options: options.all_aligners, "on --alignments, without an --aligner"),
        Needs("aligners alignments symmetrize", "reads_links", "with a method that brings its own rules"),
        Needs("source_trees", "reads_source_trees", "on what this method learns"),
        Needs("target_trees", "reads_target_trees", "on what this method learns"),
    ]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alignments and not self.tokenized:
            raise ComboError(
                "--alignments count tokens, so they need text that is tokenised. Add --tokenized."
            )
        if self.reorder == "tags" and self.source_trees is None:
            raise ComboError(
                "--reorder tags reads the tags in --source-trees. Give those, or use --reorder classes."
            )

    @property
    def all_aligners(self) -> Sequence[Plugin]:
        return several(self.aligners or (None if self.alignments else "hmm"))


@dataclass(frozen=True, kw_only=True)
class Tuning(Options):
    metric: Metric = "bleu"
    tuner: Tuner = "risk"
    rounds: Annotated[int, Flag("N", "Of decoding. 0 leaves the weights as they start.", least=0)] = 8
    nbest: Annotated[int, Flag("N", "Translations of a sentence in each round.", least=2)] = 100
    seed: Seed = 0
    language: Annotated[
        str | None,
        Flag("LANG", "For METEOR, and to choose in a TMX file.", "-l --target-language --language"),
    ] = None


@dataclass(frozen=True, kw_only=True)
class TuningOnText(Tuning):
    dev_source: _DevSource = None
    dev_target: _DevTarget = None
    more_references: Iterable[Text] = ()
    dev_trees: Annotated[AnyPath | None, Flag("FILE", "Parses of --dev-source.")] = None
    pseudo_references: Annotated[
        Iterable[Text],
        Flag(
            "FILE", "Another engine's translation, as a further reference. Repeatable.", "--pseudo-reference"
        ),
    ] = ()
    encoding: Encoding = None
    jobs: Jobs = 1

    needs = [
        Needs("tuner nbest seed pseudo_references", lambda options: options.rounds, "with --rounds 0"),
        Needs("metric tuner nbest seed", lambda options: options.has_tuning_text, "without --dev-source"),
        SEED_NEEDS,
        Needs("language", "reads_language", "without a TMX file or a metric that takes it, such as METEOR"),
        Needs("dev_trees", "reads_trees", UNREAD_TREES),
    ]

    @property
    def has_tuning_text(self) -> bool:
        return self.dev_source is not None


@dataclass(frozen=True)
class Train(Training, TuningOnText):
    method: Annotated[
        str,
        Flag(
            "METHOD",
            "phrase, hiero, samt or tree; with options, as in phrase:per_source=50,sparse=true.",
            positional=True,
        ),
    ]
    source: Annotated[
        Text,
        Flag(
            "FILE",
            "The source side; or without -t, `source ||| target` lines, a table or TMX.",
            "-s --source",
        ),
    ]
    target: Annotated[Text | None, Flag("FILE", "The target side.", "-t --target")] = None
    _: KW_ONLY
    output: ModelFolder
    source_language: SourceLanguage = None

    needs = [Needs("source_language", "has_tmx", "where the pairs are not in a TMX file")]

    @property
    def has_tuning_text(self) -> bool:
        """Without any, some pairs are kept out of training."""
        return self.dev_source is not None or self.rounds > 0


@dataclass(frozen=True)
class _OfModel(Options):
    model: _TrainedModel


@dataclass(frozen=True)
class Retune(TuningOnText, _OfModel):
    dev_source: _DevSource = field()
    dev_target: _DevTarget = field()
    _: KW_ONLY
    output: ModelFolder


@dataclass(frozen=True)
class Export(_OfModel):
    _: KW_ONLY
    output: Annotated[AnyPath, output_flag("FOLDER", "A new or empty folder.")]
