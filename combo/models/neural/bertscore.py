"""BERTScore (Zhang et al. 2020): each token is matched with the most like token of the other text."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import torch
from transformers import AutoConfig, AutoModel, AutoModelForTextEncoding

from combo.base.arrays import Indices, Mask, Matrix, Vector
from combo.base.batching import batched_by_weight
from combo.base.errors import ComboError, warn
from combo.core.segment import Segment
from combo.models.neural.bertscore_layers import best_layer
from combo.models.neural.runtime import (
    batches,
    device,
    load,
    load_tokenizer,
    padded,
    running,
    scoring_threads,
    threads,
    window_of,
)

_BLOCK_TOKENS = 2048
"""Of each side of one product, which bounds its memory."""
_SPACE_MARKS_WORDS = ("roberta", "gpt2")
"""The first word gets a space too, so that it has the tokens that it would have further on."""


class Tokens(NamedTuple):
    """Of one text."""

    ids: list[int]
    vectors: Matrix
    """Each has length 1."""
    counted: Mask
    """False for the marks of the start and the end, which can be matched but do not count."""

    @property
    def weights(self) -> Vector:
        return self.counted / max(self.counted.sum(), 1)


class BertScorer:
    """Its matches are arrays of [precision or recall, text, reference]."""

    def __init__(self, name: str, layer: int | None) -> None:
        config = load(AutoConfig.from_pretrained, name)
        depth = config.num_hidden_layers
        self.layer = best_layer(name, depth) if layer is None else layer
        if self.layer > depth:
            raise ComboError(f"bertscore: {name} has {depth} layers, so layer must be from 0 to {depth}.")
        config.num_hidden_layers = self.layer
        self._name, self._network = name, _open_encoder(name, config)
        self._tokenizer = tokenizer = load_tokenizer(name, self._network)
        self._prefix = " " if config.model_type in _SPACE_MARKS_WORDS else ""
        is_stated = tokenizer.model_max_length <= getattr(config, "max_position_embeddings", 0)
        self._window = tokenizer.model_max_length if is_stated else window_of(tokenizer, config)
        self._has_cut = False
        self._last = WeakKeyDictionary[Segment, dict[str, Tokens]]()

    def tokens(self, segment: Segment, rows: Indices) -> list[Tokens]:
        """Each distinct text is embedded when it is first asked for. Only the last segment's are kept."""
        if segment not in self._last:
            self._last.clear()
        known, texts = self._last.setdefault(segment, {}), [segment.texts[row] for row in rows]
        known.update(self._embed((text for text in texts if text not in known), thread_count=1))
        return [known[text] for text in texts]

    def embed(self, texts: Iterable[str]) -> dict[str, Tokens]:
        return self._embed(texts, scoring_threads())

    def _embed(self, texts: Iterable[str], thread_count: int) -> dict[str, Tokens]:
        distinct = list(dict.fromkeys(texts))
        rows, embedded = list(map(self._ids, distinct)), {}
        marks = [self._tokenizer.cls_token_id, self._tokenizer.sep_token_id]
        for batch in batches(rows):
            with running(self._network, thread_count) as network:
                given = padded([rows[place] or [0] for place in batch], self._tokenizer.pad_token_id)
                states = network(**given).last_hidden_state.float()
                vectors = torch.nn.functional.normalize(states, dim=-1).cpu().numpy()
            for place, own in zip(batch, vectors, strict=True):
                ids, is_blank = rows[place] or [0], not distinct[place].strip()
                counted = np.array([not is_blank and each not in marks for each in ids])
                embedded[distinct[place]] = Tokens(ids, own[: len(ids)].copy(), counted)
        return embedded

    def _ids(self, text: str) -> list[int]:
        text = self._prefix + text.strip()
        ids = self._tokenizer(text, verbose=False)["input_ids"]
        if len(ids) <= self._window:
            return ids
        if not self._has_cut:
            self._has_cut = True
            warn(
                f"bertscore reads only the first {self._window:,} tokens of a text with {self._name}, and some "
                "texts are longer. To have all of them count, use shorter segments."
            )
        return self._tokenizer(text, truncation=True, max_length=self._window)["input_ids"]

    def match(self, texts: Sequence[Tokens], references: Sequence[Tokens]) -> Matrix:
        rows, columns = _blocks(texts), _blocks(references)
        return np.block([[_match_block(own, others) for others in columns] for own in rows])

    def match_mixture(self, texts: Sequence[Tokens], references: Sequence[Tokens], shares: Vector) -> Matrix:
        """Against one bag of tokens that stands for all the references. For one reference it is exact.

        The bag has each occurrence of each token once, with its mean vector and the chance that a reference
        has it. Precision takes the best match to expect if tokens are present independently.
        """
        places: dict[tuple[int, int], int] = {}
        slots = [
            [places.setdefault(key, len(places)) for key in _occurrences(each.ids)] for each in references
        ]
        vectors = np.zeros((len(places), references[0].vectors.shape[1]), dtype=np.float32)
        chances, weights = np.zeros(len(places)), np.zeros(len(places))
        for reference, own, share in zip(references, slots, shares, strict=True):
            vectors[own] += share * reference.vectors
            chances[own] += share
            weights[own] += share * reference.weights
        vectors /= np.maximum(chances, 1e-30)[:, None]
        matches = np.zeros((2, len(texts), 1))
        for place, text in enumerate(texts):
            cosines = _cosines(text.vectors, vectors)
            order = np.argsort(-cosines, axis=1, kind="stable")
            present = chances[order]
            none_better = np.cumprod(np.column_stack([np.ones(len(order)), 1 - present[:, :-1]]), axis=1)
            best = (np.take_along_axis(cosines, order, axis=1) * present * none_better).sum(axis=1)
            if text.counted.any() and weights.any():
                matches[:, place, 0] = best @ text.weights, cosines.max(axis=0) @ weights
        return matches


@lru_cache(maxsize=2)
def open_scorer(name: str, layer: int | None) -> BertScorer:
    return BertScorer(name, layer)


def _open_encoder(name: str, config: Any) -> Any:
    kind = AutoModelForTextEncoding if "t5" in config.model_type else AutoModel
    network, notes = load(
        kind.from_pretrained, name, config=config, dtype=torch.float32, output_loading_info=True
    )
    if missing := sorted(key for key in notes["missing_keys"] if "pooler" not in key):
        raise ComboError(
            f"cannot load the network {name}: it lacks the weights {missing[0]}. Check its files."
        )
    return (network.encoder if hasattr(network, "decoder") else network).eval()


def _occurrences(ids: Sequence[int]) -> list[tuple[int, int]]:
    seen, numbered = Counter[int](), []
    for each in ids:
        numbered.append((each, seen[each]))
        seen[each] += 1
    return numbered


def _blocks(texts: Sequence[Tokens]) -> list[list[Tokens]]:
    return list(batched_by_weight(texts, lambda each: len(each.ids), _BLOCK_TOKENS))


def _cosines(left: Matrix, right: Matrix) -> Matrix:
    with threads(1):
        return (torch.from_numpy(left).to(device()) @ torch.from_numpy(right).to(device()).T).cpu().numpy()


def _match_block(texts: Sequence[Tokens], references: Sequence[Tokens]) -> Matrix:
    cosines = _cosines(*(np.concatenate([each.vectors for each in side]) for side in (texts, references)))
    written = np.outer([each.counted.any() for each in texts], [each.counted.any() for each in references])
    both = [_mean_best(cosines, texts, references), _mean_best(cosines.T, references, texts).T]
    return np.where(written, both, 0.0)


def _mean_best(cosines: Matrix, texts: Sequence[Tokens], others: Sequence[Tokens]) -> Matrix:
    """[text, other]: the mean, over the text's tokens, of the highest cosine with a token of the other."""
    own, theirs = (np.cumsum([0, *(len(each.ids) for each in side[:-1])]) for side in (texts, others))
    weights = np.concatenate([each.weights for each in texts])
    return np.add.reduceat(np.maximum.reduceat(cosines, theirs, axis=1) * weights[:, None], own, axis=0)
