"""Broken structure, and what a chat model put round its translation."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

from combo import Hypothesis, Issue, Segment
from combo.toolkit import excerpt, parse_structure, structure_changes, text_size, unwrap
from combo_features.faults.evidence import Evidence, Finding, Grade, pieces_of
from combo_features.faults.sentences import sentences_of

_CODE: Final = ("tag", "entity", "placeholder", "choice")
"""What breaks a build or a page, where the rest only looks wrong."""
_WITH_FEW = ("ar", "be", "bs", "cs", "hr", "lt", "pl", "ro", "ru", "sk", "sl", "sr", "uk")
_ESCAPED = re.compile(r"&(?:quot|apos|amp|lt|gt|#39|#x27|#34);")
_LEAD_IN = re.compile(r"([^:：]{10,120})[:：](?![\d/])(.+)", re.DOTALL)
_NOTE = re.compile(r"(.+[.!?。！？\"])\s*([(（\[][^()（）\[\]]{12,400}[)）\]]\.?)", re.DOTALL)


def broken_structure(evidence: Evidence) -> Iterator[Finding]:
    source = evidence.segment.source
    if not source:
        return
    wanted = parse_structure(source)
    if not (wanted.marks or evidence.has_marks):
        return
    has_code = bool(wanted.of_kind(*_CODE))
    for row in evidence.rows:
        text = evidence.segment.texts[row]
        for change in structure_changes(source, text):
            grade = Grade.BROKEN if has_code and change.kind in _CODE else Grade.FORMATTING
            yield Finding(row, Issue("structure", str(change)), grade)
        for choice in parse_structure(text).choices[:20] if evidence.norms.language in _WITH_FEW else ():
            if choice.type == "plural" and "few" not in choice.branches and choice.counted:
                detail = f"lacks the plural form few in {{{choice.argument}, plural, …}}"
                yield Finding(row, Issue("structure", detail), Grade.INACCURATE)
        if "&" in text and not has_code and (entity := _ESCAPED.search(text)):
            yield Finding(row, Issue("structure", f"has {entity[0]}, and the source is plain text"), None)


def unwrapped(segment: Segment) -> Sequence[Hypothesis] | None:
    """The hypotheses without their wrappers, if any has one. Text for an empty source goes if others left it out."""
    if (segment.system_ids < 0).any():
        return None
    if segment.source is not None and not segment.source.strip() and 2 * segment.blank.sum() >= len(segment):
        repaired = [_without_text(each) for each in segment.hypotheses]
    else:
        repaired = [
            each if each.removed else _without_wrapper(each, segment.source) for each in segment.hypotheses
        ]
    return (
        repaired
        if any(new is not old for new, old in zip(repaired, segment.hypotheses, strict=True))
        else None
    )


def _without_text(hypothesis: Hypothesis) -> Hypothesis:
    if not hypothesis.text.strip():
        return hypothesis
    issue = Issue("invention", f"removed “{excerpt(hypothesis.text)}”, since the source is empty")
    return replace(hypothesis, text="", token_scores=None, alignment=None, removed=issue)


def _without_wrapper(hypothesis: Hypothesis, source: str | None) -> Hypothesis:
    if unwrap(hypothesis.text, source) == (0, len(hypothesis.text)):
        return hypothesis
    text, wrapper = _split(hypothesis.text, source)
    if not wrapper:
        return hypothesis
    issue = Issue("wrapper", f"removed {wrapper}")
    return replace(hypothesis, text=text, token_scores=None, alignment=None, removed=issue)


def _split(text: str, source: str | None) -> tuple[str, str]:
    """The translation, and a description of what is round it."""
    start, end = unwrap(text, source)
    if end - start == len(text):
        return text, ""
    parts = [excerpt(part) for part in (text[:start], text[end:]) if part.strip()]
    if len(parts) == 2 and len("".join(parts)) == 2:
        return text[start:end], "the quotes round it"
    return text[start:end], " and ".join(f"“{part}”" for part in parts)


def wrappers(evidence: Evidence) -> Iterator[Finding]:
    """Those that no word gives away, but the rivals do."""
    if not evidence.source or len(evidence.written) < 2:
        return
    for row in evidence.written:
        if evidence.sizes[row] < 1.15 * evidence.expected_size or not (parts := _suspect(evidence, row)):
            continue
        signs, extra, rest = parts
        most = evidence.sizes[row] - 0.7 * text_size(extra)
        shorter = (other for other in evidence.written[:20] if evidence.sizes[other] < most)
        rivals = [other for other in shorter if _lacks(evidence.prose[other], signs)]
        if rivals and text_size(rest) > 0.85 * max(evidence.sizes[other] for other in rivals):
            theirs = pieces_of(" ".join(evidence.prose[other] for other in rivals))
            if _share_in(extra, theirs) < 0.15 and _share_in(rest, theirs) > 0.4:
                yield Finding(row, Issue("wrapper", f"adds “{excerpt(extra)}”"), Grade.INCOMPLETE)


def _suspect(evidence: Evidence, row: int) -> tuple[str, str, str] | None:
    """A lead-in, a note in brackets or a last sentence that the source lacks: its signs, itself, and the rest."""
    text, source = evidence.prose[row], evidence.source
    if _lacks(source, ":：") and (found := _LEAD_IN.fullmatch(text)):
        return ":：", found[1], found[2]
    if text[-1] in ")）]." and _lacks(source, "(（[") and (found := _NOTE.fullmatch(text[-2000:])):
        return "(（[", found[2], text[: -len(found[2])]
    if len(sentences := sentences_of(text)) > len(sentences_of(source)):
        last, rest = sentences[-1], text[: -len(sentences[-1])]
        if text_size(rest) >= 0.8 * evidence.expected_size and text_size(last) >= 15:
            return "", last, rest
    return None


def own_wrapper(segment: Segment, row: int) -> Iterator[Issue]:
    """What was taken off a hypothesis, or should be."""
    hypothesis = segment.hypotheses[row]
    if hypothesis.removed:
        yield hypothesis.removed
    elif wrapper := _split(hypothesis.text, segment.source)[1]:
        yield Issue("wrapper", f"has {wrapper}")


def _lacks(text: str, signs: str) -> bool:
    return not any(sign in text for sign in signs)


def _share_in(text: str, pieces: set[str]) -> float:
    own = pieces_of(text)
    return len(own & pieces) / max(len(own), 1)
