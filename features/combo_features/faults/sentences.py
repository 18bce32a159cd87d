"""Where sentences end, roughly and in any script. The checks ask for more evidence than this alone."""

import re
from functools import lru_cache

_CLOSERS = "\"')]}»”’」』）*_ "
_STOPS = ".!?…。！？।؟۔։።។။"
_BREAK = re.compile(r"""[.!?…؟۔։]["')\]]{0,3}\s+|[。！？।።។။]+["'」』）)]*\s*|\n\s*""")


def ends_sentence(text: str) -> bool:
    return text.rstrip(_CLOSERS).endswith(tuple(_STOPS))


@lru_cache(maxsize=256)
def sentences_of(text: str) -> tuple[str, ...]:
    sentences, start = [], 0
    for found in _BREAK.finditer(text[:20_000]):
        end = found.end()
        if end == len(text) or (found[0][0] == "." and _goes_on(text, found.start(), end)):
            continue
        sentences.append(text[start:end].rstrip())
        start = end
    return (*sentences, text[start:])


def _goes_on(text: str, dot: int, following: int) -> bool:
    """After an initial, a short title or a number, or before a small letter, a dot ends nothing."""
    word = text[max(dot - 5, 0) : dot].rpartition(" ")[2]
    is_short = len(word) < 2 or "." in word or (len(word) < 4 and (word[0].isupper() or word.isdigit()))
    return is_short or text[following].islower()
