"""The two changes that one voice makes to the engines' texts: quotation marks, and space at the ends."""

from dataclasses import replace

from combo.base.text.normalize import with_ends_of
from combo.base.text.quotes import with_quotes
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment

_LONGEST_LABEL = 80
"""Characters. After a longer source, a space is likely to be an accident."""


def in_voice(segment: Segment, restyles: bool) -> list[Hypothesis] | None:
    """None if nothing changes. The source's ends are restored only if some system shows that they matter."""
    voice, source, texts = segment.voice, segment.source or "", segment.texts
    if restyles and voice.marks:
        texts = [with_quotes(text, voice.marks, source, voice.language) for text in texts]
    if voice.is_kept and len(source.strip()) < len(source) <= _LONGEST_LABEL:
        restored = [with_ends_of(source, text) for text in texts]
        if any(text.strip() and text == own for text, own in zip(texts, restored, strict=True)):
            texts = restored
    if texts == segment.texts:
        return None
    pairs = zip(segment.hypotheses, texts, strict=True)
    return [
        each if text == each.text else replace(each, text=text, written=each.written or each.text)
        for each, text in pairs
    ]
