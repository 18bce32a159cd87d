"""The commands that translate from the source, and that make engines which do."""

import sys
from typing import Annotated

import combo
from combo.cli.commands import Keywords, Output
from combo.options.combining import Translate
from combo.options.declaring import Flag
from combo.options.reading import SourceFile
from combo.options.training import Export, Retune, Train

_Format = Annotated[
    str | None,
    Flag(
        "FORMAT",
        "text, moses, jsonl or another plugin. Default: text; with --nbest, moses. With a "
        "phrase-based model, a lattice format such as plf or openfst gives the search's lattice.",
    ),
]


def translate(
    source: SourceFile, options: Annotated[Keywords, Translate], output: Output = None, format: _Format = None
) -> None:
    """Translate a text or lattices with a statistical model, or a text with outside engines.

    Several engines write a folder with a file for each, or one JSONL file. Their replies are cached, so a run
    that was interrupted goes on where it stopped.

    Example: combo translate -m de-en source.txt -o result.txt
    """
    from combo.api.translating import write_translated

    write_translated(source, output, format, **options)


def train(options: Annotated[Keywords, Train]) -> None:
    """Train and tune a statistical engine on parallel text.

    Without --dev-source, one pair in twenty, and at most 1,000, is kept out of training to tune on.
    `combo plugins phrase` lists a method's options.

    Example: combo train phrase -s train.de -t train.en --dev-source dev.de --dev-target dev.en -o de-en
    """
    trained = combo.train(**with_references(options))
    print(f"{trained}\nTranslate with: combo translate -m {options['output']} FILE", file=sys.stderr)


def retune(options: Annotated[Keywords, Retune]) -> None:
    """Tune a trained engine again, on other text or to another metric.

    Example: combo retune -m de-en --dev-source legal.de --dev-target legal.en -o de-en-legal
    """
    print(combo.retune(**with_references(options)), file=sys.stderr)


def export(options: Annotated[Keywords, Export]) -> None:
    """Write a phrase-based engine as a Moses model with text tables.

    Example: combo export -m de-en -o de-en-moses
    """
    combo.export(**options)


def with_references(options: Keywords) -> Keywords:
    """A repeated --dev-target gives `more_references`."""
    first, *more = options.get("dev_target") or [None]
    return {**options, "dev_target": first, "more_references": more}
