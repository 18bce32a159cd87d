"""Seeded engines that copy a made-up reference with errors, each with habits of its own."""

import random
from typing import NamedTuple

_SIZE = 120
_WORDS = [
    first + second
    for first in ("ba", "ke", "li", "mo", "nu", "ra", "so", "ti")
    for second in "dfgjklmnprstvz"
]


class Engine(NamedTuple):
    habits: int
    """The seed for the words that it always spells in its own way."""
    errors: float = 0.15
    padding: int = 0
    """Words that it adds to each line."""


ENGINES = {name: Engine(habits) for habits, name in enumerate("abcdef")}


def made_up(engines, seed, size=_SIZE):
    """Each engine's lines, and the references."""
    chance = random.Random(seed)
    references = [chance.sample(_WORDS, chance.randint(8, 14)) for _ in range(size)]
    systems = {}
    for name, engine in engines.items():
        own = set(random.Random(engine.habits).sample(_WORDS, 8))
        chance = random.Random(f"{seed} {name}")
        systems[name] = []
        for reference in references:
            words = [chance.choice(_WORDS) if chance.random() < engine.errors else word for word in reference]
            words += chance.sample(_WORDS, engine.padding)
            systems[name].append(" ".join(f"{word}o" if word in own else word for word in words))
    return systems, [" ".join(reference) for reference in references]
