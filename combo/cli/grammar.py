"""`combo grammar`."""

import json
import sys
from typing import Annotated

import combo
from combo.api.console import printer
from combo.base.errors import warn
from combo.cli.commands import Json, Keywords, Output
from combo.cli.engines import with_references
from combo.options.declaring import Flag
from combo.options.grammar import Coarsen, Convert, Draw, Filter, Grammar, Select

_TOP = 10


def stats(
    options: Annotated[Keywords, Grammar],
    top: Annotated[
        int, Flag("N", "How many labels and patterns to list. JSON has them all.", least=0, usage_error=True)
    ] = _TOP,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Count a grammar's rules by kind, gaps, label and pattern.

    Example: combo grammar stats de-en
    """
    if as_json and top != _TOP:
        warn("--top has no effect with --json, which lists them all.")
    summary = combo.grammar.stats(**options)
    with printer(output) as show:
        show(json.dumps(summary.as_json(), ensure_ascii=False) if as_json else summary.describe(top))


def coarsen(options: Annotated[Keywords, Coarsen]) -> None:
    """Merge the labels that behave alike, and the rules that then become the same.

    Example: combo grammar coarsen de-en --labels 50 --dev-source dev.de --dev-target dev.en -o de-en-50
    """
    print(combo.grammar.coarsen(**with_references(options)), file=sys.stderr)


def filter(options: Annotated[Keywords, Filter]) -> None:
    """Keep the rules that fit a text, are frequent, or have certain patterns.

    Example: combo grammar filter de-en --text test.de --top 10000 -o de-en-small
    """
    print(combo.grammar.filter(**with_references(options)), file=sys.stderr)


def convert(options: Annotated[Keywords, Convert]) -> None:
    """Write a grammar as text for Joshua or cdec.

    Example: combo grammar convert de-en --to joshua -o grammar.gz
    """
    print(combo.grammar.convert(**options), file=sys.stderr)


def select(options: Annotated[Keywords, Select]) -> None:
    """Choose further training pairs for the rare source words that they have.

    Example: combo grammar select --known train.de -s crawl.de -t crawl.en -o chosen.txt
    """
    print(combo.grammar.select(**options), file=sys.stderr)


def draw(options: Annotated[Keywords, Draw], output: Output = None) -> None:
    """Draw the tree of rules that translates a sentence.

    Example: combo grammar draw -m de-en "ein hund läuft ." -o tree.svg
    """
    options["format"] = combo.grammar.picture_format(options.get("format"), output)
    picture = combo.grammar.draw(**options)
    with printer(output) as show:
        show(picture, end="")


COMMANDS = stats, coarsen, filter, convert, select, draw
