"""Translations that lack a sentence or their end, or that say much more than the source."""

import re
from collections.abc import Iterator

from combo import Issue
from combo.toolkit import excerpt, text_size
from combo_features.faults.evidence import WORDS, Evidence, Finding, Grade, pieces_of
from combo_features.faults.sentences import ends_sentence, sentences_of
from combo_features.numerals import numbers_in

_NO_STOPS = ("Thai", "Lao", "Tibetan")
_RIVALS = 4
_HASHTAG = re.compile(r"(?<!\S)[#@][^\W\d]")


def omissions(evidence: Evidence) -> Iterator[Finding]:
    if evidence.expected_size < 15:
        return
    sizes, expected = evidence.sizes, evidence.expected_size
    short = [row for row in evidence.rows if sizes[row] < 0.85 * expected]
    details = {row: detail for row in short if (detail := _shortfall(evidence, row))}
    if not details and len(sentences_of(evidence.source)) < 2:
        return
    least = 0.75 if evidence.norms.ratio else 0.65
    whole = [row for row in evidence.written if row not in details and least < sizes[row] / expected < 1.6]
    whole = sorted(whole, key=lambda row: (abs(sizes[row] - expected), evidence.prose[row]))[:_RIVALS]
    # One short sentence may be put in a word or two.
    is_terse = expected < 80 and len(sentences_of(evidence.source)) < 2
    outvoted = bool(details) and evidence.if_outvoted(list(details), Grade.INCOMPLETE)
    for row in evidence.rows:
        if row in details:
            if is_terse and evidence.are_most(list(details)) and details[row].endswith("length"):
                continue
            longer = [rival for rival in whole if sizes[rival] > 1.25 * sizes[row]]
            # Against a majority, the longer text must be a translation of the same thing.
            vetoed = any(
                outvoted or _is_within(evidence.prose[row], evidence.prose[rival]) for rival in longer
            )
            yield Finding(row, Issue("omission", details[row]), Grade.INCOMPLETE if vetoed else None)
        elif lost := _lost_sentence(evidence, row, whole):
            yield Finding(
                row, Issue("omission", f"lacks what others give as “{excerpt(lost)}”"), Grade.INCOMPLETE
            )


def additions(evidence: Evidence) -> Iterator[Finding]:
    if not evidence.segment.source:
        return
    if not WORDS.search(evidence.source):
        if not _HASHTAG.search(evidence.segment.source):
            yield from _from_nothing(evidence)
        return
    most = (2.0 if evidence.norms.ratio else 2.4) * evidence.expected_size + 40
    rows = [row for row in evidence.rows if evidence.sizes[row] > most]
    for row in rows:
        issue = Issue(
            "invention", f"is {evidence.sizes[row] / evidence.expected_size:.1f} times the expected length"
        )
        yield Finding(row, issue, evidence.if_outvoted(rows, Grade.INCOMPLETE))


def _from_nothing(evidence: Evidence) -> Iterator[Finding]:
    """A number may gain a unit or a month, or be spelled out, and a sign may be put in a word."""
    signs = {sign for sign in evidence.source if sign.isdecimal()}
    rows = {}
    for row in evidence.rows:
        words = WORDS.findall(evidence.prose[row])
        size = text_size("".join(words))
        keeps_digits = bool(numbers_in(evidence.prose[row]))
        if size > (24 if keeps_digits else 0) + 3 * len(signs) * (len(words) < 3) or (
            size and not evidence.source
        ):
            rows[row] = size > 6 or len(words) > 2 or not evidence.source
    for row, is_sure in rows.items():
        grade = Grade.GARBAGE if is_sure else evidence.if_outvoted(list(rows), Grade.DOUBTFUL)
        if grade is not None:
            yield Finding(row, Issue("invention", "has words, and the source has none"), grade)


def _shortfall(evidence: Evidence, row: int) -> str | None:
    """What the source alone shows."""
    text, source = evidence.prose[row], evidence.source
    # Without a job to learn the ratio from, a language may just be terse.
    expected = evidence.expected_size * (1.0 if evidence.norms.ratio else 0.9)
    share = evidence.sizes[row] / expected
    if share > 0.85:
        return None
    has_stops = evidence.segment.job.script not in _NO_STOPS
    unfinished = text[-1:].isalnum() or text[-1:] in ",，、-"
    if has_stops and unfinished and ends_sentence(source) and share < (0.85 if expected > 60 else 0.7):
        return f"breaks off at “{' '.join(text.split()[-4:])[-40:]}”"
    wanted, found = sentences_of(source), sentences_of(text)
    if has_stops and len(found) < len(wanted) and expected > 30:
        shortest = min(map(text_size, wanted)) / text_size(source)
        if share < min(1 - 0.6 * shortest, 0.66 if expected < 150 else 0.72):
            return f"has {len(found)} of the source's {len(wanted)} sentences"
    least = 0.5 if expected > 100 else 0.42 if expected > 50 else 0.3
    if share < (0.55 if len(wanted) > 1 and not has_stops else least):
        return f"has {evidence.sizes[row] / evidence.expected_size:.0%} of the expected length"
    return None


def _lost_sentence(evidence: Evidence, row: int, whole: list[int]) -> str | None:
    """A sentence that the source counts and a rival has, and of which this text has next to nothing."""
    sizes, expected = evidence.sizes, evidence.expected_size
    rivals = [
        rival
        for rival in whole
        if sizes[row] < 0.93 * sizes[rival]
        and sizes[rival] - expected < 1.5 * (expected - sizes[row]) + 0.1 * expected
    ]
    if not rivals or len(wanted := sentences_of(evidence.source)) < 2:
        return None
    if len(sentences_of(evidence.prose[row])) >= len(wanted):
        return None
    own = pieces_of(evidence.prose[row])
    for rival in rivals:
        sentences = sentences_of(evidence.prose[rival])
        if len(sentences) != len(wanted):
            continue
        pieces = list(map(pieces_of, sentences))
        for place, sentence in enumerate(sentences[:50]):
            size = text_size(sentence)
            if size < 15 or sizes[rival] - sizes[row] < 0.7 * size:
                continue
            others = set().union(*pieces[:place], *pieces[place + 1 :])
            peculiar = pieces[place] - others
            if len(peculiar & own) < 0.12 * len(peculiar) and len(others & own) > 0.4 * len(others):
                return sentence
    return None


def _is_within(text: str, other: str) -> bool:
    pieces = pieces_of(text)
    return len(pieces & pieces_of(other)) > 0.2 * len(pieces)
