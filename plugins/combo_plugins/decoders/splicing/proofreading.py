"""The rules that are checked on a splice's finished text. scorer.hpp has those that the search keeps."""

import re
from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Mask
from combo.base.text.tokens import tokenize
from combo_plugins.decoders.splicing.cuts import line_breaks
from combo_plugins.decoders.splicing.shapes import SHORT_WORD

_PUNCTUATION_RUN = re.compile(r"[.,;:!?…。，、；：！？]{2,}")


class Proofreader:
    def __init__(
        self, texts: Sequence[str], tokens: Sequence[Sequence[str]], trusted: Mask, keep_length: bool
    ) -> None:
        self._runs = {run for text in texts for run in _PUNCTUATION_RUN.findall(text)}
        self._breaks = set(map(line_breaks, texts))
        self._least_tokens = self._least_long = 0
        if keep_length:
            self._least_tokens, self._least_long = np.array(list(map(_sizes, tokens)))[trusted].min(axis=0)

    def accepts(self, text: str, tokens: Sequence[str]) -> bool:
        """Where engines disagree on a word, BLEU prefers to leave it out, so a splice may not be the shortest."""
        if len(tokens) < self._least_tokens and _sizes(tokens)[1] < self._least_long:
            return False
        fused = tokenize(text) != tokens
        return (
            not fused
            and line_breaks(text) in self._breaks
            and self._runs.issuperset(_PUNCTUATION_RUN.findall(text))
        )


def _sizes(tokens: Sequence[str]) -> tuple[int, int]:
    return len(tokens), sum(len(token) > SHORT_WORD for token in tokens)
