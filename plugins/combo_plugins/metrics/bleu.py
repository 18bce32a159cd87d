"""BLEU (Papineni et al. 2002), as sacrebleu computes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

import numpy as np

from combo import ComboError, Segment
from combo.toolkit import UNSPACED, Indices, Matrix, NgramTable, Numbered, Vector, unknown
from combo_plugins.metrics.signature import sacrebleu_signature
from combo_plugins.metrics.subword_tokenizer import (
    SACREBLEU_FILES,
    SubwordTokenizer,
    from_file,
    from_sacrebleu,
)

ORDER = 4
TOKENIZERS = ("13a", "zh", "char", "intl", "none", "ja-mecab", "ko-mecab")
"""Those of sacrebleu's that download nothing."""
_MATCHES, _TOTALS = slice(2, 2 + ORDER), slice(2 + ORDER, None)


class _Precision:
    """BLEU on the tokens of any tokeniser."""

    def _tokenizer(self) -> Callable[[str], str]:
        raise NotImplementedError

    def _tokens(self, texts: Sequence[str]) -> Numbered:
        tokenizer = self._tokenizer()
        return Numbered.of([tokenizer(text.rstrip()).split() for text in texts])

    def statistics(self, texts: Sequence[str], references: Sequence[str]) -> Matrix:
        """Length, reference length, then matches and totals for each order."""
        count = len(texts)
        sentences = self._tokens([*texts, *references])
        table, lengths = sentences.ngrams(ORDER), sentences.lengths
        in_reference = table.support((np.arange(len(lengths)) >= count).astype(float)) > 0
        choices = np.sort(lengths[count:])
        closest = choices[np.abs(lengths[:count, None] - choices).argmin(axis=1)]
        matches = table.sums(in_reference.astype(float))
        return np.column_stack([lengths[:count], closest, matches[:count], table.totals[:count]])

    def score(self, statistics: Matrix) -> Vector:
        if (statistics > 0).all():  # as nearly always in tuning, which calls this most
            logs = np.log(statistics[..., _MATCHES] / statistics[..., _TOTALS])
            return _penalized(logs.sum(axis=-1) / ORDER, statistics)
        return np.where(statistics[..., -1] > 0, self.sentence_score(statistics), 0.0)

    def sentence_score(self, statistics: Matrix) -> Vector:
        """Over the orders that the text is long enough to have."""
        matches, totals = statistics[..., _MATCHES], statistics[..., _TOTALS]
        missing, present = matches <= 0, totals > 0
        if missing.any():
            matches = np.where(missing, 0.5 ** missing.cumsum(axis=-1), matches)
        logs = np.log(matches / np.where(present, totals, matches))
        precision = logs.sum(axis=-1) / np.maximum(present.sum(axis=-1), 1)
        return np.where(missing[..., 0], 0.0, _penalized(precision, statistics))


@dataclass(frozen=True)
class Bleu(_Precision):
    """The precision of word n-grams, with a brevity penalty. It equals sacrebleu's.

    `tokenize` names one of sacrebleu's tokenisers; by default `script` chooses it. As a utility of MBR it counts
    Combo's own tokens, in lower case.
    """

    tokenize: str | None = None
    script: str | None = None

    name = "BLEU"

    def __post_init__(self) -> None:
        self._tokenizer()

    @property
    def _tokenizer_name(self) -> str:
        if self.tokenize:
            return self.tokenize
        if self.script == "Han":
            return "zh"
        return "char" if self.script in UNSPACED else "13a"

    def _tokenizer(self) -> Callable[[str], str]:
        return _word_tokenizer(self._tokenizer_name)

    def pairwise(self, segment: Segment, rows: Indices, columns: Indices) -> Matrix:
        return segment.word_ngrams.bleu(rows, columns)

    def signature(self, reference_count: int) -> str:
        return sacrebleu_signature("BLEU", reference_count, tokenize=self._tokenizer_name)


@dataclass(frozen=True)
class SpBleu(_Precision):
    """BLEU on SentencePiece's subwords, which needs no rules for any language. It equals sacrebleu's.

    `model` names the tokeniser, which sacrebleu must have fetched into its folder: $SACREBLEU or ~/.sacrebleu.
    `path` gives the file of any SentencePiece model in its place.
    """

    model: Literal["flores200", "flores101"] = "flores200"
    path: Path | None = None

    name = "spBLEU"

    def __post_init__(self) -> None:
        self._tokenizer()

    def _tokenizer(self) -> SubwordTokenizer:
        return from_file(Path(self.path)) if self.path else from_sacrebleu(self.model)

    def _ngrams(self, segment: Segment) -> NgramTable:
        return self._tokens(segment.texts).ngrams(ORDER)

    def pairwise(self, segment: Segment, rows: Indices, columns: Indices) -> Matrix:
        return segment.cached(self._ngrams).bleu(rows, columns)

    def signature(self, reference_count: int) -> str:
        untokenized = sacrebleu_signature("BLEU", reference_count, tokenize="none")
        return untokenized.replace("tok:none", f"tok:{self._tokenizer().name}")


def _penalized(log_precision: Vector, statistics: Matrix) -> Vector:
    log_brevity = np.minimum(0.0, 1 - statistics[..., 1] / np.maximum(statistics[..., 0], 1e-9))
    return 100 * np.exp(log_brevity + log_precision)


@cache
def _word_tokenizer(name: str) -> Callable[[str], str]:
    from sacrebleu import BLEU

    if name in ("spm", *SACREBLEU_FILES):
        model = "flores101" if name == "spm" else name
        raise ComboError(f"BLEU with the tokeniser {name} is spBLEU. Use --metric spbleu:model={model}.")
    if name not in TOKENIZERS:
        raise unknown("BLEU tokeniser", name, TOKENIZERS)
    try:
        tokenizer = BLEU(tokenize=name).tokenizer
    except RuntimeError as error:
        remedy = f"Run: pip install 'sacrebleu[{name[:2]}]'"
        raise ComboError(f"the BLEU tokeniser {name} is not installed. {remedy}") from error
    if name != "13a":
        return tokenizer
    # Its rules never look across a space, and words repeat far more than sentences do.
    word = lru_cache(maxsize=1 << 14)(tokenizer)
    return lambda text: " ".join(map(word, text.split(" ")))
