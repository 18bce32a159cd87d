"""An engine's language models: making them in its folder, and opening them for search."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from combo.base.errors import ComboError
from combo.base.progress import stage
from combo.io.spill import LEAST_MEMORY
from combo.io.store import Draft, Stored
from combo.models.lm import kneser_ney
from combo.models.lm._compiling import walk
from combo.models.lm.class_model import ARPA_FILE, Member, emissions, read_members
from combo.models.lm.clustering import find_classes, write_class_model
from combo.models.lm.search import SearchModel, compiled, open_for_search
from combo.models.lm.text import Text
from combo.models.lm.tokenizer import TOKENIZED
from combo.options.shared import size_in_bytes
from combo.options.training import Training

_WORD_MODEL = "lm.arpa"


def word_classes(text: Text, side: str, number: int, options: Training) -> list[Member]:
    with stage(f"{side} classes"):
        return find_classes(text, number, TOKENIZED, *_resources(options))


def train_word_model(text: Text, draft: Draft, options: Training) -> dict[str, Any]:
    """Each of these returns the manifest's entry."""
    with warnings.catch_warnings(), stage("language model"):
        # The user chose no order, and can do nothing.
        warnings.filterwarnings("ignore", "the text is too small")
        kneser_ney.train(text, draft.folder / _WORD_MODEL, options.order, TOKENIZED, (), *_resources(options))
        return {"name": "lm", **_with_table(draft, _WORD_MODEL)}


def train_class_model(
    text: Text, members: Sequence[Member], draft: Draft, options: Training
) -> dict[str, Any]:
    with stage("class model"):
        write_class_model(text, members, draft.folder, options.class_order, TOKENIZED, *_resources(options))
        entry = {"name": "class_lm", "classes": True, **_with_table(draft, ARPA_FILE)}
    if "table" not in entry:
        raise ComboError(
            "the class model is too large to search with. Lower --class-order, or set --classes 0."
        )
    return entry


def outside_models(paths: Sequence[Path], draft: Draft) -> list[dict[str, Any]]:
    """They are opened here, so that a bad one is known before the long work."""
    for path in paths:
        open_for_search(path)
    return [{"name": f"lm{number}", "outside": draft.pointer(path)} for number, path in enumerate(paths, 2)]


def opener(stored: Stored, entry: Mapping[str, Any]) -> Callable[[], SearchModel]:
    """Checks the entry now, and leaves any slow loading for later."""
    if "table" not in entry:
        remedy = "Put it back, or train again."
        path = stored.follow(entry["outside"], remedy) if "outside" in entry else stored.file(entry["arpa"])
        return lambda: open_for_search(path)
    table = np.asarray(np.memmap(stored.file(entry["table"]), np.uint8, "r"))
    walk(SearchModel(table), ())
    model = SearchModel(table, emissions(read_members(stored)) if entry.get("classes") else ())
    return lambda: model


def _with_table(draft: Draft, arpa: str) -> dict[str, str]:
    model = compiled(draft.folder / arpa)
    name = Path(arpa).with_suffix(".table").name
    if model is None or model.table is None:
        return {"arpa": arpa}
    (draft.folder / name).write_bytes(model.table.data)
    return {"arpa": arpa, "table": name}


def _resources(options: Training) -> tuple[int, int | None]:
    """The memory that the corpus leaves free, and the workers."""
    return max(size_in_bytes(options.memory) // 2, LEAST_MEMORY), options.jobs
