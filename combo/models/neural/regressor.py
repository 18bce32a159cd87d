"""An encoder that reads a source and its translation together, fine-tuned to predict a score."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from transformers import AutoModel

from combo.base.arrays import Vector
from combo.base.errors import ComboError
from combo.base.progress import track
from combo.models.neural.runtime import (
    batches,
    device,
    load,
    load_tokenizer,
    on_all_cores,
    padded,
    precision,
    quietly,
    running,
    window_of,
)

Pair = tuple[str, str]

_BATCH = 16
_SORTED_BATCHES = 20
"""So many batches are drawn at once and sorted by length, which saves most of the padding."""
_WARM_UP = 0.1
_HEAD = "head.npy"


@dataclass(frozen=True)
class Regressor:
    tokenizer: Any
    encoder: Any
    head: Any
    """The weights, then the bias, that turn the mean of the tokens' vectors into a score."""

    @classmethod
    def fit(
        cls,
        name: str,
        pairs: Sequence[Pair],
        labels: Vector,
        epochs: int,
        rate: float | None,
        seed: int,
        layers: int | None = None,
    ) -> "Regressor":
        """AdamW on the squared error of standardised labels. Without a `rate`, a wider encoder gets a lower one."""
        tokenizer, encoder = _open(name)
        _choose_what_learns(name, encoder, layers)
        width = encoder.config.hidden_size
        head = torch.zeros(width + 1, device=device(), requires_grad=True)
        rate = rate or 4e-5 * (768 / width) ** 1.5
        on_all_cores(partial(cls(tokenizer, encoder, head)._train, pairs, labels, epochs, rate, seed))
        return cls(tokenizer, encoder.cpu().eval(), head.detach().cpu())

    @classmethod
    def load(cls, folder: Path) -> "Regressor":
        tokenizer, encoder = _open(str(folder.absolute()), use_safetensors=True)
        head = np.load(folder / _HEAD, allow_pickle=False).reshape(encoder.config.hidden_size + 1)
        return cls(tokenizer, encoder.eval(), torch.from_numpy(head))

    def save(self, folder: Path) -> None:
        with quietly():
            self.encoder.save_pretrained(folder)
            self.tokenizer.save_pretrained(folder)
        np.save(folder / _HEAD, self.head.numpy(), allow_pickle=False)

    def predict(self, pairs: Sequence[Pair]) -> Vector:
        """A pair with no text gets 0, the mean. Opening an estimator tries one, and must start no GPU."""
        places, scores = np.flatnonzero(list(map(any, pairs))), np.zeros(len(pairs))
        rows = self._rows([pairs[place] for place in places.tolist()])
        for batch in batches(rows) if rows else ():
            with running(self.encoder):
                scores[places[batch]] = self._forward([rows[place] for place in batch]).cpu().numpy()
        return scores

    def _rows(self, pairs: Sequence[Pair]) -> list[list[int]]:
        """A pair that is too long for the encoder loses the end of its longer side."""
        window = window_of(self.tokenizer, self.encoder.config)
        return self.tokenizer(list(pairs), truncation=True, max_length=window)["input_ids"] if pairs else []

    def _forward(self, rows: Sequence[Sequence[int]]) -> Any:
        given = padded(rows, self.tokenizer.pad_token_id)
        with precision():
            states = self.encoder(**given).last_hidden_state
        mask = given["attention_mask"][..., None]
        head = self.head.to(device())
        return ((states.float() * mask).sum(1) / mask.sum(1) * head[:-1]).sum(1) + head[-1]

    def _train(self, pairs: Sequence[Pair], labels: Vector, epochs: int, rate: float, seed: int) -> None:
        rows, random = self._rows(pairs), np.random.default_rng(seed)
        steps = [batch for _ in range(epochs) for batch in _shuffled_batches(rows, random)]
        torch.manual_seed(seed)
        self.encoder.to(device())
        weights = [each for each in self.encoder.parameters() if each.requires_grad]
        optimizer = torch.optim.AdamW(
            [{"params": weights}, {"params": [self.head], "lr": 1e-3}], rate, fused=True
        )
        schedule = torch.optim.lr_scheduler.LambdaLR(
            optimizer, lambda step: min((step + 1) / (_WARM_UP * len(steps)), 1 - step / len(steps))
        )
        for batch in track(steps, "fine-tuning", len(steps)):
            wanted = torch.tensor(labels[batch], dtype=torch.float32, device=device())
            loss = torch.nn.functional.mse_loss(self._forward([rows[place] for place in batch]), wanted)
            if not loss.isfinite():
                raise ComboError("fine-tuning diverged. Try a lower learning rate.")
            loss.backward()
            torch.nn.utils.clip_grad_norm_([*weights, self.head], 1.0)
            optimizer.step()
            optimizer.zero_grad()
            schedule.step()


def _open(name: str, **options: Any) -> tuple[Any, Any]:
    encoder = load(
        AutoModel.from_pretrained, name, dtype=torch.float32, attn_implementation="eager", **options
    )
    if encoder.config.is_encoder_decoder:
        raise ComboError(f"{name} has a decoder too. Choose an encoder, such as FacebookAI/xlm-roberta-base.")
    return load_tokenizer(name, encoder), encoder


def _choose_what_learns(name: str, encoder: Any, layers: int | None) -> None:
    """The top `layers`, or all. Those below them are only read: they need no gradients and no dropout."""
    depth = encoder.config.num_hidden_layers
    if layers is None or layers >= depth:
        # The table of word vectors is most of a multilingual encoder, and a few thousand segments hardly touch it.
        encoder.train().get_input_embeddings().requires_grad_(False)
        return
    lists = (each for each in encoder.modules() if isinstance(each, torch.nn.ModuleList))
    stack = next((each for each in lists if len(each) == depth), None)
    if stack is None:
        raise ComboError(f"the layers of {name} cannot be tuned apart. Leave out the option `layers`.")
    encoder.eval().requires_grad_(False)
    stack[-layers:].train().requires_grad_(True)


def _shuffled_batches(rows: Sequence[Sequence[int]], random: np.random.Generator) -> list[list[int]]:
    order = random.permutation(len(rows)).tolist()
    drawn = []
    for start in range(0, len(order), size := _BATCH * _SORTED_BATCHES):
        alike = sorted(order[start : start + size], key=lambda place: len(rows[place]))
        drawn += [alike[first : first + _BATCH] for first in range(0, len(alike), _BATCH)]
    return [drawn[place] for place in random.permutation(len(drawn))]
