"""`combo qe`."""

import json
import sys
from typing import Annotated

import combo
from combo.api.console import printer
from combo.cli.commands import Json, Keywords, Output
from combo.options.declaring import Flag
from combo.options.estimating import (
    CalibrateEstimator,
    Estimate,
    EvaluateEstimator,
    FilterPairs,
    TextFiles,
    TrainEstimator,
)
from combo.options.shared import ModelFolder, output_flag


def train(output: ModelFolder, options: Annotated[Keywords, TrainEstimator], files: TextFiles) -> None:
    """Learn to estimate quality from scores, times, rankings, post-edits or word tags.

    Examples:
      combo qe train -s source.txt -t mt.txt --scores scores.txt -o estimator
      combo qe train -i jobs.csv --scores seconds --kind time -o estimator
    """
    from combo.api.estimating import train_and_save

    with printer(None) as show:
        show(train_and_save(files, output, **options).summary)


def predict(
    options: Annotated[Keywords, Estimate],
    files: TextFiles,
    output: Output = None,
    format: Annotated[
        str | None,
        Flag(
            "FORMAT",
            "text: the score. tsv, csv, jsonl: with interval and reasons. tags, gap-tags: OK or BAD.",
        ),
    ] = None,
    worst: Annotated[
        int | None,
        Flag(
            "N", "List only the N segments of highest risk, in that order, as tsv.", least=1, usage_error=True
        ),
    ] = None,
) -> None:
    """Print the estimated quality of each translation.

    Examples:
      combo qe predict -m estimator -s source.txt -t mt.txt --format tsv
      combo qe predict -s source.txt -t engines/a.txt --others engines --worst 20
    """
    from combo.api.estimating import write_estimated

    write_estimated(files, output, format, worst, **options)


def evaluate(
    options: Annotated[Keywords, EvaluateEstimator],
    files: TextFiles,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Measure an estimator against labels that it has not seen, and say how many segments can skip review.

    Example: combo qe evaluate -m estimator -s source.txt -t mt.txt --scores scores.txt --quality 80
    """
    with printer(output) as show:
        result = combo.evaluate_estimator(files, **options)
        show(json.dumps(result.to_dict(), indent=2) if as_json else result)


def calibrate(
    output: Annotated[str, output_flag("MODEL", "The folder to write; it may be the same.")],
    options: Annotated[Keywords, CalibrateEstimator],
    files: TextFiles,
) -> None:
    """Fit an estimator's intervals to other text or judges, from labels that it has not seen.

    Example: combo qe calibrate -m estimator -s source.txt -t mt.txt --scores scores.txt -o estimator
    """
    from combo.api.estimating import calibrate_and_save

    coverage = calibrate_and_save(files, output, **options)
    print(f"The 90% intervals held {coverage:.0%} of these labels, and are now fitted to them.")


def filter(options: Annotated[Keywords, FilterPairs]) -> None:
    """Drop the sentence pairs that are not translations of each other, or not text.

    Prints the rest as `source ||| target`, unchanged and in order. Models that are not given are learned from
    the pairs themselves.

    Example: combo qe filter -s crawl.de -t crawl.en --output-source clean.de --output-target clean.en
    """
    print(combo.filter_pairs(**options), file=sys.stderr)


COMMANDS = train, predict, evaluate, calibrate, filter
