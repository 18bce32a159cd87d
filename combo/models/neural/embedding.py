"""Vectors for sentences and for their tokens, from a sentence-transformers model or any plain encoder."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from sentence_transformers import SentenceTransformer

from combo.base.arrays import Indices, Matrix, Vector
from combo.base.errors import ComboError
from combo.models.neural.runtime import batches, check_tokenizer, load, padded, running, window_of


class Vectors(NamedTuple):
    """Of one text. All have length 1, except that an empty text has a sentence of zeros and no tokens."""

    sentence: Vector
    tokens: Matrix
    ends: Indices
    """For each token, where it ends in the text."""


class Embedder:
    def __init__(self, name: str) -> None:
        self._network = load(_open_network, name, device="cpu").float().eval()
        self._encoder: Any = getattr(self._network[0], "auto_model", None)
        self._tokenizer = self._network.tokenizer
        if self._encoder is None or not getattr(self._tokenizer, "is_fast", False):
            raise ComboError(
                f"{name} is no transformer encoder with a fast tokeniser. Choose another network."
            )
        self._window = window_of(self._tokenizer, self._encoder.config)
        self.layers: int = self._encoder.config.num_hidden_layers
        self.embed = lru_cache(maxsize=1)(self._embed)
        """The features of one segment ask for the same texts in turn."""

    def _embed(self, texts: tuple[str, ...], layer: int | None = None) -> list[Vectors]:
        """The tokens' vectors come from `layer`. A long text is read in windows, and its sentence is their mean."""
        layer = round(self.layers * 2 / 3) if layer is None else layer
        distinct = list(dict.fromkeys(texts))
        cut = self._tokenizer(
            distinct,
            truncation=True,
            max_length=self._window,
            return_overflowing_tokens=True,
            return_offsets_mapping=True,
            return_special_tokens_mask=True,
        )
        windows = dict(self._run(cut["input_ids"], layer))
        parts: dict[str, list[Vectors]] = {text: [] for text in distinct}
        for place, owner in enumerate(cut["overflow_to_sample_mapping"]):
            sentence, tokens = windows.pop(place)
            own = np.logical_not(cut["special_tokens_mask"][place])
            ends = np.array(cut["offset_mapping"][place]).reshape(-1, 2)[own, 1]
            parts[distinct[owner]].append(Vectors(unit(sentence) * own.sum(), tokens[: len(own)][own], ends))
        joined = {text: _joined(own) for text, own in parts.items()}
        return [joined[text] for text in texts]

    def _run(self, rows: Sequence[Sequence[int]], layer: int) -> Iterator[tuple[int, Any]]:
        for batch in batches(rows):
            with running(self._network) as network:
                given = padded([rows[place] or [0] for place in batch], self._tokenizer.pad_token_id)
                states = self._encoder(**given, output_hidden_states=True)
                given["token_embeddings"] = states.last_hidden_state
                for module in list(network)[1:]:  # the model's own pooling and projection
                    given = module(given)
                vectors = (
                    each.float().cpu().numpy()
                    for each in (given["sentence_embedding"], states.hidden_states[layer])
                )
            yield from zip(batch, zip(*vectors, strict=True), strict=True)


def _open_network(name: str, **options: Any) -> Any:
    network = SentenceTransformer(name, **options)
    if encoder := getattr(network[0], "auto_model", None):
        check_tokenizer(network.tokenizer, encoder)
    return network


@lru_cache(maxsize=2)
def open_embedder(name: str) -> Embedder:
    return Embedder(name)


def unit(vectors: Matrix) -> Matrix:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def _joined(windows: Sequence[Vectors]) -> Vectors:
    sentences, tokens, ends = zip(*windows, strict=True)
    return Vectors(unit(np.sum(sentences, axis=0)), unit(np.concatenate(tokens)), np.concatenate(ends))
