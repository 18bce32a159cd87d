"""`combo tune`."""

from pathlib import Path
from typing import Annotated

from combo.base.errors import ComboError
from combo.cli.inputs import Engines, OptionalSystems, Read, References, Source, reading, translating
from combo.cli.options import (
    Decoders,
    Features,
    Jobs,
    Language,
    LanguageModels,
    Report,
    SystemWeights,
    Tokenize,
    option,
    parse_system_weights,
)


@reading
@translating
def tune(
    output: Annotated[str, option("-o --output", "MODEL", "The folder to write.")],
    systems: OptionalSystems = None,
    references: References = None,
    scores: Annotated[
        str | None,
        option(
            "--scores",
            "FOLDER",
            "Human scores, in place of references: a file for each system, a number or a blank on each "
            "line. Higher is better.",
        ),
    ] = None,
    source: Source = None,
    method: Annotated[
        str, option("--method", "NAME", "select, mbr, confusion, flexible, or auto to try them all.")
    ] = "auto",
    lm: LanguageModels = None,
    feature: Features = None,
    metric: Annotated[str, option("--metric", "NAME", "bleu, chrf, ter or meteor.")] = "bleu",
    tuner: Annotated[str, option("--tuner", "SPEC", "risk, mert, mira or pro.")] = "risk",
    seed: Annotated[int, option("--seed", "N", "For the tuners that draw at random.")] = 0,
    report: Report = None,
    decoder: Decoders = None,
    rounds: Annotated[int, option("--rounds", "N", "The most times to decode.")] = 3,
    system_weight: SystemWeights = None,
    language: Language = None,
    tokenize: Tokenize = None,
    jobs: Jobs = None,
    *,
    engines: Engines,
    read: Read,
) -> None:
    """Learn from references, or from human scores, how to combine these engines.

    Prints the cross-validated gain over the best engine, and what each engine contributes. If there is no gain,
    the model falls back on that engine.

    Example: combo tune dev/engines -s dev/source.txt -r dev/reference.txt -o model
    """
    from combo.api.tuning import tune
    from combo.io.output import open_output
    from combo.io.store import check_destination
    from combo.io.system_scores import read_system_scores

    check_destination(output)
    if report and Path(report).resolve().is_relative_to(Path(output).resolve()):
        raise ComboError(f"the folder {output} can hold nothing but the model. Put the report beside it.")
    planned, options = engines.plan(read, systems, source, references), read.options
    model = tune(
        planned,
        scores=scores and read_system_scores(scores, planned.systems, options.encoding, options.first),
        method=method,
        metric=metric,
        tuner=tuner,
        lm=lm or (),
        features=feature or (),
        decoders=decoder or (),
        system_weights=parse_system_weights(system_weight),
        language=language,
        tokenize=tokenize,
        rounds=rounds,
        seed=seed,
        report=report,
        jobs=jobs,
    )
    model.save(output)
    with open_output(None) as out:
        print(model.report, file=out)
