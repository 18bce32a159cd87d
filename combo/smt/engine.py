"""What the statistical decoder plugins have in common, and how the right one is found for a model."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, ClassVar

from combo.base.errors import ComboError, unknown
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, at_least
from combo.io.folder import MANIFEST
from combo.io.store import read_model
from combo.options.shared import AnyPath
from combo.smt.model import KIND, LATTICE_SCORE, EngineModel
from combo.smt.passages import Passage
from combo.smt.protocols import Method, Search
from combo.smt.translator import Translator


@dataclass(frozen=True)
class Statistical:
    """A subclass adds its options, `trainings` and `search`; and to run other toolkits' models, the rest."""

    model: Path
    n: int = 1

    trainings: ClassVar[Mapping[str, str]] = {}
    """The methods that train its models, each as "module:Class"."""
    batch: ClassVar[int] = 50

    def __post_init__(self) -> None:
        at_least(1, self, "n")

    def search(self, model: EngineModel) -> Search:
        raise NotImplementedError

    @classmethod
    def recognizes(cls, path: Path) -> bool:
        """Whether this is another toolkit's configuration file, of the kind that `foreign` reads."""
        return False

    def foreign(self, path: Path) -> tuple[Search, Mapping[str, float]]:
        raise NotImplementedError

    def export(self, model: EngineModel, folder: Path) -> None:
        """Write the model into an empty folder, as another toolkit has it."""
        raise ComboError(
            f"only phrase-based models can be exported, and {self.model} is none. See combo grammar."
        )

    def given(self, *options: str) -> dict[str, Any]:
        """Those of the options that the user set. The others are as the model has them."""
        return {option: getattr(self, option) for option in options if getattr(self, option) is not None}

    @property
    def is_foreign(self) -> bool:
        return not _is_ours(self.model) and self.recognizes(self.model)

    def translator(self, lattices: bool = False) -> Translator:
        """Opens the model. `lattices` says that they are what it will be given."""
        if self.is_foreign:
            return Translator(*self.foreign(self.model), own_scores=True)
        with read_model(self.model, KIND) as stored:
            model = replace(EngineModel.of(stored), takes_lattices=lattices)
            if not isinstance(self, installed().find("decoder", model.decoder)):
                raise ComboError(f"{self.model} is a model for the decoder {model.decoder}. Name that one.")
            search = self.search(model)
        weights = {**search.defaults, **model.weights}
        if lattices:
            weights[LATTICE_SCORE] = model.weights.get(LATTICE_SCORE, abs(weights.get("lm", 1.0)))
        return Translator(search, weights, model.text, model.expanders, wants_trees=model.wants_trees)

    def translate(self, sources: Sequence[str]) -> list[list[Hypothesis]]:
        return [self._opened(Passage(text), self.n) for text in sources]

    def __enter__(self) -> Translator:
        return self._opened

    def __exit__(self, *_: object) -> None:
        vars(self).pop("_opened", None)

    def __getstate__(self) -> dict[str, Any]:
        return {option.name: getattr(self, option.name) for option in fields(self)}

    @cached_property
    def _opened(self) -> Translator:
        return self.translator()


def within(least: float, most: float, plugin: object, *options: str) -> None:
    """For a plugin's __post_init__: refuse options that are set, and out of range."""
    for option in options:
        if (value := getattr(plugin, option)) is not None:
            at_least(least, plugin, option)
            if value > most:
                raise ComboError(
                    f"{type(plugin).__name__.lower()}: {option} must be at most {most:,}, not {value:,}."
                )


def engine_for(path: AnyPath, options: Mapping[str, Any] | None = None) -> Statistical:
    """The decoder that runs a model's folder, a moses.ini or a joshua.config."""
    name = decoder_of(Path(path))
    if not issubclass(installed().find("decoder", name), Statistical):
        raise ComboError(f"the model {Path(path)} names '{name}', which is not a statistical decoder.")
    return installed().create("decoder", Spec(name, {**(options or {}), "model": Path(path)}))


def decoder_of(path: Path) -> str:
    if _is_ours(path) and (not path.is_dir() or (path / MANIFEST).exists()):
        with read_model(path, KIND) as stored:
            return str(stored.manifest["decoder"])
    for name, plugin in _statistical():
        if path.is_file() and plugin.recognizes(path):
            return name
    raise ComboError(
        f"{path} is not a model. Give the folder that combo train wrote, a moses.ini or a joshua.config."
    )


def methods() -> dict[str, tuple[str, str]]:
    """For each way of training, its decoder and its class."""
    return {
        method: (name, target)
        for name, plugin in _statistical()
        for method, target in plugin.trainings.items()
    }


def method_named(text: str | Spec) -> tuple[str, Spec, Method]:
    """Its decoder's name, its spec with every option stated, and the method itself."""
    spec = Spec.parse(text)
    spec.check_savable()
    known = methods()
    if spec.name not in known:
        raise unknown("training method", spec.name, known)
    decoder, target = known[spec.name]
    spec = spec.completed(resolve_name(target))
    return decoder, spec, resolve_name(target)(**spec.options)


def _is_ours(path: Path) -> bool:
    return path.name == MANIFEST or not path.is_file()


def _statistical() -> Iterator[tuple[str, type[Statistical]]]:
    for name in installed().entries["decoder"]:
        try:
            plugin = installed().find("decoder", name)
        except ComboError:  # reported to whoever asks for that one
            continue
        if issubclass(plugin, Statistical):
            yield name, plugin
