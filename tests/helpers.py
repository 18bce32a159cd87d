"""Shared by the tests. Their sentences were written for the project."""

import warnings

import numpy as np

import combo

WORDS = [f"{consonant}{vowel}{end}" for consonant in "bdfgklmnprst" for vowel in "aeiou" for end in "lmnrs"]


def noisy_engines(size=120, rates=(0.15, 0.2, 0.2, 0.3), seed=0):
    """References of made-up words, and engines that each replace a share of those words at random."""
    random = np.random.default_rng(seed)
    references = [list(random.choice(WORDS, random.integers(6, 16))) for _ in range(size)]
    systems = {
        f"e{number}": [
            " ".join(random.choice(WORDS) if random.random() < rate else word for word in words)
            for words in references
        ]
        for number, rate in enumerate(rates)
    }
    return systems, [" ".join(words) for words in references]


def feature_values(spec, lists, source=None, **options):
    """Each column's values for one segment. `lists` maps a system to its text or n-best list."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", combo.ComboWarning)
        systems = {system: [entry] for system, entry in lists.items()}
        rows = list(combo.features(systems, spec, None if source is None else [source], **options))
    return {column: [row.features[column] for row in rows] for column in rows[0].features}


def translations(model, token, backward=False):
    """A word model's probabilities given a source word, or a target word, the likeliest first. None is NULL."""
    side, (cells, counts) = int(backward), model.lexicon.counts
    number = 0 if token is None else model.encode([([token], [token])]).source[0]
    rows = [row for row in np.flatnonzero(cells[:, side] == number) if counts[row, side] > 0]
    total = counts[rows, side].sum()
    rows.sort(key=lambda row: -counts[row, side])
    return {model.words[cells[row, 1 - side] - 1]: float(counts[row, side] / total) for row in rows}
