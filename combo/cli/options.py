"""Options that several commands share, other than those for reading."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from combo.base.errors import ComboError, unknown, warn

_COMPRESSED = (".gz", ".bz2", ".xz")
_TELLING = ("jsonl", "csv", "tsv", "json", "xlsx", "xls", "docx", "pdf", "xml", "tmx", "xliff", "xlf")
"""Extensions that promise a format."""


def option(flags: str, metavar: str, help: str, **more: Any) -> Any:
    """One that takes a value. `flags` are its names, between spaces."""
    return typer.Option(*flags.split(), metavar=metavar, help=help, **more)


Features = Annotated[
    list[str] | None,
    option("-f --feature", "SPEC", "Add a feature: name or name:key=value,key=value. Repeatable."),
]
Decoders = Annotated[
    list[str] | None, option("--decoder", "SPEC", "Add a decoder, which makes more hypotheses.")
]
LanguageModels = Annotated[
    list[str] | None,
    option("--lm", "FILE", "A language model: ARPA, kenlm binary or a folder from combo lm. Repeatable."),
]
SystemWeights = Annotated[
    list[str] | None, option("--system-weight", "NAME=W", "How much a system's vote counts. Default: 1 each.")
]
Language = Annotated[
    str | None, option("-l --language", "LANG", "The target language. Default: its script is detected.")
]
Tokenize = Annotated[
    str | None,
    option("--tokenize", "NAME", "BLEU's tokeniser: 13a, zh, char, intl or none. Default: by script."),
]
Nbest = Annotated[int | None, option("--nbest", "N", "Write the N best of each segment.", min=1)]
Report = Annotated[str | None, option("--report", "FILE.html", "Also write a report to open in a browser.")]
Jobs = Annotated[int | None, option("-j --jobs", "N", "Workers. Default: all cores. Never changes a result.")]


def parse_system_weights(given: Sequence[str] | None) -> dict[str, float]:
    return parse_weights(given, "--system-weight", "deepl=2")


def parse_weights(given: Sequence[str] | None, flag: str, example: str) -> dict[str, float]:
    weights = {}
    for text in given or ():
        name, _, weight = text.rpartition("=")
        try:
            weights[name] = float(weight)
        except ValueError:
            raise ComboError(f"cannot read {flag} {text}. Write NAME=WEIGHT, as in {example}.") from None
    return weights


def output_format(given: str | None, output: str | None, default: str, known: Collection[str]) -> str:
    """The format asked for, or else the one that the output's name suggests."""
    if given is not None and given.lower() not in known:
        raise unknown("output format", given, known)
    suffixes = [suffix[1:].lower() for suffix in Path(output or "").suffixes if suffix not in _COMPRESSED]
    if given or not suffixes or suffixes[-1] not in _TELLING:
        return (given or default).lower()
    if suffixes[-1] in known:
        return suffixes[-1]
    warn(f"{output} is written as {default}, whatever its name. --format offers {', '.join(known)}.")
    return default
