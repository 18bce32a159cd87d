"""The words by which two texts can be seen to use one term."""

import re

_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u30a0-\u30ff\u3400-\u9fff"
_STEM = re.compile(r"([^\W\d_]{4,6})\w*")
_ANY_UNSPACED = re.compile(f"[{_UNSPACED}]")
_PAIR = re.compile(f"(?=([{_UNSPACED}]{{2}}))")


def term_stems(text: str) -> set[str]:
    """The first letters of each longer word; and in a script without spaces, each pair of characters."""
    if text.isascii() or not _ANY_UNSPACED.search(text):
        return set(_STEM.findall(text.lower()))
    return {*_PAIR.findall(text), *_STEM.findall(_ANY_UNSPACED.sub(" ", text).lower())}
