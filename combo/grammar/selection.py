"""Choosing training data for the words that it adds (Hanneman and Lavie 2011)."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence


def with_rare_words(
    known: Iterable[str],
    candidates: Iterable[tuple[str, str]],
    split: Callable[[str], Sequence[str]],
    enough: int = 20,
    longest: int = 50,
) -> Iterator[tuple[str, str]]:
    """The pairs whose source has at most `longest` tokens, one of them seen fewer than `enough` times.

    What has been seen is the `known` source text and the pairs chosen so far.
    """
    counts = Counter(token for line in known for token in split(line))
    for source, target in candidates:
        tokens = split(source)
        if len(tokens) <= longest and target.strip() and any(counts[token] < enough for token in tokens):
            counts.update(tokens)
            yield source, target
