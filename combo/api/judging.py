"""`--judge` for `combine` and `rerank`: the judges see the input, and join the combiner."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from combo.base.errors import ComboError, listing, warn
from combo.core.combiner import Combiner
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.flow.judges.fusing import with_judges
from combo.flow.judges.panel import Panel
from combo.flow.judges.steering import ROUNDS, steered
from combo.flow.methods import Additions
from combo.io.parallel import map_segments
from combo.options.combining import Combine

_SPLICES = 4
"""The best of a segment, which a judge is asked about."""


def seated(panel: Panel, tuned: Job, quietly: bool = False) -> Panel:
    """The judges in the order and under the names that a model has for them."""
    wanted = tuple(tuned.judges)
    if not wanted:
        return panel
    if len(panel.names) != len(wanted):
        raise ComboError(
            f"the model was tuned with the judges {listing(wanted)}, and --judge names "
            f"{listing(panel.names) or 'none'}. A model holds only their weights, so name each of them again."
        )
    strangers = [name for name in panel.names if name not in wanted]
    absent = [name for name in wanted if name not in panel.names]
    stand_ins = dict(zip(absent, strangers, strict=True))
    for name, stranger in () if quietly else stand_ins.items():
        warn(f"the judge {stranger} is taken for {name}, which the model was tuned with.")
    by_name = dict(zip(panel.names, panel.judges, strict=True))
    return replace(panel, judges=tuple(by_name[stand_ins.get(name, name)] for name in wanted), names=wanted)


def judging(
    options: Combine,
    panel: Panel,
    corpus: Corpus,
    sample: Sequence[Segment],
    combiner: Combiner,
    added: Additions,
) -> tuple[Corpus, Combiner]:
    """The sample's segments get their assessments too."""
    is_tuned_with = options.model is not None and bool(combiner.job.judges)
    if is_tuned_with:
        panel = seated(panel, combiner.job)

    is_steered = panel.reads_splices and any(each.steers for each in combiner.decoders)

    def steer(given: Corpus) -> Iterable[Segment]:
        return map_segments(partial(steered, combiner), given, options.jobs, "splicing", len(given))

    def candidates(given: Corpus) -> Iterable[Segment]:
        if combiner.decoders and panel.reads_splices and not (is_tuned_with or is_steered):
            return map_segments(partial(_with_splices, combiner), given, options.jobs, "splicing", len(given))
        return map(combiner.repair, given)

    expected = list(combiner.job.judges.values()) if is_tuned_with else []
    corpus, signs = panel.judged(
        corpus, candidates=candidates, expected=expected, rounds=[steer] * ROUNDS * is_steered
    )
    combiner = replace(combiner, job=replace(combiner.job, judges=signs))
    for segment, judged in zip(sample, islice(corpus, len(sample)), strict=True):
        segment.assessment = judged.assessment
    selector = options.selector and Spec.parse(options.selector).name
    if selector in ("judge", "oracle") or any(each.spec.name == "judges" for each in combiner.components):
        return corpus, combiner
    asked = [plan.spec for plan in added.plans()] if options.model is None else []
    is_tuned = options.model is not None or options.weights is not None
    return corpus, with_judges(combiner, sample, asked, is_tuned)


def _with_splices(combiner: Combiner, segment: Segment) -> Segment:
    decoded = combiner.decode(combiner.screen(segment))
    order, _ = combiner.rank(decoded, combiner.features(decoded))
    splices = [row for row in order.tolist() if decoded.system_ids[row] < 0 and decoded.usable[row]]
    kept = replace(
        segment, hypotheses=[*segment.hypotheses, *(decoded.hypotheses[row] for row in splices[:_SPLICES])]
    )
    kept.job = combiner.job
    return kept
