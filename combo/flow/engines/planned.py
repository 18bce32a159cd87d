"""Input whose engines have yet to run, so that a mistake in the other options can be caught at no cost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.options.shared import AnyPath


@dataclass(frozen=True)
class Planned:
    files: Corpus
    engines: Mapping[str, Any] = field(default_factory=dict)
    cache: bool | AnyPath = True
    undo: Sequence[str] = ()
    """The steps that are left until the engines have read the source."""

    @property
    def systems(self) -> tuple[str, ...]:
        return tuple(sorted({*self.files.systems, *self.engines})) if self.engines else self.files.systems

    @property
    def job(self) -> Job:
        """As far as it is known before there are translations."""
        return Job.equal(self.systems, self.files.has_source)

    def run(self) -> Corpus:
        if not self.engines:
            return self.files
        from combo.flow.engines.running import with_engines

        return with_engines(self.files, self.engines, self.cache, self.undo)
