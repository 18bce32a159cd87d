"""Options that several commands share, other than those for reading."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated

import typer

from combo.errors import ComboError, unknown

Features = Annotated[
    list[str] | None,
    typer.Option(
        "-f", "--feature", metavar="SPEC", help="Add a feature: name or name:key=value,key=value. Repeatable."
    ),
]
Decoders = Annotated[
    list[str] | None,
    typer.Option("--decoder", metavar="SPEC", help="Add a decoder, which makes more hypotheses."),
]
LanguageModels = Annotated[
    list[str] | None,
    typer.Option(
        "--lm",
        metavar="FILE",
        help="A language model: ARPA, kenlm binary or a folder from combo lm. Repeatable.",
    ),
]
SystemWeights = Annotated[
    list[str] | None,
    typer.Option(
        "--system-weight", metavar="NAME=W", help="How much a system's vote counts. Default: 1 each."
    ),
]
Language = Annotated[
    str | None,
    typer.Option(
        "-l", "--language", metavar="LANG", help="The target language. Default: its script is detected."
    ),
]
Tokenize = Annotated[
    str | None,
    typer.Option(
        "--tokenize",
        metavar="NAME",
        help="BLEU's tokeniser: 13a, zh, char, intl or none. Default: by script.",
    ),
]
Nbest = Annotated[
    int | None, typer.Option("--nbest", metavar="N", min=1, help="Write the N best of each segment.")
]
Jobs = Annotated[
    int | None,
    typer.Option("-j", "--jobs", metavar="N", help="Workers. Default: all cores. Never changes a result."),
]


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
    suggested = (suffix[1:] for suffix in Path(output or "").suffixes[-2:] if suffix in (".jsonl", ".tsv"))
    return (given or next((name for name in suggested if name in known), default)).lower()
