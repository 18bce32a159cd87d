"""A trained engine's folder. docs/reference/models.md lists its files."""

import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from combo.io.store import Draft, Stored, names_in, read_model, write_model
from combo.models.lm.search import SearchModel
from combo.options.shared import AnyPath
from combo.smt.expanding import Expander, read_expanders
from combo.smt.language_models import opener
from combo.smt.text import EngineText, RawText, TokenizedText

KIND = "engine"
LATTICE_SCORE = "lattice"
"""The feature that holds the score of a lattice that the user gave."""


@dataclass(frozen=True)
class EngineModel:
    stored: Stored = field(repr=False)
    decoder: str
    settings: Mapping[str, Any] = field(repr=False)
    """What the training method left for the decoder."""
    weights: Mapping[str, float] = field(repr=False)
    text: EngineText = field(repr=False)
    expanders: Sequence[Expander] = field(repr=False)
    openers: Mapping[str, Callable[[], SearchModel]] = field(repr=False)
    takes_lattices: bool = False
    """Whether the input is lattices, which take the place of the model's own."""

    @classmethod
    def load(cls, path: AnyPath) -> "EngineModel":
        with read_model(path, KIND) as stored:
            return cls.of(stored)

    @classmethod
    def of(cls, stored: Stored) -> "EngineModel":
        manifest = stored.manifest
        names_in([entry["name"] for entry in manifest["language_models"]])
        names_in(manifest["settings"].get("unknown_labels", []))
        return cls(
            stored,
            str(manifest["decoder"]),
            dict(manifest["settings"]),
            {name: float(weight) for name, weight in manifest.get("weights", {}).items()},
            TokenizedText() if manifest["tokenized"] else RawText.read(stored),
            read_expanders(stored),
            {entry["name"]: opener(stored, entry) for entry in manifest["language_models"]},
        )

    def file(self, name: str) -> Path:
        return self.stored.file(name)

    @cached_property
    def language_models(self) -> dict[str, SearchModel]:
        return {name: open_model() for name, open_model in self.openers.items()}

    @property
    def input_names(self) -> tuple[str, ...]:
        """The features on the arcs of its input."""
        if self.takes_lattices:
            return (LATTICE_SCORE,)
        return tuple(name for expander in self.expanders for name in expander.names)

    @property
    def wants_trees(self) -> bool:
        """Whether parses of its input count in the search."""
        wanted = self.settings.get("constraints") or self.stored.manifest.get("reorder") == "tags"
        return bool(wanted) and not self.takes_lattices

    @contextmanager
    def copied(self, path: AnyPath, without: Sequence[str] = ()) -> Iterator[Draft]:
        """A draft of a new model with this one's manifest and files, but for some. `path` may be its own."""
        renewed = ("format", "files", "checksums")
        manifest = {key: value for key, value in self.stored.manifest.items() if key not in renewed}
        with self.stored.reading():
            if not (isinstance(manifest["method"]["name"], str) and isinstance(manifest["pairs"], int)):
                raise TypeError("it does not say how it was trained")
        with write_model(path, KIND) as draft:
            for name in set(self.stored.manifest["files"]) - set(without):
                shutil.copyfile(self.file(name), draft.folder / name)
            models = [
                {**entry, "outside": draft.pointer(self.stored.follow(entry["outside"]))}
                if "outside" in entry
                else entry
                for entry in manifest["language_models"]
            ]
            draft.manifest.update(manifest, language_models=models)
            yield draft
