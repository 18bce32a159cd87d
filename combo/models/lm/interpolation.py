"""Choosing the weights of a mixture on held-out text (Hildebrand and others 2008)."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Matrix, Vector
from combo.base.errors import ComboError
from combo.io.store import check_destination, write_model
from combo.models.lm.mismatch import check_fit
from combo.models.lm.mixture import MIXTURE, Mixture, probabilities
from combo.models.lm.opening import open_lm
from combo.models.lm.perplexity import Tally, read_words
from combo.models.lm.text import no_words
from combo.options.shared import AnyPath

_LEAST_WEIGHT = 1e-6
"""So that a word which only a useless model knows keeps some probability."""
_MOST_ROUNDS = 2000


class Interpolated(NamedTuple):
    weights: list[float]
    parts: list[Tally]
    """How each model does on the held-out text alone."""
    mixture: Tally


def interpolate(
    models: Sequence[AnyPath],
    held_out: Iterable[str],
    output: AnyPath,
    tokenize: bool | None = None,
    lowercase: bool | None = None,
    escape: bool | None = None,
) -> Interpolated:
    """Save the mixture under which `held_out` is likeliest. It points to the models, and does not copy them."""
    if len(models) < 2:
        raise ComboError("interpolation needs at least two models.")
    if Path(output).resolve() in [Path(path).resolve() for path in models]:
        raise ComboError(f"{output} is one of the models, so it cannot be replaced. Name a new one with -o.")
    check_destination(output)
    parts = [open_lm(path, tokenize, lowercase, escape) for path in models]
    tokenizer = parts[0].tokenizer
    for path, part in zip(models, parts, strict=True):
        if part.tokenizer != tokenizer:
            raise ComboError(
                f"{models[0]} reads text with {tokenizer} but {path} with {part.tokenizer}. Train them alike, "
                "or choose for all with --tokenized or --raw, and --lowercase or --keep-case."
            )
    pairs = [(line, words) for line, words in read_words(held_out, tokenizer, "left out") if words]
    if not pairs:
        raise no_words(held_out)
    lines, sentences = zip(*pairs, strict=True)
    each = [part.scores(sentences) for part in parts]
    weights = best_weights(probabilities(each)).tolist()
    mixture = Mixture(parts, weights, tokenizer)
    check_fit(mixture, lines, "the mixture")
    with write_model(output, MIXTURE) as draft:
        pointers = [draft.pointer(Path(path).resolve()) for path in models]
        draft.manifest.update(tokenizer=str(tokenizer), models=pointers, weights=weights)
    return Interpolated(weights, [Tally.of(scores) for scores in each], Tally.of(mixture.scores(sentences)))


def best_weights(table: Matrix) -> Vector:
    """EM on [model, word] probabilities. The likelihood is concave, so the start does not matter."""
    weights = np.full(len(table), 1 / len(table))
    for _ in range(_MOST_ROUNDS):
        gradient = (table / (weights[:, None] * table).sum(axis=0)).mean(axis=1)
        weights = weights * gradient
        if gradient.max() < 1 + 1e-7:  # which bounds what is left to gain, in nats a word
            break
    weights = np.maximum(weights, _LEAST_WEIGHT)
    return np.round(weights / weights.sum(), 9)
