"""MetricX-23 and -24 (Juraska et al. 2023, 2024), from Google's checkpoints. They need the neural extra."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from combo import ComboError
from combo.toolkit import Vector, open_metricx, require_neural
from combo_plugins.metrics.learned import LearnedMetric, Triple

_WINDOWS = {23: 1024, 24: 1536}
_PUBLISHED_NAME = re.compile(r"metricx[-_]?(2[34])[-_](qe|hybrid|large|xl|xxl)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class MetricX(LearnedMetric):
    """An error score from 0 to 25; lower is better. With `qe=true` it reads no reference. Needs the neural extra.

    `model` is a Hugging Face name, by default google/metricx-24-hybrid-large-v2p6; `path` is a folder to use in its
    place. `version`, 23 or 24, is needed only for a model that has lost its published name. A --judge takes
    `qe=true` by default.
    """

    version: int | None = None

    higher_is_better = False

    def __post_init__(self) -> None:
        require_neural("metricx")
        if self.version not in (None, *_WINDOWS):
            raise ComboError(f"metricx: version must be 23 or 24, not {self.version}.")
        self._variant()

    @property
    def name(self) -> str:
        return "MetricX" if self.needs_references else "MetricX-QE"

    @property
    def default_model(self) -> str:
        if self.version == 23:
            return "google/metricx-23-qe-large-v2p0" if self.qe else "google/metricx-23-large-v2p0"
        return "google/metricx-24-hybrid-large-v2p6"

    @property
    def needs_references(self) -> bool:
        _, qe = self._variant()
        return not qe

    @property
    def needs_source(self) -> bool:
        version, qe = self._variant()
        return qe or version == 24

    @property
    def can_do_without_references(self) -> bool:
        version, qe = self._variant()
        return qe or version == 24 or not (self.model or self.path)

    def scores(self, triples: Sequence[Triple]) -> Vector:
        version, _ = self._variant()
        inputs = [_input(version, triple) for triple in triples]
        return open_metricx(self.network).scores(inputs, _WINDOWS[version])

    def _variant(self) -> tuple[int, bool]:
        """The version, and whether it goes without a reference. A checkpoint's files say neither."""
        named = _PUBLISHED_NAME.findall(self.network)
        if not named:
            if self.version is None or (self.version == 23 and self.qe is None):
                raise ComboError(
                    f"metricx: the name {self.network} does not say which MetricX it is. "
                    "Add version=24, or version=23 with qe=true or qe=false."
                )
            return self.version, bool(self.qe)
        number, kind = named[-1]
        version = int(number)
        qe = kind.lower() == "qe" if version == 23 else bool(self.qe)
        if self.version not in (None, version) or self.qe not in (None, qe):
            use = "with or without" if version == 24 else "without" if qe else "with"
            raise ComboError(
                f"metricx: {self.network} is a MetricX-{version} for use {use} a reference. "
                "Leave out the option that says otherwise, or choose another model."
            )
        return version, qe


def _input(version: int, triple: Triple) -> str:
    source, text, reference = triple
    if version == 23:
        parts = {"candidate": text, "source": source, "reference": reference}
    else:
        parts = {"source": source, "candidate": text, "reference": reference}
    return " ".join(f"{label}: {part}" for label, part in parts.items() if part is not None)
