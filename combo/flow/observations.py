"""What a model saw of its tuning set, and the warnings where an input is otherwise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from combo.base.errors import warn
from combo.core.segment import Segment
from combo.flow.drift import Comparison, changes
from combo.flow.other_language import Languages
from combo.flow.profile import Profile
from combo.io.store import Draft, Stored

_PROFILE = "profile.npz"


@dataclass(frozen=True)
class Observations:
    """An older model has neither."""

    languages: Languages | None = None
    profile: Profile | None = None

    @classmethod
    def of(cls, segments: Sequence[Segment], systems: Sequence[str]) -> "Observations":
        """From segments that are not yet screened."""
        return cls(Languages.of(segments, systems), Profile.of(segments, systems))

    @classmethod
    def read(cls, stored: Stored, systems: int) -> "Observations":
        languages, file = stored.manifest.get("languages"), stored.manifest.get("profile")
        if languages is not None and not all(isinstance(each, str | None) for each in languages.values()):
            raise TypeError("a language is not a text")
        return cls(
            None if languages is None else Languages(**languages),
            None if file is None else Profile.from_arrays(stored.arrays(file), systems),
        )

    def write(self, draft: Draft) -> None:
        if self.languages is not None:
            draft.manifest["languages"] = self.languages._asdict()
        if self.profile is not None:
            draft.manifest["profile"] = _PROFILE
            draft.add_arrays(_PROFILE, self.profile.arrays())

    def warn_of_drift(self, places: Mapping[str, int], sample: Sequence[Segment]) -> None:
        """`places` has, for the systems that the model knows, their places in its job."""
        if self.profile is None or (now := Profile.of(sample, list(places))) is None:
            return
        comparison = Comparison(self.profile.only(list(places.values())), now)
        if found := list(changes(comparison, list(places))):
            warn(
                f"the systems do not behave as they did in tuning: {'; '.join(found)}. The model may choose "
                "badly. Check that each file has its system's name and lines up; if an engine changed, tune again."
            )
