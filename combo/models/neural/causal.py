"""Token log-probabilities from a left-to-right language model."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import torch
from transformers import AutoModelForCausalLM

from combo.base.arrays import Vector
from combo.base.errors import ComboError
from combo.models.neural.runtime import batches, load, load_tokenizer, padded, running, window_of


class CausalModel:
    def __init__(self, name: str) -> None:
        self._network = load(AutoModelForCausalLM.from_pretrained, name, dtype=torch.float32).eval()
        self._tokenizer = tokenizer = load_tokenizer(name, self._network)
        self._start = tokenizer.eos_token_id if tokenizer.bos_token_id is None else tokenizer.bos_token_id
        is_encoder = getattr(self._network.config, "is_decoder", True) is False
        masked = is_encoder and hasattr(self._network.base_model, "encoder")
        if masked or self._start is None:
            raise ComboError(f"{name} is not a left-to-right language model. Choose one such as GPT-2.")
        self._window = window_of(tokenizer, self._network.config)

    def scores(self, texts: Sequence[str]) -> list[Vector]:
        """The natural log for each token of each text. A text that is too long for the network is read in parts."""
        distinct = list(dict.fromkeys(texts))
        step = self._window - 1
        cut = self._tokenizer(distinct, add_special_tokens=False, split_special_tokens=True, verbose=False)
        owners, rows = [], []
        for text, ids in zip(distinct, cut["input_ids"], strict=True):
            for start in range(0, len(ids), step):
                owners.append(text)
                rows.append([self._start, *ids][start : start + self._window])
        parts: dict[int, Vector] = {}
        for batch in batches(rows):
            with running(self._network) as network:
                given = padded([rows[place] for place in batch], self._start)
                logits = network(**given, use_cache=False).logits[:, :-1].float()
                chosen = logits.gather(2, given["input_ids"][:, 1:, None])[..., 0] - logits.logsumexp(2)
                parts.update(zip(batch, chosen.cpu().numpy(), strict=True))
        scores = {text: np.zeros(0) for text in distinct}
        for place, text in enumerate(owners):
            scores[text] = np.append(scores[text], parts[place][: len(rows[place]) - 1])
        return [scores[text] for text in texts]


@lru_cache(maxsize=2)
def open_causal(name: str) -> CausalModel:
    return CausalModel(name)
