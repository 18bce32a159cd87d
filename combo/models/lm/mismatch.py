"""Noticing that a model does not know the words of a text, and finding out why."""

from collections.abc import Sequence
from dataclasses import astuple
from itertools import product

from combo.base.errors import warn
from combo.models.lm.tokenizer import Tokenizer, Vocabulary

SAMPLE_LINES = 500
_SAMPLE_CHARACTERS = 50_000
_LEAST_WORDS = 10
_NOTABLE = 0.03
"""The share of unknown words from which other tokenizers are tried."""
_PART_SAVED, _SHARE_SAVED = 0.25, 0.05
"""Another tokenizer is advised if it saves this part of the unknown words, or this share of all words."""
_FOREIGN = 0.5

# For each field of Tokenizer, and each value that it might better have: the cause, and the command's flag.
_ADVICE = {
    ("tokenize", True): ("the model's text was tokenised, and this text is not", "--raw"),
    ("tokenize", False): ("this text is already tokenised as the model's was", "--tokenized"),
    ("lowercase", True): ("the model is in lower case", "--lowercase"),
    ("lowercase", False): ("the model is not in lower case", "--keep-case"),
    ("escape", True): ("the model has Moses escapes such as &quot;", "--escape"),
    ("escape", False): ("the model has no Moses escapes", "--no-escape"),
}


def check_fit(model: Vocabulary, lines: Sequence[str], name: str, feature: str | None = None) -> None:
    """Warn if many words are unknown. The remedy is given as options of `feature`, or else as flags."""
    sample = lines[:: 1 + sum(map(len, lines)) // _SAMPLE_CHARACTERS]

    def unknown_share(tokenizer: Tokenizer) -> float:
        words = [word for line in sample for word in tokenizer(line)]
        return sum(word not in model for word in words) / max(len(words), 1)

    def changes(tokenizer: Tokenizer) -> list[tuple[str, bool]]:
        pairs = zip(vars(tokenizer).items(), astuple(model.tokenizer), strict=True)
        return [change for change, old in pairs if change[1] != old]

    if sum(len(line.split()) + len(line) // 20 for line in sample) < _LEAST_WORDS:
        return
    share = unknown_share(model.tokenizer)
    if share < _NOTABLE:
        return
    shares = {
        other: unknown_share(other) for other in (Tokenizer(*v) for v in product((False, True), repeat=3))
    }
    best = min(shares, key=lambda other: (shares[other], len(changes(other))))
    advice = ""
    if share - shares[best] >= min(_PART_SAVED * share, _SHARE_SAVED):
        causes, flags = zip(*(_ADVICE[change] for change in changes(best)), strict=True)
        options = ",".join(f"{field}={str(value).lower()}" for field, value in changes(best))
        remedy = f"{options} added to -f {feature}:path={name}" if feature else " ".join(flags)
        advice = f" It seems that {'; '.join(causes)}. With {remedy}, it would be {shares[best]:.0%}."
    if shares[best] > _FOREIGN or (share > _FOREIGN and not advice):
        advice += " It may be for another language, or made from subwords or from very little text."
    if advice:
        warn(f"{name} does not know {share:.0%} of the words in the text.{advice}")
