"""The flow of one segment: screen, decode, score, rank."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.errors import ComboError
from combo.base.issues import Issue
from combo.base.text.tokens import tokenize
from combo.core.clashes import clashes
from combo.core.hypothesis import Hypothesis
from combo.core.job import Job
from combo.core.plugins.protocols import Learning, Selector, State, columns_of, prepared, weights_of
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.core.pseudo_references import feature_values, sample_for, selector_scores
from combo.core.ranking import ranked
from combo.core.restyling import in_voice
from combo.core.segment import Segment
from combo.core.voice import REPEAT, VOICE, Voice

_REPEAT, _FALLBACK, _VETOED, _BLANK = -2, -1, 10, 20
"""Tiers of the ranking. The usable have 0, or a little more if they clash with the document's voice."""


@dataclass(frozen=True)
class Component:
    """A feature or decoder, ready to run."""

    kind: str
    spec: Spec
    plugin: Any
    own_columns: tuple[str, ...]
    own_weights: Mapping[str, float]
    copy: int = 1
    """Counts the components that have these columns, such as several language models: lm, lm2, lm3."""

    @classmethod
    def of(cls, kind: str, spec: Spec, job: Job) -> "Component":
        plugin = installed().create(kind, spec)
        return cls(kind, spec, plugin, columns_of(plugin, job), weights_of(plugin, job))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """A decoder has a last column of its own that marks what it made."""
        names = (*self.own_columns, f"{self.spec.name}.made") if self.kind == "decoder" else self.own_columns
        if self.copy == 1:
            return names
        parts = (name.partition(".") for name in names)
        return tuple(f"{head}{self.copy}{dot}{rest}" for head, dot, rest in parts)

    @property
    def system(self) -> str:
        """What a decoder's hypotheses are credited to."""
        return self.columns[-1].removesuffix(".made")

    @property
    def default_weights(self) -> dict[str, float]:
        stated = {column: self.own_weights.get(own, 0.0) for own, column in self._renaming.items()}
        return {**dict.fromkeys(self.columns, 0.0), **stated}

    @property
    def _renaming(self) -> dict[str, str]:
        """For each of the plugin's own columns, its name in the combiner."""
        return dict(zip(self.own_columns, self.columns, strict=False))

    @property
    def vetoes(self) -> bool:
        return bool(getattr(self.plugin, "veto", False))

    @property
    def learns(self) -> bool:
        return isinstance(self.plugin, Learning)

    def restored(self, state: State) -> "Component":
        return replace(self, plugin=self.plugin.restore(state))

    @property
    def steers(self) -> bool:
        return hasattr(self.plugin, "steered") and self.copy == 1

    def weights_among(self, weights: Mapping[str, float]) -> dict[str, float]:
        """Under the plugin's own names."""
        return {own: weights.get(column, 0.0) for own, column in self._renaming.items()}

    def decode(self, segment: Segment, weights: Mapping[str, float]) -> Segment:
        """A text that the segment has already is not added again: it takes on the decoder's feature values."""
        names = self._renaming
        decoded: dict[str, Hypothesis] = {}
        steered = segment.assessment.splices if segment.assessment and self.steers else ()
        for each in (*self.plugin(segment, self.weights_among(weights)), *steered):
            if self.copy > 1:
                each = replace(each, features={names[own]: value for own, value in each.features.items()})
            decoded.setdefault(each.text, each)
        known = set(segment.texts)
        new = (each for text, each in decoded.items() if text not in known)
        described = [
            each._with_features(decoded[each.text].features) if each.text in decoded else each
            for each in segment.hypotheses
        ]
        return segment.extended(
            described, [replace(each, system=self.system, rank=rank) for rank, each in enumerate(new)]
        )

    def spared(self, segment: Segment, usable: Mask) -> Mask:
        """Those of the usable that a veto leaves. It never leaves none."""
        if not hasattr(self.plugin, "severities"):
            passed = usable & ~self.values(segment).any(axis=1)
            return passed if passed.any() else usable
        severities = np.asarray(self.plugin.severities(segment))
        for column in severities.T if severities.any() and usable.any() else ():
            usable = usable & (column == column[usable].min())
        return usable

    @property
    def issue_kinds(self) -> tuple[str, ...]:
        is_check = self.vetoes or hasattr(self.plugin, "issues")
        return tuple(getattr(self.plugin, "kinds", [self.spec.name])) if is_check else ()

    def issues(self, segment: Segment, row: int) -> list[Issue]:
        """A veto that has no words of its own is quoted by its columns."""
        if hasattr(self.plugin, "issues"):
            return [Issue(*issue) for issue in self.plugin.issues(segment, row)]
        if not self.vetoes:
            return []
        flags = zip(self.columns, self.values(segment)[row], strict=True)
        return [Issue(self.spec.name, column) for column, value in flags if value]

    def values(self, segment: Segment) -> Matrix:
        if self.kind == "decoder":
            system, names = self.system, self.columns[:-1]
            rows = (
                [*map(h.features.get, names, repeat(0.0)), h.system == system] for h in segment.hypotheses
            )
            values = np.array(list(rows), dtype=float)
        else:
            values = np.asarray(feature_values(self.plugin, segment), dtype=float)
        if values.shape != (len(segment), len(self.columns)) or not np.isfinite(values).all():
            raise ComboError(
                f"segment {segment.index + 1}: the {self.kind} '{self.spec.name}' did not give a finite number "
                "for each hypothesis and column. Its author can find out why with combo.testing."
            )
        return values


@dataclass(frozen=True)
class Combiner:
    job: Job
    components: tuple[Component, ...]
    selector: Selector
    weights: Mapping[str, float] = field(default_factory=dict)
    fallback: str | None = None
    """A system whose first hypothesis wins whenever it is usable."""
    observers: tuple[Component, ...] = ()
    """Checks that name a result's issues, but have no say in the choice."""
    engines: tuple[str, ...] = ()
    """The systems that ran just now, and whose silence is therefore an issue."""
    fusion: Callable[[Segment], Vector] | None = None
    """What is added to the selector's scores, for judges that the weights know nothing of."""
    diversity: float = 0.0
    """How much the likeness of its members counts against an n-best list."""
    voice: Voice | None = None
    """For the segments that have none of their own."""

    @cached_property
    def scorers(self) -> tuple[Component, ...]:
        return tuple(component for component in self.components if not component.vetoes)

    @cached_property
    def vetoes(self) -> tuple[Component, ...]:
        return tuple(component for component in self.components if component.vetoes)

    @cached_property
    def decoders(self) -> tuple[Component, ...]:
        return tuple(component for component in self.components if component.kind == "decoder")

    @cached_property
    def restyles(self) -> bool:
        """Whether a decoder wants all texts with the same quotation marks."""
        return any(getattr(each.plugin, "restyles", False) for each in self.decoders)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(column for component in self.scorers for column in component.columns)

    @cached_property
    def weight_vector(self) -> Vector:
        return np.array([self.weights.get(column, 0.0) for column in self.columns])

    def prepared(self, sample: Sequence[Segment]) -> "Combiner":
        """After the plugins have had their look at the sample: vetoes first, the rest at what these leave."""
        combiner = self.prepared_if(lambda each: each.vetoes, sample)
        if any(hasattr(component.plugin, "prepare") for component in combiner.scorers):
            sample = [combiner.screen(segment) for segment in sample]
        return combiner.prepared_if(lambda each: not each.vetoes, sample)

    def prepared_if(self, chosen: Callable[[Component], bool], sample: Sequence[Segment]) -> "Combiner":
        for segment in sample:
            segment.job = self.job

        def ready(components: Sequence[Component]) -> tuple[Component, ...]:
            return tuple(
                replace(each, plugin=prepared(each.plugin, sample_for(each.plugin, sample)))
                if chosen(each)
                else each
                for each in components
            )

        return replace(self, components=ready(self.components), observers=ready(self.observers))

    def repair(self, segment: Segment) -> Segment:
        """Let the checks repair what they can. Changes the segment."""
        segment.job = self.job
        if self.voice and not segment.voice.is_kept:
            segment.voice = self.voice
        for component in self.vetoes:
            if hasattr(component.plugin, "repair") and (repaired := component.plugin.repair(segment)):
                segment.rewrite(repaired)
        if restyled := in_voice(segment, self.restyles):
            segment.rewrite(restyled)
        return segment

    def screen(self, segment: Segment) -> Segment:
        """Repair, and take the vote from what the checks veto. Changes the segment."""
        usable = ~self.repair(segment).blank
        for component in self.vetoes:
            usable = component.spared(segment, usable)
        segment.usable = usable
        return segment

    @property
    def issue_kinds(self) -> set[str]:
        return {
            "engine",
            VOICE,
            *(kind for each in (*self.components, *self.observers) for kind in each.issue_kinds),
        }

    def issues(self, segment: Segment, row: int) -> tuple[Issue, ...]:
        """What is wrong with one hypothesis of a screened segment."""
        found = [issue for each in (*self.components, *self.observers) for issue in each.issues(segment, row)]
        if segment.assessment:
            found += segment.assessment.issues(segment.hypotheses[row])
        if self.engines and (segment.source or "").strip():
            silent = (
                name for name in self.engines if segment.blank[segment.firsts[self.job.systems.index(name)]]
            )
            found += [Issue("engine", f"{name} gave no translation") for name in silent]
        return tuple(dict.fromkeys(found))

    def decode(self, segment: Segment) -> Segment:
        """A screened segment with the decoders' hypotheses added. Each decoder sees those of the ones before."""
        for component in self.decoders:
            decoded = component.decode(segment, self.weights)
            segment = self.screen(decoded) if len(decoded) > len(segment) else decoded
        return self._with_repeat(segment)

    def _with_repeat(self, segment: Segment) -> Segment:
        """An earlier result that no system wrote here has no vote."""
        repeat = segment.voice.repeat
        if repeat is None or repeat.text in segment.texts:
            return segment
        origins = repeat.origins or (repeat.system,) * len(tokenize(repeat.text))
        system = REPEAT if repeat.system in self.job.systems else repeat.system
        return self.screen(
            segment.extended(segment.hypotheses, [replace(repeat, system=system, origins=origins)])
        )

    def features(self, segment: Segment) -> Matrix:
        return np.hstack(
            [np.empty((len(segment), 0)), *(component.values(segment) for component in self.scorers)]
        )

    def rank(self, segment: Segment, features: Matrix) -> tuple[Indices, Vector]:
        """The hypotheses' places from best to worst, and their scores."""
        scores = np.asarray(
            selector_scores(self.selector, segment, features, self.weight_vector), dtype=float
        )
        if scores.shape != (len(segment),) or not np.isfinite(scores).all():
            raise ComboError(
                f"segment {segment.index + 1}: the selector did not give each hypothesis a finite score."
            )
        if self.fusion:
            scores = scores + self.fusion(segment)
        tiers = np.where(segment.blank, _BLANK, np.where(segment.usable, 0, _VETOED))
        if segment.voice.is_kept:
            behind, costs = clashes(segment, scores)
            tiers, scores = tiers + behind, scores - costs
        if self.fallback is not None:
            first = segment.firsts[self.job.systems.index(self.fallback)]
            if segment.usable[first] and tiers[first] == tiers.min():
                tiers[first] = _FALLBACK
        if repeat := segment.voice.repeat:
            tiers[segment.usable & [text == repeat.text for text in segment.texts]] = _REPEAT
        return ranked(segment, scores, tiers), scores
