"""The columns of an evaluation that judges fill. A system's score is the mean of its segments'."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from combo.base.arrays import Matrix
from combo.base.errors import ComboError
from combo.core.corpus import Corpus
from combo.core.judgement import Assessment, score_matrix
from combo.core.metrics import Metric
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.flow.columns import Column
from combo.flow.judges.panel import Judged, Panel
from combo.flow.judges.rivals import AgainstRivals, goes_by_rivals
from combo.io.formats.part import firsts_only
from combo.options.shared import AnyPath


@dataclass(frozen=True)
class _MeanJudgement:
    """Stands for a judge once it has spoken, and its direction is settled."""

    name: str
    higher_is_better: bool
    settings: str

    def signature(self, reference_count: int) -> str:
        return self.settings


def judge_columns(
    specs: Mapping[str, Spec],
    corpus: Corpus,
    whole: Corpus,
    *,
    oracle: bool,
    cache: bool | AnyPath,
    language: str | None,
) -> tuple[dict[str, Column], Judged]:
    """The columns, and the corpus with its assessments.

    Where a judge failed on any system, the statistics of all have a count of 0.
    `whole` is the input before any segment was left out, which files of scores have their lines for.
    """
    panel = Panel.of_metrics(specs.values(), cache, language)
    asked = corpus if oracle else replace(corpus, segments=partial(firsts_only, corpus))
    judged = panel.judged(whole, everything=True, candidates=lambda _: asked)
    assessments = (each.assessment for each in judged.corpus)  # One for each segment that was asked about.
    signs = np.array([judged.signs[name] for name in panel.names])
    firsts = np.empty((len(corpus), len(corpus.systems), len(signs)))
    bests = np.empty((len(corpus), len(signs)))
    for place, (segment, assessment) in enumerate(zip(asked, assessments, strict=True)):
        scores = _scores(segment, assessment, len(signs))
        firsts[place] = scores[[not each.rank for each in segment.hypotheses]]
        bests[place] = signs * np.fmax.reduce(signs * scores, axis=0)

    columns = {}
    for place, (key, judge, name) in enumerate(zip(specs, panel.judges, panel.names, strict=True)):
        complete = ~np.isnan(firsts[:, :, place]).any(axis=1)
        if not complete.any():
            raise ComboError(
                f"the judge {name} scored every system in no segment, so it cannot compare them."
            )
        statistics = np.zeros((len(corpus), len(corpus.systems), 2))
        statistics[complete, :, 0], statistics[complete, :, 1] = firsts[complete, :, place], 1
        metric = _settled(judge, name, judged.signs[name], corpus)
        best = float(bests[complete, place].mean()) if oracle else None
        columns[key] = Column(
            metric, statistics, best, list(_notes(judge, metric, int(np.sum(~complete)), corpus))
        )

    def assessed() -> Iterator[Segment]:
        for segment, own in zip(corpus, judged.corpus, strict=True):
            segment.assessment = own.assessment
            yield segment

    return columns, judged._replace(corpus=replace(corpus, segments=assessed))


def _scores(segment: Segment, assessment: Assessment | None, judges: int) -> Matrix:
    """[hypothesis, judge], with NaN where there is none."""
    judgements = assessment.judgements if assessment else {}
    return score_matrix((judgements.get((each.system, each.text)) for each in segment.hypotheses), judges)


def _settled(judge: Metric, name: str, sign: int, corpus: Corpus) -> Metric:
    if goes_by_rivals(judge, corpus.reference_count > 0):
        name, settings = f"{name} with rivals", AgainstRivals(judge).signature(0)
    else:
        settings = judge.signature(corpus.reference_count if judge.needs_references else 0)
    return Metric(_MeanJudgement(name, sign > 0, settings), judge.spec)


def _notes(judge: Metric, settled: Metric, failed: int, corpus: Corpus) -> Iterator[str]:
    if goes_by_rivals(judge, corpus.reference_count > 0):
        yield f"{settled.name} measures how far a system agrees with the others, and not its quality."
    elif getattr(judge.plugin, "higher_is_better", True) is None:
        remedy = (
            " To state it, add better=higher or better=lower to its spec."
            if "better" in judge.options
            else ""
        )
        direction = "higher" if settled.sign > 0 else "lower"
        yield f"{settled.name} does not state its direction, and {direction} is taken as better.{remedy}"
    if failed:
        yield (
            f"{settled.name} failed on {failed:,} of the {len(corpus):,} segments, "
            "which its figures leave out for every system."
        )
