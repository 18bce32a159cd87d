"""What `tune` aims at: references, human scores, reviews or judges."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from combo.base.errors import ComboError, warn
from combo.core.combiner import Combiner
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.metrics import metric_named
from combo.core.plugins.registry import installed
from combo.core.segment import Segment
from combo.flow.engines.planned import Planned
from combo.flow.judges.panel import Panel
from combo.flow.recipe import faults_check
from combo.flow.scorable import scorable
from combo.flow.tuning.folds import FOLDS
from combo.flow.tuning.human import HumanScore, Scores, judged
from combo.flow.tuning.labels import by_judges, reviewed
from combo.io.ratings import Ratings, read_ratings
from combo.io.reviews import Review, read_reviews
from combo.io.system_scores import read_system_scores, warn_of_other_order
from combo.options.combining import Tune
from combo.options.reading import ReadOptions

_ENOUGH_SEGMENTS = 100


class Labelled(NamedTuple):
    corpus: Corpus
    segments: list[Segment]
    """Those that there is something to learn from."""
    objective: HumanScore | None
    """None for a metric against the references."""
    judges: Mapping[str, int]
    """Those that the model will need, as `Job.judges`."""


@dataclass(frozen=True)
class Aim:
    flag: str | None
    """The option that gives the scores. None for references."""
    panel: Panel
    scores: Scores | Ratings | None = None
    reviews: Mapping[int, Review] | None = None

    @classmethod
    def of(cls, options: Tune, planned: Planned, panel: Panel) -> "Aim":
        """Files are read now, before any engine or judge is asked."""
        reading = options.systems if isinstance(options.systems, ReadOptions) else ReadOptions()
        if options.scores is not None:
            return cls("--scores", panel, _human_scores(options, planned, reading))
        if options.is_reviewed:
            reviews = read_reviews(options.reviewed, list(planned.files), reading.encoding)
            return cls("--reviewed", panel, reviews=reviews)
        if planned.files.reference_count:
            return cls(None, panel)
        if options.metric != Tune.metric:
            if panel.judges or metric_named(options.metric).needs_references:
                raise ComboError("--metric needs references. Give them with -r, or tune to a --judge alone.")
            return cls("--judge", Panel.of([options.metric], options.cache, options.language))
        if not panel.judges:
            raise ComboError(
                "tuning needs references, or human scores. Give them with -r or --scores; "
                "or tune to what reviewers chose, with --reviewed, or to a judge, with --judge."
            )
        return cls("--judge", panel)

    def labelled(self, corpus: Corpus) -> Labelled:
        signs: Mapping[str, int] = {}
        if self.panel.judges:
            job = Job.equal(corpus.systems, corpus.has_source)
            repair = Combiner(job, (faults_check(job),), installed().create("selector", "linear")).repair
            corpus, signs = self.panel.judged(corpus, candidates=lambda given: map(repair, given))
        if self.flag is None:
            corpus, _ = scorable(corpus, skip_blank=True)
            return Labelled(corpus, _enough(list(corpus), "a reference"), None, signs)
        segments = list(corpus)
        if self.reviews is not None:
            segments, objective = reviewed(segments, self.reviews)
            return Labelled(corpus, _enough(segments, "a review and different candidates"), objective, signs)
        if self.scores is not None:
            scores = (
                self.scores.of(segments, corpus.systems) if isinstance(self.scores, Ratings) else self.scores
            )
            segments, objective = judged(segments, corpus.systems, scores)
            return Labelled(corpus, _enough(segments, "scores for two or more systems"), objective, signs)
        segments, objective = by_judges(list(map(repair, segments)), signs)
        return Labelled(corpus, _enough(segments, "the judge's scores for two translations"), objective, {})


def _human_scores(options: Tune, planned: Planned, reading: ReadOptions) -> Scores | Ratings | None:
    if not isinstance(options.scores, str | os.PathLike):
        return options.scores
    if Path(options.scores).is_file() and (ratings := read_ratings(options.scores, reading.encoding)):
        return ratings
    warn_of_other_order(options.scores, planned.files.reordered)
    return read_system_scores(options.scores, planned.systems, reading.encoding, reading.first)


def _enough(segments: list[Segment], having: str) -> list[Segment]:
    size = len(segments)
    if size < FOLDS:
        raise ComboError(f"tuning needs at least {FOLDS} segments that have {having}; there are {size}.")
    if size < _ENOUGH_SEGMENTS:
        warn(f"{size} segments are few to tune on. A few hundred give a more reliable model.")
    return segments
