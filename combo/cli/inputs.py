"""The arguments and options with which every command reads its input.

@reading
def evaluate(systems: Systems, source: Source = None, references: References = None, *, read: Read) -> None:
    corpus = read(systems, source, references)
"""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from combo.cli.options import option

if TYPE_CHECKING:
    from combo.core.corpus import Corpus
    from combo.flow.engines.planned import Planned
    from combo.options.reading import ReadOptions

Command = Callable[..., None]

_SYSTEM_HELP = "A file, name=file, a folder whose files are each a system, or - for standard input."

Systems = Annotated[list[str], typer.Argument(metavar="SYSTEM", help=_SYSTEM_HELP, show_default=False)]
OptionalSystems = Annotated[
    list[str] | None, typer.Argument(metavar="SYSTEM", help=_SYSTEM_HELP, show_default=False)
]
Source = Annotated[str | None, option("-s --source", "FILE", "The text that was translated.")]
References = Annotated[
    list[str] | None, option("-r --reference", "FILE", "A reference translation. Repeat for several.")
]
Output = Annotated[str | None, option("-o --output", "OUT", "Write here, not to standard output.")]
Encoding = Annotated[
    str | None, option("--encoding", "NAME", "The encoding of files that are not Unicode, such as cp1252.")
]
Symbols = Annotated[
    str | None, option("--symbols", "FILE", "The word table of OpenFst or Kaldi lattices, such as words.txt.")
]


@dataclass(frozen=True)
class Read:
    """Reads a command's input as its options say."""

    options: "ReadOptions"

    def __call__(
        self, systems: Sequence[str], source: str | None = None, references: Sequence[str] | None = None
    ) -> "Corpus":
        from combo.io.formats.corpus_reader import read_corpus

        return read_corpus(systems, source, references or (), self.options)


@dataclass(frozen=True)
class Engines:
    """The engines that a command is to run."""

    specs: Sequence[str]
    cache: bool | str

    def plan(
        self,
        read: Read,
        systems: Sequence[str] | None,
        source: str | None,
        references: Sequence[str] | None = None,
        nbest: int | None = None,
    ) -> "Planned":
        """The input, which will have a further system for each engine."""
        from combo.flow.engines.planned import Planned

        if not self.specs:
            return Planned(read(systems or (), source, references))
        from combo.flow.engines.files import read_as_written
        from combo.flow.engines.naming import make_engines, name_engines

        engines = make_engines(name_engines(self.specs), nbest)
        corpus = read_as_written(systems or (), source, references or (), read.options)
        return Planned(corpus, engines, self.cache, read.options.undo)

    def run(
        self, read: Read, systems: Sequence[str] | None, source: str | None, nbest: int | None = None
    ) -> "Corpus":
        return self.plan(read, systems, source, nbest=nbest).run()


def _read(
    encoding: Encoding = None,
    input_format: Annotated[
        str | None,
        option(
            "--input-format",
            "FORMAT",
            "text, moses, marian, joshua, cdec, zmert, fairseq, jsonl, csv, tsv, xml or sgml; "
            "for lattices, plf, plf-prob, slf, openfst, kaldi or cn. Default: detected.",
        ),
    ] = None,
    undo: Annotated[
        list[str] | None,
        option(
            "--undo", "STEPS", "Restore plain text from any of: bpe,sentencepiece,tokenization,lowercase."
        ),
    ] = None,
    first: Annotated[
        int | None, option("--first", "N", "Use only the first N segments of every input.")
    ] = None,
    first_id: Annotated[
        int | None, option("--first-id", "N", "The id that n-best lists give to the first segment.")
    ] = None,
    source_column: Annotated[
        str | None, option("--source-column", "NAME", "The column or JSON key that holds the source.")
    ] = None,
    reference_column: Annotated[
        list[str] | None, option("--reference-column", "NAME", "A column or JSON key that holds a reference.")
    ] = None,
    ignore_column: Annotated[
        list[str] | None, option("--ignore-column", "NAME", "A column or JSON key to leave out.")
    ] = None,
    header: Annotated[
        str | None, option("--header", "A,B,...", "Column names for a table that has no header row.")
    ] = None,
    lattice_nbest: Annotated[
        int, option("--lattice-nbest", "N", "How many paths of a lattice make its system's n-best list.")
    ] = 100,
    symbols: Symbols = None,
) -> Read:
    from combo.options.reading import ReadOptions

    return Read(
        ReadOptions(
            encoding=encoding,
            input_format=input_format and input_format.lower(),
            undo=_items(",".join(undo or ()).lower().replace("tokenisation", "tokenization")),
            first=first,
            first_id=first_id,
            source_column=source_column,
            reference_columns=tuple(reference_column or ()),
            ignore_columns=tuple(ignore_column or ()),
            header=_items(header or ""),
            lattice_nbest=lattice_nbest,
            symbols=symbols,
        )
    )


def _engines(
    engine: Annotated[
        list[str] | None,
        option(
            "--engine",
            "NAME=SPEC",
            "Translate the source with command:run=..., openai:url=... or transformers:model=... Repeatable. "
            "`combo plugins openai` shows an engine's options.",
        ),
    ] = None,
    cache: Annotated[
        str | None,
        option("--cache", "FOLDER", "For the engines' replies. Default: $COMBO_CACHE or ~/.cache/combo."),
    ] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Neither reuse nor keep replies.")] = False,
) -> Engines:
    return Engines(engine or (), not no_cache and (cache or True))


def _items(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.split(",") if item.strip())


def supplying(name: str, make: Callable[..., Any]) -> Callable[[Command], Command]:
    """Give a command the parameters of `make` in place of its keyword parameter `name`, which gets the result."""
    added = inspect.signature(make).parameters

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_options(**arguments: Any) -> None:
            made = make(**{key: arguments.pop(key) for key in added})
            command(**arguments, **{name: made})

        own = inspect.signature(command, eval_str=True).parameters
        parameters = [
            parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
            for parameter in (*own.values(), *added.values())
            if parameter.name != name
        ]
        with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_options

    return decorate


reading = supplying("read", _read)
translating = supplying("engines", _engines)
