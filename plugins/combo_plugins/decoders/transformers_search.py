"""Beam search and sampling with a sequence-to-sequence network. Imports torch."""

import os
import threading
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import torch
from transformers import AutoModelForSeq2SeqLM

from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.flow.engines.protocol import Reply, best_first, scored
from combo.io.parallel import worker_count
from combo.models.neural.runtime import device, load, load_tokenizer, padded, quietly, threads, window_of

_SCORED_AT_ONCE = 8
_TURN = threading.Lock()
"""torch has one random generator, and one pool of threads, for all the engines."""


class Search:
    def __init__(
        self,
        model: str,
        settings: Mapping[str, Any],
        language: str | None,
        first_token: str | None,
        max_tokens: int,
        seed: int,
    ) -> None:
        """`settings` are for the network's `generate`, and `language` is the source's."""
        self.closed = False
        self._settings, self._max_tokens, self._seed = dict(settings), max_tokens, seed
        name = os.path.expanduser(model)  # noqa: PTH111 (may be a hub's name)
        self._network = load(AutoModelForSeq2SeqLM.from_pretrained, name).to(device()).eval()
        self._tokenizer = load_tokenizer(name, self._network, **({"src_lang": language} if language else {}))
        self._window = window_of(self._tokenizer, self._network.config)
        self._ends = torch.tensor(self._network.generation_config.eos_token_id).flatten().tolist()
        if first_token:
            if first_token not in (vocabulary := self._tokenizer.get_vocab()):
                raise ComboError(f"transformers: {name} has no token '{first_token}' for target_token.")
            self._settings.update(forced_bos_token_id=vocabulary[first_token])

    def __call__(self, prompts: Sequence[str], cores: int | None) -> list[Reply]:
        rows = self._tokenizer(list(prompts), split_special_tokens=True, verbose=False)["input_ids"]
        fitting = [row for row in rows if len(row) <= self._window]
        # Each source is sampled alone, from a seed of its own, so a resumed run draws what a whole one would.
        groups = [[row] for row in fitting] if self._settings["do_sample"] or not fitting else [fitting]
        try:
            with _TURN, quietly(), threads(cores or worker_count(None)), torch.no_grad():
                replies = iter([reply for group in groups for reply in self._translate(group)])
        except (RuntimeError, IndexError) as error:
            raise ComboError(f"the model failed: {str(error)[:300]}") from error
        too_long = ComboError(
            f"the source is longer than the model's {self._window:,} tokens. Split it, alike in every file."
        )
        return [next(replies) if len(row) <= self._window else too_long for row in rows]

    def _translate(self, rows: Sequence[Sequence[int]]) -> Iterator[Reply]:
        # A model that loops is stopped well short of its limit.
        most = min(self._max_tokens, self._window, 3 * max(map(len, rows)) + 20)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(zlib.crc32(repr((self._seed, rows)).encode()))
            found = self._network.generate(
                **padded(rows, self._tokenizer.pad_token_id),
                **self._settings,
                max_new_tokens=most,
                forced_eos_token_id=None,
                stopping_criteria=[self._check],
            )
        for row, sequences in zip(rows, found.split(self._settings["num_return_sequences"]), strict=True):
            yield best_first(
                [each for part in sequences.split(_SCORED_AT_ONCE) for each in self._read(row, part)]
            )

    def _check(self, sequences: Any, *_: object, **__: object) -> Any:
        if self.closed:
            raise ComboError("the run was interrupted.")
        return sequences.new_zeros(len(sequences), dtype=torch.bool)

    def _read(self, row: Sequence[int], sequences: Any) -> Iterator[Hypothesis | ComboError]:
        """The scores are the model's own, from a second pass; the search's are bent by its settings."""
        encoded = self._network.get_encoder()(**padded([row], None)).last_hidden_state
        logits = self._network(
            encoder_outputs=(encoded.expand(len(sequences), -1, -1),),
            decoder_input_ids=sequences[:, :-1].contiguous(),
            use_cache=False,
        ).logits.float()
        scores = logits.gather(2, sequences[:, 1:, None])[..., 0] - logits.logsumexp(2)
        for tokens, values in zip(sequences[:, 1:].tolist(), scores.tolist(), strict=True):
            if length := next((place for place, token in enumerate(tokens, 1) if token in self._ends), 0):
                text = self._tokenizer.decode(tokens[:length], skip_special_tokens=True).strip()
                yield scored(text, values[:length])
            else:
                yield ComboError("the translation did not end: the model looped, or max_tokens= is too low.")
