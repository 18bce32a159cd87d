"""One way to open anything that is usable as a language model."""

from pathlib import Path

from combo.base.errors import ComboError
from combo.io.changes import cached_until_changed
from combo.io.folder import MANIFEST
from combo.io.store import read_model
from combo.models.lm.base import LanguageModel
from combo.models.lm.class_model import CLASS_MODEL, ClassModel
from combo.models.lm.kenlm_file import KenlmFile
from combo.models.lm.mixture import MIXTURE, Mixture
from combo.models.lm.tokenizer import Tokenizer, overridden
from combo.options.shared import AnyPath


def open_lm(
    path: AnyPath, tokenize: bool | None = None, lowercase: bool | None = None, escape: bool | None = None
) -> LanguageModel:
    """An ARPA file (perhaps compressed), a kenlm binary, an interpolation or a class model.

    The options override the model's own tokenizer. Each process loads a model once, however often it asks.
    """
    if not (Path(path).is_file() or Path(path).is_dir()):
        raise ComboError(f"{path}: there is no such language model file.")
    model = _load(Path(path))
    return overridden(model, tokenize=tokenize, lowercase=lowercase, escape=escape)


@cached_until_changed(16)
def _load(path: Path) -> LanguageModel:
    if path.is_file() and path.name != MANIFEST:
        return KenlmFile(path)
    with read_model(path, MIXTURE, CLASS_MODEL) as stored:
        if stored.manifest["kind"] == CLASS_MODEL:
            return ClassModel.read(stored)
        remedy = "Put it back, or interpolate again."
        parts = [open_lm(stored.follow(pointer, remedy)) for pointer in stored.manifest["models"]]
        return Mixture(parts, stored.manifest["weights"], Tokenizer.parse(stored.manifest["tokenizer"]))
