"""A look at the start of the input, to settle what holds for the whole job."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from combo.base.arrays import median
from combo.base.batching import take
from combo.base.errors import ComboError, listing, unknown, warn
from combo.base.text.scripts import detect_script, script_of_language
from combo.base.text.structure.parser import parse_structure
from combo.core.corpus import Corpus
from combo.core.job import Job
from combo.core.segment import Segment
from combo.core.similarity import system_similarity
from combo.io.formats.names import repeated_name

SAMPLE_SEGMENTS = 300
SAMPLE_HYPOTHESES = 8000
MOST_ENGINE_FEATURES = 500
"""Of each system. The sparse features past these are too rare to tune, and count through the total."""

# Independent engines reach a chrF1 of about 0.85 with each other, and often agree on a few short lines.
_COPY_SIMILARITY = 0.95
_NEAR_COPY_SIMILARITY = 0.9
_COPY_EVIDENCE_SEGMENTS = 4
_COPY_EVIDENCE_CHARACTERS = 100


def take_sample(corpus: Iterable[Segment]) -> list[Segment]:
    return take(corpus, len, SAMPLE_HYPOTHESES, SAMPLE_SEGMENTS)


def survey(
    corpus: Corpus,
    sample: Sequence[Segment],
    language: str | None = None,
    system_weights: Mapping[str, float] | None = None,
) -> Job:
    for segment in sample:  # On its own, a segment would number its systems by name, and keep those numbers.
        segment.job = Job.equal(corpus.systems, corpus.has_source)
    votes = stated_votes(corpus.systems, system_weights)
    for group in find_copies(corpus.systems, sample):
        warn(f"{listing(group)} are copies of each other, or nearly so. They share one vote.")
        votes.update({system: votes[system] / len(group) for system in group})
    language = language or corpus.language
    return Job(
        corpus.systems,
        tuple(vote / math.fsum(votes.values()) for vote in votes.values()),
        target_script(sample, language),
        language,
        corpus.has_source,
        {system: names[:MOST_ENGINE_FEATURES] for system, names in corpus.engine_features.items()},
    )


def stated_votes(systems: Sequence[str], system_weights: Mapping[str, float] | None) -> dict[str, float]:
    votes = dict.fromkeys(systems, 1.0)
    for system, weight in (system_weights or {}).items():
        if system not in votes:
            raise unknown("system", system, votes)
        if not (weight >= 0 and math.isfinite(weight)):
            raise ComboError(f"the weight of {system} must be a number from 0 up, not {weight}.")
        votes[system] = weight
    if not any(votes.values()):
        raise ComboError("every system has the weight 0. Give at least one a higher weight.")
    return votes


def find_copies(systems: Sequence[str], sample: Sequence[Segment]) -> list[list[str]]:
    """The groups of systems that wrote the same, or nearly."""
    if len(systems) == 1:
        return []
    alike = system_similarity(sample)
    sizes = np.array([[len(segment.texts[first]) for first in segment.firsts] for segment in sample])
    telling = ((sizes > 0).sum(0) >= _COPY_EVIDENCE_SEGMENTS) & (sizes.sum(0) >= _COPY_EVIDENCE_CHARACTERS)
    written = (sizes > 0).astype(float)
    together = written.T @ written
    # Two systems that each left out much of what the other translated are not copies, whatever they share.
    comparable = together >= 0.8 * np.maximum.outer(together.diagonal(), together.diagonal())
    suspects = np.triu(alike >= _NEAR_COPY_SIMILARITY, 1) & comparable & np.outer(telling, telling)
    groups = np.arange(len(systems))
    for a, b in np.argwhere(suspects):
        others = np.delete(alike[[a, b]], [a, b], axis=1)
        stands_out = others.size > 0 and 3 * (1 - alike[a, b]) < 1 - median(others.ravel())
        if alike[a, b] >= _COPY_SIMILARITY or stands_out:
            groups[groups == groups[b]] = groups[a]
    for place, system in enumerate(systems):
        # A file that is given twice is a copy however short it is.
        if (original := repeated_name(system)) != system and original in systems:
            twin = systems.index(original)
            if all(each.texts[each.firsts[place]] == each.texts[each.firsts[twin]] for each in sample):
                groups[groups == groups[place]] = groups[twin]
    members = (
        [systems[i] for i in np.flatnonzero(groups == group).tolist()] for group in sorted(set(groups))
    )
    return [group for group in members if len(group) > 1]


def target_script(sample: Sequence[Segment], language: str | None) -> str | None:
    """That of the language if it is known, else of the references, else of most systems."""
    if language and (script := script_of_language(language)):
        return script
    if script := detect_script(
        "".join(_own_words(each.references[0], each) for each in sample[:100] if each.references)
    ):
        return script
    written: dict[str, list[str]] = {}
    for segment in sample[:50]:
        for hypothesis in segment.hypotheses:
            if hypothesis.rank == 0 and hypothesis.text != segment.source:
                written.setdefault(hypothesis.system, []).append(_own_words(hypothesis.text, segment))
    scripts = Counter(filter(None, (detect_script("".join(texts)) for texts in written.values())))
    leaders = [script for script, count in scripts.items() if count == max(scripts.values())]
    return leaders[0] if len(leaders) == 1 else None


def _own_words(text: str, segment: Segment) -> str:
    """Markup and the names that come from the source say nothing of the target language."""
    source = segment.source or ""
    return "".join(
        word for word in parse_structure(text[:300]).prose.split() if word.strip(".,") not in source[:1000]
    )
