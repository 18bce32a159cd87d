"""Choosing training data for the words that it adds (Hanneman and Lavie 2011)."""

from collections import Counter
from collections.abc import Iterable, Iterator

from combo.base.progress import track
from combo.models.lm.tokenizer import Tokenizer
from combo.qe.filtering.judging import Verdict
from combo.qe.filtering.rules import Fault


def judged(
    known: Iterable[str], pairs: Iterable[tuple[str, str]], tokenized: bool, enough: int, longest: int
) -> Iterator[Verdict]:
    """A pair is chosen if its source has at most `longest` tokens, one of them seen fewer than `enough` times.

    What has been seen is the `known` source text and the pairs chosen so far.
    """
    split = Tokenizer(tokenize=not tokenized, lowercase=not tokenized).split
    counts = Counter(token for line in track(known, "counting words") for token in split(line))
    for line, (source, target) in enumerate(track(pairs, "choosing pairs"), 1):
        tokens = split(source)
        fault = None
        if not (tokens and target.strip()):
            fault = Fault("empty", "a side has no words")
        elif len(tokens) > longest:
            fault = Fault("long", f"{len(tokens):,} tokens")
        elif all(counts[token] >= enough for token in tokens):
            fault = Fault("common words", f"each has been seen {enough:,} times or more")
        else:
            counts.update(tokens)
        yield Verdict(line, source, target, fault)
