"""`combo qe filter`."""

from typing import Annotated

import typer

from combo.base.errors import ComboError
from combo.cli.inputs import Output
from combo.cli.options import Jobs, option
from combo.cli.pairs import PairFiles, pairing


@pairing
def filter_bitext(
    output: Output = None,
    output_source: Annotated[
        str | None, option("--output-source", "FILE", "Write the kept sources here.")
    ] = None,
    output_target: Annotated[
        str | None, option("--output-target", "FILE", "Write the kept targets here.")
    ] = None,
    dropped: Annotated[
        str | None, option("--dropped", "FILE", "A TSV of the dropped pairs, with reasons.")
    ] = None,
    deviations: Annotated[
        float, option("--deviations", "N", "Drop what is so many standard deviations below normal.")
    ] = 2.5,
    max_tokens: Annotated[int, option("--max-tokens", "N", "The most tokens on a side.")] = 250,
    aligner: Annotated[str | None, option("--aligner", "MODEL", "From `combo align train`.")] = None,
    source_lm: Annotated[str | None, option("--source-lm", "FILE", "A language model of the source.")] = None,
    target_lm: Annotated[str | None, option("--target-lm", "FILE", "A language model of the target.")] = None,
    dev_source: Annotated[
        str | None, option("--dev-source", "FILE", "Clean pairs that show what is normal.")
    ] = None,
    dev_target: Annotated[str | None, option("--dev-target", "FILE", "Their translations.")] = None,
    sample: Annotated[int, option("--sample", "N", "The most pairs to learn from.")] = 100_000,
    tokenized: Annotated[bool, typer.Option("--tokenized", help="Split the text at spaces only.")] = False,
    jobs: Jobs = None,
    *,
    files: PairFiles,
) -> None:
    """Drop the sentence pairs that are not translations of each other, or not text.

    Prints the rest as `source ||| target`, unchanged and in order. Models that are not given are learned from
    the pairs themselves.

    Example: combo qe filter -s crawl.de -t crawl.en --output-source clean.de --output-target clean.en
    """
    from combo.io.texts import open_pairs
    from combo.qe.filtering.judging import filter_pairs
    from combo.qe.filtering.output import write_verdicts

    if (dev_source is None) != (dev_target is None):
        raise ComboError("give both --dev-source and --dev-target, or neither.")
    verdicts = filter_pairs(
        files.read(),
        dev=open_pairs(dev_source, dev_target, files.encoding) if dev_source else None,
        aligner=aligner,
        source_lm=source_lm,
        target_lm=target_lm,
        deviations=deviations,
        most_tokens=max_tokens,
        sample=sample,
        tokenized=tokenized,
        jobs=jobs,
    )
    typer.echo(write_verdicts(verdicts, output, output_source, output_target, dropped), err=True)
