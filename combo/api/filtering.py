"""`filter_pairs`."""

import os
from collections.abc import Iterable

from combo.api.inputs import pairs_of
from combo.api.operation import operation
from combo.base.errors import wording
from combo.io.texts import open_pairs
from combo.options.estimating import FilterPairs
from combo.options.reading import PairChoice
from combo.qe.filtering import judging
from combo.qe.filtering.output import write_verdicts


@operation(FilterPairs)
def filter_pairs(options: FilterPairs) -> str:
    """Write the sentence pairs that are translations of each other, and return a summary of the rest."""
    dev = options.dev_source
    verdicts = judging.filter_pairs(
        pairs_of(options),
        dev=open_pairs(dev, options.dev_target, options.encoding) if dev else None,
        aligner=options.aligner,
        source_lm=options.source_lm,
        target_lm=options.target_lm,
        deviations=options.deviations,
        most_tokens=options.max_tokens,
        sample=options.sample,
        tokenized=options.tokenized,
        jobs=options.jobs,
    )
    return write_choice(verdicts, options)


def write_choice(verdicts: Iterable[judging.Verdict], options: PairChoice) -> str:
    files = options.output, options.output_source, options.output_target, options.dropped
    summary = write_verdicts(verdicts, *(None if file is None else os.fspath(file) for file in files))
    return (wording.get() or str)(summary)
