"""Pretrained networks. The other modules here import torch, so call `require` before importing them."""

from importlib.util import find_spec

from combo.base.errors import ComboError

DEFAULT_EMBEDDING = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"


def available() -> bool:
    return all(map(find_spec, ("torch", "transformers", "sentence_transformers")))


def require(what: str) -> None:
    if not available():
        raise ComboError(
            f'{what} needs the neural extra. Install it in Combo\'s clone: pip install ".[neural]"'
        )
