"""What a user can say about how files are to be read."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated, Any, TypeAlias

from combo.base.errors import ComboError
from combo.base.limits import MAX_HYPOTHESES
from combo.options.declaring import Flag, Options
from combo.options.idle import Needs
from combo.options.shared import FILES, OUTPUT, REFERENCES, SOURCE, AnyPath, Paths, Plugin, output_flag

UNDO_STEPS = ("bpe", "sentencepiece", "tokenization", "lowercase")


def _undo_steps(given: Iterable[str]) -> tuple[str, ...]:
    return tuple(" ".join(given).lower().replace("tokenisation", "tokenization").replace(",", " ").split())


def _column_names(given: Sequence[str]) -> tuple[str, ...]:
    """One text holds them all, between commas."""
    if len(given) != 1:
        return tuple(given)
    return tuple(name.strip() for name in given[0].split(",") if name.strip())


def _format_name(given: Plugin) -> Plugin:
    return given.lower() if isinstance(given, str) and ":" not in given else given


Encoding = Annotated[str | None, Flag("NAME", "The encoding of files that are not Unicode, such as cp1252.")]
First = Annotated[int | None, Flag("N", "Use only the first N segments of every input.", least=1)]
PerSource = Annotated[
    int | None,
    Flag(
        "N", "The hypotheses for each source in n-best lists that have no ids.", least=1, most=MAX_HYPOTHESES
    ),
]
InputFormat = Annotated[
    Plugin | None,
    Flag(
        "FORMAT",
        "Of the translations or lattices; `combo plugins formats` lists them. Default: detected.",
        plugin="format",
        normalize=_format_name,
    ),
]
Undo = Annotated[
    Sequence[str],
    Flag(
        "STEPS",
        f"Restore plain text from any of: {','.join(UNDO_STEPS)}.",
        choices=UNDO_STEPS,
        normalize=_undo_steps,
    ),
]
Symbols = Annotated[
    AnyPath | None, Flag("FILE", "The word table of OpenFst or Kaldi lattices, such as words.txt.")
]
DOCUMENTS = Flag("FILE", "A line for each segment: its document, and optionally a tab and its domain.")
Documents: TypeAlias = Iterable[str | tuple[str | None, str | None] | None] | None
"""In memory: for each segment, its document, or that and its domain."""
SourceLanguage = Annotated[str | None, Flag("LANG", "To choose in a TMX file.")]


@dataclass(frozen=True)
class ReadOptions(Options):
    encoding: Encoding = None
    _: KW_ONLY
    input_format: InputFormat = None
    undo: Undo = ()
    first: First = None
    first_id: Annotated[
        int | None, Flag("N", "The id that n-best lists give to the first segment.", least=0)
    ] = None
    per_source: PerSource = None
    source_column: Annotated[str | None, Flag("NAME", "The column or JSON key that holds the source.")] = None
    reference_columns: Annotated[
        Sequence[str], Flag("NAME", "A column or JSON key that holds a reference.", "--reference-column")
    ] = ()
    ignore_columns: Annotated[
        Sequence[str], Flag("NAME", "A column or JSON key to leave out.", "--ignore-column")
    ] = ()
    header: Annotated[
        Sequence[str],
        Flag(
            "A,B,...",
            "Column names for a table that has no header row.",
            repeatable=False,
            normalize=_column_names,
        ),
    ] = ()
    lattice_nbest: Annotated[
        int,
        Flag("N", "How many paths of a lattice make its system's n-best list.", least=1, most=MAX_HYPOTHESES),
    ] = 100
    symbols: Symbols = None
    documents: Annotated[AnyPath | None, DOCUMENTS] = None

    needs = [
        Needs(
            "source_column reference_columns ignore_columns",
            "has_columns",
            "where no file is read as a table or JSONL",
        ),
        Needs("header", "has_table", "where no file is read as a table. Name its format with --input-format"),
        Needs("first_id", "has_ids", "where no file is an n-best list with ids"),
        Needs("lattice_nbest", "has_paths", "where no lattice is read as an n-best list"),
        Needs(
            "symbols", "has_symbols", "where no file is an OpenFst or Kaldi lattice whose words are numbers"
        ),
        Needs(
            "undo per_source documents",
            "has_translations",
            "where no file is read as a system's translations",
        ),
        Needs(
            "encoding input_format undo first first_id per_source source_column reference_columns "
            "ignore_columns header lattice_nbest symbols",
            "has_files",
            "on systems that are in memory, or that combo.read has opened",
        ),
    ]


_SYSTEMS = Flag(
    "SYSTEM",
    "A file, name=file, a folder whose files are each a system, or - for standard input.",
    positional=True,
    written=FILES,
)


@dataclass(frozen=True)
class _Systems(Options):
    systems: Annotated[Paths, _SYSTEMS]


@dataclass(frozen=True)
class SystemFiles(ReadOptions, _Systems):
    """Stands for `systems` in a call, whose source and references are then files too."""


@dataclass(frozen=True)
class OptionalSystemFiles(SystemFiles):
    """Where engines may be the only systems."""

    systems: Annotated[Paths, _SYSTEMS] = ()


@dataclass(frozen=True, kw_only=True)
class SourceFile(ReadOptions):
    path: Annotated[
        str, Flag("INPUT", "The text to translate. Default: standard input.", positional=True)
    ] = "-"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.per_source is not None:
            raise ComboError("--per-source is for reading n-best lists. To write them, use --nbest.")


@dataclass(frozen=True, kw_only=True)
class Read(SystemFiles):
    source: Annotated[AnyPath | None, SOURCE] = None
    references: Annotated[Paths, REFERENCES] = ()


@dataclass(frozen=True, kw_only=True)
class Convert(Read):
    """The systems may also be in memory, as for `combine`, and the texts and documents beside them are then lists."""

    systems: Annotated[Any, _SYSTEMS] = field(kw_only=False)
    source: Annotated[Any, SOURCE] = None
    references: Annotated[Any, REFERENCES] = None
    documents: Annotated[Any, DOCUMENTS] = None
    to: Annotated[
        Plugin, Flag("FORMAT", "`combo plugins formats` lists them.", plugin="format", normalize=_format_name)
    ]
    output: Annotated[AnyPath | None, OUTPUT] = None
    flat: Annotated[
        bool,
        Flag("", "With text or jsonl: a line for each hypothesis, with its source, for outside scorers."),
    ] = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.flat and self.to not in ("text", "jsonl"):
            raise ComboError("--flat writes parallel files or JSON lines. Use --to text or --to jsonl.")


@dataclass(frozen=True)
class PairFiles(Options):
    source: Annotated[AnyPath | None, Flag("FILE", "The source sentences.", "-s --source")] = None
    target: Annotated[AnyPath | None, Flag("FILE", "Their translations.", "-t --target")] = None
    _: KW_ONLY
    input: Annotated[
        AnyPath | None, Flag("FILE", "Both sides: `source ||| target` lines, a table or TMX.", "-i --input")
    ] = None
    source_language: SourceLanguage = None
    target_language: SourceLanguage = None
    encoding: Encoding = None
    first: First = None

    needs = [Needs("source_language target_language", "has_tmx", "where the pairs are not in a TMX file")]

    def __post_init__(self) -> None:
        super().__post_init__()
        given = [bool(file) for file in (self.source, self.target, self.input)]
        if given not in ([True, True, False], [False, False, True]):
            raise ComboError("give the pairs either as two files, -s SOURCE -t TARGET, or as one, -i FILE.")


@dataclass(frozen=True, kw_only=True)
class PairChoice(PairFiles):
    """For the operations that keep some pairs and drop the others."""

    output: Annotated[
        AnyPath | None, output_flag("OUT", "Write the kept pairs here, not to standard output.")
    ] = None
    output_source: Annotated[AnyPath | None, Flag("FILE", "Write the kept sources here.", is_output=True)] = (
        None
    )
    output_target: Annotated[AnyPath | None, Flag("FILE", "Write the kept targets here.", is_output=True)] = (
        None
    )
    dropped: Annotated[
        AnyPath | None, Flag("FILE", "A TSV of the dropped pairs, with reasons.", is_output=True)
    ] = None
