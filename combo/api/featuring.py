"""`features`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

from combo.api.inputs import as_planned, paths
from combo.api.operation import lazily, operation
from combo.base.errors import ComboError
from combo.base.tables import to_pandas
from combo.core.combiner import Combiner
from combo.core.segment import Segment
from combo.core.translation import FeatureRow
from combo.flow.methods import Additions, compose
from combo.flow.survey import survey, take_sample
from combo.io.formats.detect import offered_format
from combo.io.formats.results import FEATURE_WRITERS
from combo.io.output import open_output
from combo.io.parallel import map_segments
from combo.options.combining import Describe
from combo.options.idle import warn_of_idle
from combo.options.reading import SystemFiles


@dataclass(frozen=True)
class FeatureRows(Iterator[FeatureRow]):
    rows: Iterator[FeatureRow]

    def __next__(self) -> FeatureRow:
        return next(self.rows)

    def to_pandas(self) -> Any:
        """A DataFrame of the rows that are left, with a column for each feature."""
        own = ("system", "rank", "text")
        return to_pandas(
            {"segment": row.index, **{name: getattr(row.hypothesis, name) for name in own}, **row.features}
            for row in self
        )


@operation(Describe)
def features(options: Describe) -> FeatureRows:
    """The named features' values for every hypothesis, in the order of the input. `systems` is as for `combine`."""
    additions = Additions(options.features, paths(options.lm))
    if not additions.plans():
        raise ComboError("name at least one feature with -f. `combo plugins` lists them.")
    corpus = as_planned(options.systems, options.source).files
    warn_of_idle(options, has_rivals=len(corpus.systems) > 1)
    sample = take_sample(corpus)
    job = survey(corpus, sample, options.language, options.system_weights)
    combiner = compose([], "linear", job, additions).combiner(job).prepared(sample)
    rows = map_segments(partial(_rows, combiner), corpus, options.jobs, "scoring", len(corpus))
    return FeatureRows(chain.from_iterable(lazily(rows)))


def write_features(files: SystemFiles, output: str | None, format: str | None, **options: Any) -> None:
    """`combo features`."""
    write = FEATURE_WRITERS[offered_format(format, output, "moses", FEATURE_WRITERS)]
    with open_output(output) as out:
        write(features(files, **options), out)


def _rows(combiner: Combiner, segment: Segment) -> list[FeatureRow]:
    segment = combiner.screen(segment)
    rows = [FeatureRow(segment.index, segment.id, hypothesis, {}) for hypothesis in segment.hypotheses]
    for component in combiner.components:
        for row, values in zip(rows, component.values(segment).tolist(), strict=True):
            row.features.update(zip(component.columns, values, strict=True))
    return rows
