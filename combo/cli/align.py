"""`combo align`."""

import json
import sys
from typing import Annotated

import combo
from combo.api.console import printer
from combo.cli.commands import Json, Keywords, Output
from combo.options.align import Apply, Evaluate, Symmetrize, Train


def train(options: Annotated[Keywords, Train]) -> None:
    """Learn a word alignment model, in both directions, from sentence pairs.

    Example: combo align train -s corpus.de -t corpus.en -o de-en
    """
    aligner, pairs, used = combo.align.train(**options)
    print(f"Trained {aligner} on {used:,} of {pairs:,} pairs, into {options['output']}.", file=sys.stderr)


def apply(options: Annotated[Keywords, Apply], output: Output = None) -> None:
    """Print a line of i-j links for each pair: source token i and target token j, counted from 0.

    Example: combo align apply -m de-en -s new.de -t new.en --tokens
    """
    combo.align.apply(**options).write(output)


def symmetrize(options: Annotated[Keywords, Symmetrize], output: Output = None) -> None:
    """Merge the links of two directions, from any aligner.

    Example: combo align symmetrize forward.links backward.links --method grow-diag
    """
    combo.align.symmetrize(**options).write(output)


def evaluate(options: Annotated[Keywords, Evaluate], output: Output = None, as_json: Json = False) -> None:
    """Print precision, recall and alignment error rate (AER), in percent.

    Example: combo align evaluate test.links -r test.gold
    """
    accuracy = combo.align.evaluate(**options)
    plain = "precision {:.2f}  recall {:.2f}  AER {:.2f}".format(*accuracy)
    with printer(output) as show:
        show(json.dumps(accuracy._asdict()) if as_json else plain)


COMMANDS = train, apply, symmetrize, evaluate
