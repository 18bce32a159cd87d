"""MetricX-23 and -24 (Juraska et al. 2023, 2024): mT5, with the logit of one spare token as the error score."""

import json
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import torch
import transformers
from sentencepiece import SentencePieceProcessor

from combo.base.arrays import Vector
from combo.base.errors import ComboError
from combo.models.neural.repository import file_of, is_local
from combo.models.neural.runtime import cut_short, in_batches
from combo.models.neural.weights import loading, network_with, read_weights

_SCORE_TOKEN = 250_089
_WORST = 25
_MARK = re.compile("(</s>|<pad>|<unk>)")
_VOCABULARY = "google/mt5-xl"
"""The checkpoints come without one, and every size of mT5 has the same."""


class MetricXNetwork:
    def __init__(self, name: str) -> None:
        config = json.loads(file_of(name, "config.json").read_bytes())
        if config.get("model_type") != "mt5":
            raise ComboError(f"{name} is no MetricX-23 or MetricX-24 checkpoint: those are built on mT5.")
        has_copy = is_local(name) and Path(name, "spiece.model").is_file()
        pieces = file_of(name if has_copy else _VOCABULARY, "spiece.model")
        self._tokenizer = SentencePieceProcessor(model_file=str(pieces))
        weights = read_weights(name)
        # Of the output layer, which is a fifth of the smallest network, one row is read.
        if config.get("tie_word_embeddings"):
            self._head = weights["shared.weight"][_SCORE_TOKEN].float() / config["d_model"] ** 0.5
        else:
            self._head = weights.pop("lm_head.weight")[_SCORE_TOKEN].float().clone()
        for side in ("encoder", "decoder"):
            weights[f"{side}.embed_tokens.weight"] = weights["shared.weight"]
        self._network = network_with(transformers.MT5Model, config, weights)

    def scores(self, inputs: Sequence[str], window: int) -> Vector:
        """The window counts a mark of the end, which the network is not given."""
        rows = [cut_short(self._tokens(text), window - 1, "MetricX") for text in inputs]
        return np.clip(in_batches(self._network, rows, 0, self._logits), 0, _WORST).astype(float)

    def _tokens(self, text: str) -> list[int]:
        """As in the release of transformers that MetricX pins: its marks are read, and so is a space at the end."""
        tokens: list[int] = []
        for part in _MARK.split(text):
            tokens += (
                [self._tokenizer.piece_to_id(part)] if _MARK.match(part) else self._tokenizer.encode(part)
            )
            if part[-1:].isspace():
                tokens.append(self._tokenizer.piece_to_id("▁"))
        return tokens

    def _logits(self, given: dict[str, Any]) -> Any:
        start = torch.zeros_like(given["input_ids"][:, :1])
        states = self._network(**given, decoder_input_ids=start, use_cache=False).last_hidden_state[:, 0]
        return (states.float() * self._head.to(states.device)).sum(1)


@lru_cache(maxsize=2)
def open_metricx(name: str) -> MetricXNetwork:
    with loading(name):
        return MetricXNetwork(name)
