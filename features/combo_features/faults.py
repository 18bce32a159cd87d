"""Outputs that are not translations at all."""

import operator
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np
import regex

from combo import Segment
from combo.toolkit import Mask, Matrix, letters_of, normalize, split_verbatim

_REFUSAL = re.compile(
    r"\bas an (?:ai|artificial intelligence)\b[\w ]{0,20}, i\b|\bas a (?:large )?language model, i\b"
    r"|\bi(?:'m| am)? (?:can ?not|can't|won't|will not|unable to|not able to) (?:"
    r"translate|provide (?:a|the|that) translation|(?:help|assist|comply)(?: you)? with (?:that|this|your|translat)"
    r"|fulfill? (?:that|this|your) request)"
    r"|\bprovide the (?:\w+ )?(?:text|sentence) (?:that )?you(?:'d| would)? (?:like|want|need)"
)
_LETTERS = regex.compile(r"\p{L}[\p{L}\p{M}]*")
_ANY_LETTER = regex.compile(r"\p{L}")


@dataclass(frozen=True)
class Faults:
    """Vetoes a copy of the source, a loop, text in the wrong script, and a chat model's refusal in English.

    What is vetoed has no vote, and is chosen only if nothing else is left.
    """

    columns = ("faults.copy", "faults.loop", "faults.script", "faults.refusal")
    veto = True

    def __call__(self, segment: Segment) -> Matrix:
        lowered = [text.lower() for text in segment.normalized]
        found = (_copies(segment, lowered), _loops(segment), _wrong_script(segment), _refusals(lowered))
        return np.array(found, dtype=float).T


def _prose(text: str) -> str:
    return " ".join(split_verbatim(text)[0])


def _is_prose(text: str) -> bool:
    """Whether there is something to translate: more than a name, a code or an address."""
    words = _LETTERS.findall(_prose(text))
    caseless = sum(len(word) for word in words if word.lower() == word.upper())
    return caseless >= 4 or (len(words) > 1 and any(word.islower() for word in words))


def _copies(segment: Segment, lowered: list[str]) -> Mask:
    source = normalize(segment.source or "")
    words = _LETTERS.findall(source.lower())
    copies = np.zeros(len(segment), dtype=bool)
    if words:
        longest, letters = max(words, key=len), "".join(words)
        copies[:] = [longest in text and words[0] in text and words[-1] in text for text in lowered]
        for row in np.flatnonzero(copies):
            copies[row] = "".join(_LETTERS.findall(lowered[row])) == letters
    if not copies.any():
        return copies
    # Where nobody wrote anything much different, or several systems kept a name as it is, the copy is right.
    known = set(words)
    rivals = (_LETTERS.findall(lowered[row]) for row in np.flatnonzero(~copies & (segment.system_ids >= 0)))
    translated = any(2 * sum(word in known for word in rival) < len(rival) for rival in rivals)
    alone = len(set(segment.system_ids[copies]) - {-1}) <= 1 and _LETTERS.search(_prose(source))
    return copies & (translated and (bool(alone) or _is_prose(source)))


def _loops(segment: Segment) -> Mask:
    table = segment.character_ngrams
    repeats = table.sums((table.first != np.arange(table.size)).astype(float))[:, -1]
    loops = repeats > 0.2 * table.totals[:, 0]
    for row in np.flatnonzero(loops):
        loops[row] = _repeats_itself(segment.normalized[row], 4, 0.3)
    if not loops.any():
        return loops
    if segment.source:
        return loops & (not _repeats_itself(segment.source, 2, 0.1))
    written = ~segment.blank & (segment.system_ids >= 0)
    return loops & (2 * loops[written].sum() <= written.sum())


def _repeats_itself(text: str, width: int, share: float) -> bool:
    """Whether `share` of the text repeats what came just before: twice over, or once if that is long."""
    text = "".join(filter(str.isalnum, text.lower())) or text
    seen: dict[str, int] = {}
    gaps: Counter[int] = Counter()
    for place in range(len(text) - width + 1):
        piece = text[place : place + width]
        if piece in seen:
            gaps[place - seen[piece]] += 1
        seen[piece] = place
    for period, _ in gaps.most_common(3):
        run = max(map(len, bytes(map(operator.eq, text, text[period:])).split(b"\0")))
        once_is_enough = period >= 2 * width * width or width == 2
        if run >= max(share * len(text), period if once_is_enough else 2 * period):
            return True
    return False


@cache
def _foreign_letter(script: str) -> regex.Pattern[str]:
    return regex.compile(rf"[\p{{L}}--{letters_of(script)}]", regex.V1)


def _wrong_script(segment: Segment) -> Mask:
    script = segment.job.script
    shares = np.zeros(len(segment))
    for row, text in enumerate(segment.normalized):
        if script and not (script == "Latin" and text.isascii()) and _foreign_letter(script).search(text):
            prose = _prose(text)
            foreign = _foreign_letter(script).findall(prose)
            shares[row] = len(foreign) / max(len(_ANY_LETTER.findall(prose)), 1)
    wrong = shares > 0.8
    if not wrong.any():
        return wrong
    for row in np.flatnonzero(wrong).tolist():
        wrong[row] = _is_prose(segment.normalized[row])
    right = np.flatnonzero((shares < 0.4) & (segment.system_ids >= 0))
    return wrong & any(_ANY_LETTER.search(segment.normalized[row]) for row in right)


def _refusals(lowered: list[str]) -> list[bool]:
    return [
        ("i " in text or "i'm" in text or "provide" in text) and bool(_REFUSAL.search(text, 0, 200))
        for text in lowered
    ]
