"""Keeping a splice to one style of quotation mark and one form of address."""

from collections.abc import Sequence

import numpy as np

from combo.base.arrays import Mask
from combo.base.text.address import FORMAL, INFORMAL, Marks, forms_in
from combo.base.text.quotes import QUOTE, breaks_style, quote_styles
from combo.base.text.tokens import spans
from combo.core.clashes import marks_of
from combo.core.segment import Segment


def off_voice(segment: Segment, rows: Sequence[int]) -> list[Mask] | None:
    """For each token of these hypotheses, whether it has another voice than a splice should. None if none has.

    Where the document has settled nothing that one of them keeps to, the first of them to show a voice sets it.
    """
    texts, voice = [segment.texts[row] for row in rows], segment.voice
    marks = [segment.cached(marks_of)[row] for row in rows]
    starts = [
        [*quotes, *address]
        for quotes, address in zip(
            _other_quotes(texts, segment.source or "", voice.quotes),
            _other_address(marks, voice.address),
            strict=True,
        )
    ]
    if not any(starts):
        return None
    flags = []
    for row, text, own in zip(rows, texts, starts, strict=True):
        tokens = segment.tokens[row]
        flags.append(np.zeros(len(tokens), dtype=bool))
        if own:
            flags[-1][np.searchsorted([start for start, _ in spans(text, tokens)], own, "right") - 1] = True
    return flags


def _other_quotes(texts: Sequence[str], source: str, settled: str | None) -> list[list[int]]:
    styles = [quote_styles(text, source) for text in texts]
    shown = [each for each in styles if each]
    if len(set(shown)) < 2:
        return [[]] * len(texts)
    wanted = next((each for each in shown if settled and not breaks_style(each, settled)), shown[0])
    return [
        [] if own <= wanted else [found.start() for found in QUOTE.finditer(text)]
        for text, own in zip(texts, styles, strict=True)
    ]


def _other_address(marks: Sequence[Marks], settled: str | None) -> list[list[int]]:
    """Where every text that shows a form has both, as a dialogue may, neither is wrong."""
    shown = [forms for forms in map(forms_in, marks) if len(forms) == 1]
    if not shown or set().union(*map(forms_in, marks)) != {FORMAL, INFORMAL}:
        return [[]] * len(marks)
    wanted = {settled} if {settled} in shown else shown[0]
    return [[start for start, form in own if form not in wanted] for own in marks]
