"""The commands on systems' translations."""

import json
import sys
from typing import Annotated

import combo
from combo.api.console import printer
from combo.base.errors import IssuesFound
from combo.cli.commands import Json, Keywords, Output
from combo.options.combining import Combine, Describe, Evaluate, Tune
from combo.options.declaring import Flag
from combo.options.reading import OptionalSystemFiles, SystemFiles
from combo.options.shared import ModelFolder

_Format = Annotated[
    str | None,
    Flag("FORMAT", "text, moses, jsonl, csv, tsv or another plugin. Default: text; with --nbest, moses."),
]
_FailOn = Annotated[
    str | None,
    Flag("KIND,...", "Write the output, then exit with 3 if it has issues of these kinds, or of `any`."),
]


def combine(
    files: OptionalSystemFiles,
    options: Annotated[Keywords, Combine],
    output: Output = None,
    format: _Format = None,
    fail_on: _FailOn = None,
) -> None:
    """Make one translation out of several engines' output.

    Works as it is; a model from combo tune does better. Give the source with -s, so that copies of it and lost
    tags are caught.

    Example: combo combine deepl.txt google.txt llm.txt -s source.txt -o best.txt
    """
    from combo.api.combining import write_combined

    kinds = (fail_on or "").replace(",", " ").split()
    tally = write_combined(files, output, format, kinds, **options)
    if tally.flagged:
        print(tally, file=sys.stderr)
    if failed := tally.among(kinds):
        raise IssuesFound(f"the output is written, but has issues that --fail-on names: {', '.join(failed)}.")


def rerank(
    files: OptionalSystemFiles,
    options: Annotated[Keywords, Combine],
    output: Output = None,
    format: _Format = None,
    fail_on: _FailOn = None,
) -> None:
    """Choose a better hypothesis from n-best lists.

    With --weights alone, hypotheses are ranked by the weighted sum of their engine's features.

    Example: combo rerank test.nbest -m model --nbest 10
    """
    combine(files, options, output, format, fail_on)


def tune(files: OptionalSystemFiles, output: ModelFolder, options: Annotated[Keywords, Tune]) -> None:
    """Learn from references, or from human scores, how to combine these engines.

    Prints the cross-validated gain over the best engine, and what each engine contributes. If there is no gain,
    the model falls back on that engine.

    Example: combo tune dev/engines -s dev/source.txt -r dev/reference.txt -o model
    """
    from combo.api.tuning import tune_and_save

    with printer(None) as show:
        show(tune_and_save(files, output, **options).report)


def evaluate(
    files: SystemFiles, options: Annotated[Keywords, Evaluate], output: Output = None, as_json: Json = False
) -> None:
    """Score translations with BLEU, chrF and TER, as sacrebleu does, or with a judge.

    With --judge, no reference is needed.

    Example: combo evaluate engines best.txt -r reference.txt --oracle
    """
    with printer(output) as show:
        result = combo.evaluate(files, **options)
        show(json.dumps(result.to_dict(), indent=2, ensure_ascii=False) if as_json else result)


def features(
    files: SystemFiles,
    options: Annotated[Keywords, Describe],
    output: Output = None,
    format: Annotated[str | None, Flag("FORMAT", "moses (the default), tsv, csv or jsonl.")] = None,
) -> None:
    """Write feature values for every hypothesis.

    Example: combo features engines -f agreement -f length --format tsv
    """
    from combo.api.featuring import write_features

    write_features(files, output, format, **options)
