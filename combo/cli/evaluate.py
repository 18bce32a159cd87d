"""`combo evaluate`."""

import json
from typing import Annotated

import typer

from combo.cli.inputs import Output, Read, References, Source, Systems, reading
from combo.cli.options import Jobs, Language, Report, Tokenize, option


@reading
def evaluate(
    systems: Systems,
    references: References = None,
    source: Source = None,
    baseline: Annotated[
        str | None, option("--baseline", "NAME", "Test significance against this system. Default: the best.")
    ] = None,
    oracle: Annotated[
        bool, typer.Option("--oracle", help="Add the best that choosing among them could do.")
    ] = False,
    metric: Annotated[
        list[str] | None,
        option("--metric", "NAME", "bleu, chrf, ter or meteor. Repeatable. Default: the first three."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Write JSON, with p-values.")] = False,
    output: Output = None,
    report: Report = None,
    language: Language = None,
    tokenize: Tokenize = None,
    jobs: Jobs = None,
    *,
    read: Read,
) -> None:
    """Score translations with BLEU, chrF and TER, as sacrebleu does.

    Example: combo evaluate engines best.txt -r reference.txt --oracle
    """
    from combo.api.evaluating import evaluate
    from combo.io.output import open_output

    with open_output(output) as out:
        result = evaluate(
            read(systems, source, references),
            metrics=",".join(metric or ["bleu,chrf,ter"]).split(","),
            baseline=baseline,
            oracle=oracle,
            language=language,
            tokenize=tokenize,
            report=report,
            jobs=jobs,
        )
        print(json.dumps(result.to_dict(), indent=2, ensure_ascii=False) if as_json else result, file=out)
