"""`combo qe`."""

from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import typer

from combo.cli.inputs import Encoding, Output, supplying
from combo.cli.options import Features, Jobs, Report, option, output_format
from combo.cli.qe_filter import filter_bitext

if TYPE_CHECKING:
    from combo.qe.dataset_reader import Inputs
else:
    Inputs = Any  # `supplying` evaluates the annotations, and the real class needs numpy

app = typer.Typer(help="Estimate the quality of translations without a reference.", no_args_is_help=True)


File: TypeAlias = str | None
Model = Annotated[
    str | None, option("-m --model", "MODEL", "From `combo qe train`. Without one, scores are uncalibrated.")
]
Scores = Annotated[File, option("--scores", "FILE", "A label for each translation; blank where unknown.")]
Kind = Annotated[
    str | None,
    option(
        "--kind", "KIND", "What the labels are: score (higher is better), error (lower is), time or rank."
    ),
]
PostEdits = Annotated[
    File, option("--post-edits", "FILE", "The corrected translations. They give HTER and word tags.")
]
Tags = Annotated[File, option("--tags", "FILE", "OK or BAD for each word, or for gaps and words in turn.")]
Level = Annotated[float, option("--level", "SHARE", "The share of labels that the intervals should cover.")]


def _inputs(
    source: Annotated[File, option("-s --source", "FILE", "The text that was translated.")] = None,
    target: Annotated[File, option("-t --target", "FILE", "The translations, or an n-best list.")] = None,
    table: Annotated[
        File,
        option("-i --input", "TABLE", "One CSV or TSV table. Options may then name its columns as FILE."),
    ] = None,
    token_scores: Annotated[
        File, option("--token-scores", "FILE", "The engine's log-probability of each of its tokens.")
    ] = None,
    subwords: Annotated[File, option("--subwords", "FILE", "Those tokens, for better word tags.")] = None,
    others: Annotated[
        list[str] | None, option("--others", "FILE", "Other engines' translations, or a folder. Repeatable.")
    ] = None,
    columns: Annotated[
        list[str] | None, option("--columns", "FILE", "Your own features: columns of numbers. Repeatable.")
    ] = None,
    trees: Annotated[File, option("--source-trees", "FILE", "The source as bracketed trees.")] = None,
    parses: Annotated[
        File, option("--source-parses", "FILE", "The source's dependencies, in CoNLL-U.")
    ] = None,
    groups: Annotated[File, option("--groups", "FILE", "For ranks: the ranking that each row is of.")] = None,
    encoding: Encoding = None,
    input_format: Annotated[
        str | None,
        option("--input-format", "FORMAT", "Of -t and --others, as for combine. Default: detected."),
    ] = None,
    undo: Annotated[
        str, option("--undo", "STEPS", "Restore plain text from bpe or sentencepiece.", show_default=False)
    ] = "",
    first: Annotated[
        int | None, option("--first", "N", "Use only the first N segments of every input.")
    ] = None,
) -> Inputs:
    from combo.options.reading import ReadOptions
    from combo.qe import dataset_reader as reading

    steps = tuple(undo.lower().replace(",", " ").split())
    options = ReadOptions(encoding, input_format and input_format.lower(), steps, first)
    fields = {"token_scores": token_scores, "subwords": subwords, "group": groups}
    return reading.Inputs(table, source, target, others or (), columns or (), trees, parses, fields, options)


@app.command()
@supplying("inputs", _inputs)
def train(
    output: Annotated[str, option("-o --output", "MODEL", "The folder to write.")],
    scores: Scores = None,
    kind: Kind = None,
    post_edits: PostEdits = None,
    tags: Tags = None,
    regressor: Annotated[
        list[str] | None,
        option(
            "--regressor",
            "SPEC",
            "linear, trees, mlp, svr or encoder. Repeatable. Default: auto, a blend of the first four.",
        ),
    ] = None,
    feature: Features = None,
    lm: Annotated[File, option("--lm", "FILE", "A language model of the target language.")] = None,
    source_lm: Annotated[File, option("--source-lm", "FILE", "One of the source language.")] = None,
    word_model: Annotated[File, option("--word-model", "MODEL", "From `combo align train`.")] = None,
    seed: Annotated[int, option("--seed", "N", "For the regressors' random choices.")] = 0,
    jobs: Jobs = None,
    *,
    inputs: Inputs,
) -> None:
    """Learn to estimate quality from scores, times, rankings, post-edits or word tags.

    Examples:
      combo qe train -s source.txt -t mt.txt --scores scores.txt -o estimator
      combo qe train -i jobs.csv --scores seconds --kind time -o estimator
    """
    from combo.api.inputs import paths
    from combo.io.store import check_destination
    from combo.qe import estimator_training as training
    from combo.qe.dataset_reader import read_dataset

    check_destination(output)
    given = {"target_lm": lm, "source_lm": source_lm, "word_model": word_model}
    models = {name: paths(path)[0] for name, path in given.items() if path}
    data = read_dataset(inputs, label=scores, post_edit=post_edits, tags=tags)
    estimator = training.train(data, kind, regressor or (), feature or (), models, seed, jobs)
    estimator.save(output)
    typer.echo(estimator.summary)


@app.command()
@supplying("inputs", _inputs)
def predict(
    model: Model = None,
    format: Annotated[
        str | None,
        option(
            "--format",
            "FORMAT",
            "text: the score. tsv, csv, jsonl: with interval and reasons. tags, gap-tags: OK or BAD.",
        ),
    ] = None,
    threshold: Annotated[
        float | None, option("--threshold", "SCORE", "Flag for review the segments with a worse score.")
    ] = None,
    worst: Annotated[
        int | None, option("--worst", "N", "List only the N worst segments, the worst first, as tsv.", min=1)
    ] = None,
    level: Level = 0.9,
    output: Output = None,
    report: Report = None,
    jobs: Jobs = None,
    *,
    inputs: Inputs,
) -> None:
    """Print the estimated quality of each translation.

    Examples:
      combo qe predict -m estimator -s source.txt -t mt.txt --format tsv
      combo qe predict -s source.txt -t engines/a.txt --others engines --worst 20
    """
    from combo.io.output import open_output
    from combo.qe import predicting
    from combo.qe.dataset_reader import read_dataset
    from combo.qe.estimate_writer import FORMATS, write_estimates
    from combo.qe.estimator import Estimator
    from combo.report.estimates import report_estimates

    format = output_format(format, output, "tsv" if worst else "text", FORMATS)
    estimator = Estimator.load(model) if model else None
    with open_output(output) as out:
        words = format != "text" or report is not None
        estimates = predicting.predict(read_dataset(inputs), estimator, level, words, jobs)
        if report is not None:
            estimates = report_estimates(report, estimates, estimator, level, threshold)
        write_estimates(estimates, out, format, estimator, threshold, worst)


@app.command()
@supplying("inputs", _inputs)
def evaluate(
    model: Model = None,
    scores: Scores = None,
    kind: Kind = None,
    post_edits: PostEdits = None,
    tags: Tags = None,
    quality: Annotated[
        float | None, option("--quality", "LABEL", "The label that needs no review. Default: the median.")
    ] = None,
    precision: Annotated[
        float, option("--precision", "SHARE", "The share of the skipped segments that must reach it.")
    ] = 0.9,
    level: Level = 0.9,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    output: Output = None,
    jobs: Jobs = None,
    *,
    inputs: Inputs,
) -> None:
    """Measure an estimator against labels that it has not seen, and say how many segments can skip review.

    Example: combo qe evaluate -m estimator -s source.txt -t mt.txt --scores scores.txt --quality 80
    """
    import json

    from combo.io.output import open_output
    from combo.qe import evaluating
    from combo.qe.dataset_reader import read_dataset
    from combo.qe.estimator import Estimator

    estimator = Estimator.load(model) if model else None
    with open_output(output) as out:
        data = read_dataset(inputs, label=scores, post_edit=post_edits, tags=tags)
        result = evaluating.evaluate(data, estimator, kind, quality, precision, level, jobs)
        print(json.dumps(result.to_dict(), indent=2) if as_json else result, file=out)


@app.command()
@supplying("inputs", _inputs)
def calibrate(
    model: Annotated[str, option("-m --model", "MODEL", "From `combo qe train`.")],
    output: Annotated[str, option("-o --output", "MODEL", "The folder to write; it may be the same.")],
    scores: Scores = None,
    post_edits: PostEdits = None,
    tags: Tags = None,
    jobs: Jobs = None,
    *,
    inputs: Inputs,
) -> None:
    """Fit an estimator's intervals to other text or judges, from labels that it has not seen.

    Example: combo qe calibrate -m estimator -s source.txt -t mt.txt --scores scores.txt -o estimator
    """
    from combo.io.store import check_destination
    from combo.qe import calibrating
    from combo.qe.dataset_reader import read_dataset
    from combo.qe.estimator import Estimator

    check_destination(output)
    estimator = Estimator.load(model)
    data = read_dataset(inputs, label=scores, post_edit=post_edits, tags=tags)
    calibrated, before = calibrating.calibrate(data, estimator, jobs)
    calibrated.save(output)
    typer.echo(f"The 90% intervals held {before:.0%} of these labels, and are now fitted to them.")


app.command("filter")(filter_bitext)
