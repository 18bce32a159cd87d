"""The judges of a job. They see the whole corpus first, and what they say waits on disk for the next pass."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from itertools import repeat
from typing import NamedTuple

from combo.base.arrays import Vector
from combo.base.errors import ComboError
from combo.base.progress import track
from combo.core.corpus import Corpus
from combo.core.judgement import UNJUDGED, Assessment, Scale
from combo.core.metrics import Metric, metrics_named
from combo.core.metrics.metric import judge_spec
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.flow.engines.cache import Cache, cache_file
from combo.flow.judges.asking import Asker
from combo.flow.judges.doubts import settled_scales
from combo.flow.judges.hearing import Hearing, Record, Sample
from combo.flow.judges.rivals import AgainstRivals, goes_by_rivals
from combo.flow.judges.scaling import scale_of
from combo.flow.judges.standings import Contest, job_means, standings
from combo.io.formats.shelf import Shelf
from combo.options.shared import AnyPath

_SAMPLE = 1500
"""Segments, spread evenly over the job, that a judge's scale is taken from."""


class Judged(NamedTuple):
    corpus: Corpus
    """Each segment has its assessment."""
    signs: Mapping[str, int]
    """For each judge's name, 1 where higher is better and -1 where lower is."""


@dataclass(frozen=True)
class Panel:
    judges: tuple[Metric, ...]
    names: tuple[str, ...]
    cache: bool | AnyPath = True

    @classmethod
    def of(
        cls, specs: Iterable[str | Spec], cache: bool | AnyPath = True, language: str | None = None
    ) -> "Panel":
        return cls.of_metrics(map(judge_spec, specs), cache, language)

    @classmethod
    def of_metrics(cls, specs: Iterable[str | Spec], cache: bool | AnyPath, language: str | None) -> "Panel":
        """Each is taken as it is given, though it may read references. Those of one name are numbered."""
        judges = tuple(metrics_named(specs, language=language).values())
        names: list[str] = []
        for judge in judges:
            names.append(f"{judge.name}#{len(names) + 1}" if judge.name in names else judge.name)
        return cls(judges, tuple(names), cache)

    @property
    def issue_kinds(self) -> set[str]:
        own = (kind for judge in self.judges for kind in getattr(judge.plugin, "kinds", ["judge"]))
        return {UNJUDGED, *own} if self.judges else set()

    @property
    def reads_splices(self) -> bool:
        """Whether some judge can score a text that no engine wrote."""
        return any(getattr(judge.plugin, "_reads_splices", True) for judge in self.judges)

    def check(self, has_source: bool) -> None:
        for name, judge in zip(self.names, self.judges, strict=True):
            if judge.needs_source and not has_source:
                raise ComboError(
                    f"the judge {name} compares each translation with its source. Give it with -s."
                )

    def judged(
        self,
        corpus: Corpus,
        everything: bool = False,
        *,
        candidates: Callable[[Corpus], Iterable[Segment]] = iter,
        only: str | None = None,
        expected: Sequence[int] = (),
        rounds: Sequence[Callable[[Corpus], Iterable[Segment]]] = (),
    ) -> Judged:
        """Ask the judges about what `candidates` makes of each segment, or about the hypotheses of `only` one system.

        With `everything` the scores are a measure in their own right. Blank texts and segments that all systems
        agree on get one too, and a judge that can use references sees them. `expected` has the signs from tuning.
        Each of `rounds` makes further candidates from the corpus as it has been judged so far.
        """
        self.check(corpus.has_source)
        systems = (only,) if only else corpus.systems
        with_references = everything and corpus.reference_count > 0
        cache = Cache(cache_file(self.cache) if any(map(_is_cached, self.judges)) else None)
        askers = [
            Asker(name, _ready(judge, replace(corpus, systems=systems), with_references), cache)
            for name, judge in zip(self.names, self.judges, strict=True)
        ]
        sample = Sample()
        with ExitStack() as stack:
            for asker in askers:
                if isinstance(asker.judge.plugin, AbstractContextManager):
                    stack.enter_context(asker.judge.plugin)
            hearing = Hearing(askers, systems, everything)

            def heard(segments: Iterable[Segment], sample: Sample, label: str) -> Shelf[Record]:
                records = hearing.records(segments, sample, -(-len(corpus) // _SAMPLE))
                return Shelf(enumerate(track(records, label, len(corpus))))

            shelf = heard(candidates(corpus), sample, "judging")
            if all(each.tally.failed and not (each.tally.judged or each.tally.cached) for each in askers):
                reason = next(iter(askers[0].tally.reasons))
                raise ComboError(f"the judge {askers[0].name} scored nothing: {reason}")
            scales = settled_scales(askers, sample, expected)
            for more in rounds:
                for asker in askers:
                    asker.begin_round()
                so_far = replace(corpus, segments=_assessed(corpus, systems, shelf, scales))
                shelf = heard(more(so_far), sample := Sample(), "judging splices")
                # Where the engines all scored alike, only the splices show a spread.
                scales = [
                    each if each.variance else scale_of(sample.of(place), each.sign)
                    for place, each in enumerate(scales)
                ]
        for asker in askers:
            asker.show()
        signs = {name: scale.sign for name, scale in zip(self.names, scales, strict=True)}
        return Judged(replace(corpus, segments=_assessed(corpus, systems, shelf, scales)), signs)


def _is_cached(judge: Metric) -> bool:
    return judge.judges and getattr(judge.plugin, "cached", True)


def _ready(judge: Metric, corpus: Corpus, with_references: bool) -> Metric:
    if goes_by_rivals(judge, with_references):
        return replace(judge, plugin=AgainstRivals(judge))
    if hasattr(judge.plugin, "_for_corpus"):
        return replace(judge, plugin=judge.plugin._for_corpus(corpus))
    return judge


def _assessed(
    corpus: Corpus, systems: Sequence[str], shelf: Shelf[Record], scales: Sequence[Scale]
) -> Callable[[], Iterator[Segment]]:
    def contests() -> Iterator[Contest]:
        return (Contest.of(each.document, each.firsts, scales) for each in shelf.by_key())

    means = job_means(contests()) if len(systems) > 1 else None

    def segments() -> Iterator[Segment]:
        by_segment: Iterable[Iterable[Vector]] = repeat(()) if means is None else standings(contests(), means)
        for segment, record, rows in zip(corpus, shelf.by_key(), by_segment, strict=False):
            by_system = dict(zip(systems, rows, strict=False))
            segment.assessment = Assessment(
                record.judgements, scales, by_system, record.failures, record.splices
            )
            yield segment

    return segments
