"""Giving each segment the voice of its document. It is settled in one process, so -j changes nothing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice, repeat

from combo.base.batching import batched_by_weight
from combo.base.text.address import has_address
from combo.base.text.quotes import quote_styles
from combo.core.combiner import Combiner
from combo.core.corpus import Corpus
from combo.core.segment import Segment
from combo.core.voice import Voice
from combo.flow.consistency.address import is_open, settled_address
from combo.flow.consistency.ballot import Ballot
from combo.flow.consistency.quotes import chosen_style
from combo.flow.consistency.repeats import with_repeats
from combo.flow.consistency.terms import Settled, settled_terms
from combo.flow.other_language import language_of_source

_PASSAGE = 200_000
"""Characters of translation that are looked at together."""
_LEAST_SIZE = 1000
"""A segment counts as so many, so that a passage has at most 200."""


def with_one_voice(corpus: Corpus, combiner: Combiner, jobs: int | None) -> tuple[Corpus, Combiner]:
    voice = replace(combiner.voice or Voice(), is_kept=True)
    voiced = corpus
    if voice.marks:
        voice = replace(voice, quotes=min(quote_styles(voice.marks)))
    elif len(corpus.systems) > 1 and len(corpus) > 1:
        voice = replace(voice, quotes=chosen_style(corpus, combiner))
    may_differ = len(corpus.systems) > 1 and has_address(voice.language)
    if may_differ or corpus.has_source:
        has_choice = may_differ and is_open(language_of_source(list(islice(corpus, 300))), voice.language)
        voiced = replace(corpus, segments=lambda: _voiced(corpus, voice, combiner, has_choice))
    combiner = replace(combiner, voice=voice)
    return with_repeats(corpus, voiced, combiner, jobs) if corpus.has_source else voiced, combiner


def _voiced(corpus: Corpus, voice: Voice, combiner: Combiner, has_choice: bool) -> Iterator[Segment]:
    """`has_choice` says whether the form of address is for the translator to choose."""
    has_rivals = len(corpus.systems) > 1
    for _, document in groupby(corpus, lambda segment: segment.document):
        address: str | None = None
        settled: Settled = {}
        for passage in batched_by_weight(document, _size, _PASSAGE):
            ballots = [Ballot(segment, combiner) for segment in passage]
            forms: Iterable[str | None] = repeat(None)
            terms: Iterable[tuple[tuple[str, str], ...]] = repeat(())
            if has_choice and voice.language:
                forms = settled_address(ballots, voice.language, address)
            if has_rivals and corpus.has_source:
                terms = settled_terms(ballots, settled)
            for segment, address, own in zip(passage, forms, terms, strict=False):
                segment.voice = replace(voice, address=address, terms=own) if address or own else voice
                yield segment


def _size(segment: Segment) -> int:
    return max(sum(len(each.text) for each in segment.hypotheses) // 4, _LEAST_SIZE)
