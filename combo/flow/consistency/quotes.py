"""Settling a job's quotation marks."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from combo.base.text.quotes import QUOTE, STRAIGHT, quote_pair, quote_styles
from combo.core.combiner import Combiner
from combo.core.corpus import Corpus
from combo.core.segment import Segment

_FEWEST_REFERENCES = 3
_QUOTED, _SEARCHED = 40, 3000
"""The segments that settle the style, and those among which they are looked for."""


def house_quotes(segments: Sequence[Segment]) -> str | None:
    """The pair that the references use."""
    quoted = [text for segment in segments for text in segment.references if QUOTE.search(text)]
    return quote_pair(quoted) if len(quoted) >= _FEWEST_REFERENCES else None


def usual_quotes(corpus: Corpus) -> str | None:
    """The pair that the engines use. Straight ones are often a mere habit, so one engine in four outweighs them."""
    texts = (
        [each.text for each in segment.hypotheses if not each.rank] for segment in islice(corpus, _SEARCHED)
    )
    quoted = islice((own for own in texts if any(map(QUOTE.search, own))), _QUOTED)
    return quote_pair((text for own in quoted for text in own), typographic=4)


def chosen_style(corpus: Corpus, combiner: Combiner) -> str | None:
    """The one that wins most often where the engines differ. Of equals, a typographic one."""
    disputed = (
        each
        for each in islice(corpus, _SEARCHED)
        if len(set(filter(None, map(quote_styles, each.texts)))) > 1
    )
    chosen = Counter[str]()
    for segment in islice(disputed, _QUOTED):
        decoded = combiner.decode(combiner.screen(segment))
        order, _ = combiner.rank(decoded, combiner.features(decoded))
        chosen.update(quote_styles(decoded.texts[order[0]]))
    return max(chosen, key=lambda style: (chosen[style], style != STRAIGHT, style), default=None)
