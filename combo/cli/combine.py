"""`combo combine` and `combo rerank`, which differ only in what users call their input."""

from typing import Annotated

from combo.base.errors import ComboError
from combo.cli.inputs import Engines, OptionalSystems, Output, Read, References, Source, reading, translating
from combo.cli.options import (
    Decoders,
    Features,
    Jobs,
    Language,
    LanguageModels,
    Nbest,
    Report,
    SystemWeights,
    option,
    output_format,
    parse_system_weights,
)

RERANK_HELP = """Choose a better hypothesis from n-best lists.

With --weights alone, hypotheses are ranked by the weighted sum of their engine's features.

Example: combo rerank test.nbest -m model --nbest 10
"""


@reading
@translating
def combine(
    systems: OptionalSystems = None,
    source: Source = None,
    model: Annotated[str | None, option("-m --model", "MODEL", "What combo tune wrote.")] = None,
    method: Annotated[
        str | None,
        option(
            "--method",
            "NAME",
            "select (the default) or mbr choose sentences; confusion or flexible splice them.",
        ),
    ] = None,
    weights: Annotated[
        str | None, option("--weights", "FILE", "Feature weights: moses.ini, 'name value' lines or JSON.")
    ] = None,
    lm: LanguageModels = None,
    feature: Features = None,
    nbest: Nbest = None,
    format: Annotated[
        str | None,
        option("--format", "FORMAT", "text, moses, jsonl, csv or tsv. Default: text; with --nbest, moses."),
    ] = None,
    output: Output = None,
    report: Report = None,
    decoder: Decoders = None,
    selector: Annotated[
        str | None, option("--selector", "SPEC", "How to rank, such as mbr:utility=bleu.")
    ] = None,
    system_weight: SystemWeights = None,
    references: References = None,
    language: Language = None,
    jobs: Jobs = None,
    *,
    engines: Engines,
    read: Read,
) -> None:
    """Make one translation out of several engines' output.

    Works as it is; a model from combo tune does better. Give the source with -s, so that copies of it and lost
    tags are caught.

    Example: combo combine deepl.txt google.txt llm.txt -s source.txt -o best.txt
    """
    from combo.api.combining import stream
    from combo.io.formats.results import TRANSLATION_WRITERS
    from combo.io.output import open_output

    format = output_format(format, output, "moses" if nbest else "text", TRANSLATION_WRITERS)
    if format not in ("moses", "jsonl") and (nbest or 1) > 1:
        raise ComboError(
            f"{format} has one translation of each segment. For --nbest, use --format moses or jsonl."
        )
    with open_output(output) as out:
        translations = stream(
            engines.plan(read, systems, source, references),
            model=model,
            method=method,
            weights=weights,
            lm=lm or (),
            features=feature or (),
            decoders=decoder or (),
            selector=selector,
            system_weights=parse_system_weights(system_weight),
            language=language,
            nbest=nbest or int(format == "moses"),
            report=report,
            jobs=jobs,
        )
        TRANSLATION_WRITERS[format](translations, out)
