"""`features`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

from combo.api.inputs import Systems, as_corpus, paths, several
from combo.base.errors import ComboError
from combo.base.tables import to_pandas
from combo.core.combiner import Combiner
from combo.core.segment import Segment
from combo.core.translation import FeatureRow
from combo.flow.methods import Additions, compose
from combo.flow.survey import survey, take_sample
from combo.io.binary import AnyPath
from combo.io.parallel import map_segments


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


def features(
    systems: Systems,
    features: str | Iterable[str] = (),
    source: Iterable[str] | None = None,
    *,
    lm: AnyPath | Iterable[AnyPath] = (),
    system_weights: Mapping[str, float] | None = None,
    language: str | None = None,
    jobs: int | None = 1,
) -> FeatureRows:
    """The named features' values for every hypothesis, in the order of the input. `systems` is as for `combine`."""
    additions = Additions(several(features), paths(lm))
    if not additions.plans():
        raise ComboError("name at least one feature with -f. `combo plugins` lists them.")
    corpus = as_corpus(systems, source)
    sample = take_sample(corpus)
    job = survey(corpus, sample, language, system_weights)
    combiner = compose([], "linear", job, additions).combiner(job).prepared(sample)
    rows = map_segments(partial(_rows, combiner), corpus, jobs, "scoring", len(corpus))
    return FeatureRows(chain.from_iterable(rows))


def _rows(combiner: Combiner, segment: Segment) -> list[FeatureRow]:
    segment = combiner.screen(segment)
    rows = [FeatureRow(segment.index, segment.id, hypothesis, {}) for hypothesis in segment.hypotheses]
    for component in combiner.components:
        for row, values in zip(rows, component.values(segment).tolist(), strict=True):
            row.features.update(zip(component.columns, values, strict=True))
    return rows
