"""`combo features`."""

from typing import Annotated

from combo.cli.inputs import Output, Read, Source, Systems, reading
from combo.cli.options import (
    Features,
    Jobs,
    Language,
    LanguageModels,
    SystemWeights,
    option,
    output_format,
    parse_system_weights,
)


@reading
def features(
    systems: Systems,
    feature: Features = None,
    source: Source = None,
    lm: LanguageModels = None,
    format: Annotated[
        str | None, option("--format", "FORMAT", "moses (the default), tsv, csv or jsonl.")
    ] = None,
    output: Output = None,
    system_weight: SystemWeights = None,
    language: Language = None,
    jobs: Jobs = None,
    *,
    read: Read,
) -> None:
    """Write feature values for every hypothesis.

    Example: combo features engines -f agreement -f length --format tsv
    """
    from combo.api.featuring import features
    from combo.io.formats.results import FEATURE_WRITERS
    from combo.io.output import open_output

    write = FEATURE_WRITERS[output_format(format, output, "moses", FEATURE_WRITERS)]
    with open_output(output) as out:
        weights = parse_system_weights(system_weight)
        corpus = read(systems, source)
        write(
            features(
                corpus, feature or (), lm=lm or (), system_weights=weights, language=language, jobs=jobs
            ),
            out,
        )
