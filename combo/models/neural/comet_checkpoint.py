"""Where a COMET checkpoint's files are, and what kind it is. This module needs no torch."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from combo.base.errors import ComboError
from combo.models.neural.repository import cannot_load, file_of, is_local

UNIFIED = "unified_metric"
_REFERENCE_BASED = "regression_metric"
_REFERENCE_FREE = "referenceless_regression_metric"
_WEIGHTS = "checkpoints/model.ckpt"


@dataclass(frozen=True)
class CometCheckpoint:
    name: str
    """On Hugging Face, a folder, or a file in such a folder's `checkpoints`."""
    folder: str
    settings: dict[str, Any]
    """From hparams.yaml."""

    @property
    def kind(self) -> str:
        return self.settings["class_identifier"]

    @property
    def inputs(self) -> list[str]:
        """Of mt, src and ref, those that it can read."""
        if self.kind == UNIFIED:
            return self.settings.get("input_segments", ["mt", "src", "ref"])
        return ["mt", "src", "ref"] if self.kind == _REFERENCE_BASED else ["mt", "src"]

    @property
    def can_do_without_references(self) -> bool:
        return self.kind != _REFERENCE_BASED and "src" in self.inputs

    @property
    def embeds_references(self) -> bool:
        return self.kind == _REFERENCE_BASED

    def weights(self) -> Path:
        if Path(self.name).is_file():
            return Path(self.name)
        saved = list(Path(self.folder).glob("checkpoints/*.ckpt"))
        return saved[0] if len(saved) == 1 else file_of(self.folder, _WEIGHTS)

    def encoder_file(self, file: str, encoder: str) -> Path:
        """One that the checkpoint does not come with. A copy in its folder is preferred to the encoder's own."""
        copy = Path(self.folder, file)
        return copy if is_local(self.folder) and copy.is_file() else file_of(encoder, file)


@lru_cache(maxsize=8)
def comet_checkpoint(name: str) -> CometCheckpoint:
    folder = str(Path(name).absolute().parent.parent) if Path(name).is_file() else name
    path = file_of(folder, "hparams.yaml")
    try:
        settings = yaml.load(path.read_bytes(), _PlainLoader)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise cannot_load(name, f"hparams.yaml is not valid YAML{where}.") from None
    if not isinstance(settings, dict) or "class_identifier" not in settings:
        raise cannot_load(name, "hparams.yaml has no class_identifier, so it is no COMET checkpoint.")
    checkpoint = CometCheckpoint(name, folder, settings)
    if checkpoint.kind not in (_REFERENCE_BASED, _REFERENCE_FREE, UNIFIED):
        raise unsupported(name, "class_identifier", checkpoint.kind)
    inputs = checkpoint.inputs
    if not isinstance(inputs, list) or not ("src" in inputs or "ref" in inputs):
        raise unsupported(name, "input_segments", inputs)
    return checkpoint


def unsupported(name: str, setting: str, value: object) -> ComboError:
    shown = repr(value) if isinstance(value, str | int) else "as stated"
    return ComboError(
        f"the COMET checkpoint {name} is not supported: its {setting} is {shown}. "
        "Run it with COMET's own program, through the metric `command` or `scores`."
    )


class _PlainLoader(yaml.SafeLoader):  # type: ignore[misc]
    """Lightning may write Python objects among the settings. They are read as None."""


_PlainLoader.add_multi_constructor("tag:yaml.org,2002:python/", lambda *_: None)
