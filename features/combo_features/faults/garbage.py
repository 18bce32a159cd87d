"""Outputs that are no translation at all: loops, refusals and a program's error values."""

import operator
import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import regex

from combo import Issue
from combo.toolkit import excerpt, mentions_translation
from combo_features.faults.evidence import Evidence, Finding, Grade
from combo_features.faults.sentences import sentences_of

_REFUSAL = (
    r"\bas an (?:ai|artificial intelligence)\b[\w ]{0,20}, i\b|\bas a (?:large )?language model, i\b"
    r"|\bi(?:'m| am)? (?:can ?not|can't|won't|will not|unable to|not able to) (?:"
    r"translate|provide (?:a|the|that) translation|(?:help|assist|comply)(?: you)? with (?:that|this|your|translat)"
    r"|fulfill? (?:that|this|your) request)"
    r"|\bprovide the (?:\w+ )?(?:text|sentence) (?:that )?you(?:'d| would)? (?:like|want|need)"
)
_TELLING = ("i can", "i won", "i will not", "m unable", "m not able", "as an a", "model, i", "provide the")
_DECLINING = re.compile(r"\bi\b.*(?:n't|not|unable)")
_SORRY = (
    r"sorry|tut mir leid|leider|entschuldig|désolé|lo siento|dispiace|spiacente|desculp|sinto muito|lamento|spijt"
    r"|omlouvám|przepraszam|przykro|üzgünüm|извините|простите|к сожалению|вибачте"
    r"|抱歉|对不起|申し訳|すみません|죄송|آسف|عذر"
)
_APOLOGY = re.compile(rf"\W*(?:i'm |i am |es |je suis |mi |het |很)?(?:{_SORRY})")
_UNABLE = (
    r"kann ich|ich kann|ne p(?:eux|uis)|no puedo|non posso|não posso|kan ik|ik kan|nemohu|nemůžu|nie mogę|[ae]m[ae]m\b"
    r"|не могу|не можу|我?无法|不能|できません|수 없|لا يمكنني|لا أستطيع"
)
_REGRET = (
    rf"{_SORRY}|unfortunately|apolog|regret|afraid|n't|not\b|unable|\bno\b|fail|error|nicht|kein|\bpas\b|impossible|\bne\b"
    r"|\bnon\b|não|\bnie\b|\bне|[不无没未]|ない|ません|없"
)
"""What a source has if its translation may apologise."""
_SIGNS = re.compile(r"([^\w\s]{1,8}? ?)\1{7,}")
_ERROR_VALUE = (
    r"\#[¡¿]?[\p{Lu}\p{Han}][\p{Lu}\p{Han}/_.\d ]{1,15}[!?]|\#(?:N/[ABD]|NV|Н/Д|YOK|SAKNAS|GETTING_DATA)|Err:\d{3}"
    r"|(?:Error|HTTP)[: ]{1,3}(?:code:? )?[45]\d\d\b.*|=[A-Z.]{2,20}\(.*\)|\[object Object\]"
)
_MAY_BE_ERROR = re.compile(r"^[#=]|\b[45]\d\d\b")
_NO_VALUE = re.compile(
    r"(?:loading|wird geladen|laden|chargement(?: en cours)?|cargando|caricamento(?: in corso)?|carregando|загрузка"
    r"|正在加载|読み込んでいます) ?(?:\.\.\.|…)|nan|null|none|undefined|n/a|<na>|error"
)
_MAY_MEAN_IT = r"\.\.\.|…|load|lad|charg|carg|caric|carreg|груз|加载|読み込|wait"


def loops(evidence: Evidence) -> Iterator[Finding]:
    segment = evidence.segment
    table = segment.character_ngrams
    repeats = table.sums((table.first != np.arange(table.size)).astype(float))[:, -1]
    if repeats.max(initial=0) < 1:
        return
    suspects = np.flatnonzero(repeats > 0.2 * table.totals[:, 0]).tolist()
    rows = [row for row in suspects if _repeats_itself(evidence.prose[row], 4, 0.3)]
    rows += [row for row in suspects if row not in rows and segment.source and _doubles(evidence, row)]
    if rows and segment.source and _repeats_itself(evidence.source, 2, 0.1):
        # A source that repeats itself excuses as much again, but not without end.
        rows = [row for row in rows if evidence.sizes[row] > 3 * evidence.expected_size + 40]
    if rows and not segment.source and evidence.share(rows) > 0.5 + 1e-9:
        rows = []
    for row in rows:
        yield Finding(row, Issue("loop", "repeats itself"), Grade.GARBAGE, "loop")
    runs = {
        row: run for row in np.flatnonzero(repeats > 1).tolist() if (run := _longest_run(evidence.prose[row]))
    }
    allowed = 3 * sum(not sign.isalnum() and sign != " " for sign in evidence.source) if runs else 0
    runs = {row: run for row, run in runs.items() if len(run) > allowed and row not in rows}
    for row, run in runs.items():
        grade = Grade.GARBAGE if segment.source else evidence.if_outvoted(list(runs), Grade.GARBAGE)
        if grade is not None:
            yield Finding(row, Issue("loop", f"has a run of {len(run):,} signs, {run[:6]}…"), grade, "loop")


def _doubles(evidence: Evidence, row: int) -> bool:
    """Whether it has a sentence twice, and more sentences than the source."""
    sentences = sentences_of(evidence.prose[row])
    is_longer = len(sentences) > len(sentences_of(evidence.source))
    return is_longer and any(one == two and len(one) > 8 for one, two in pairwise(sentences))


def _longest_run(text: str) -> str:
    return max((found[0] for found in _SIGNS.finditer(text)), key=len, default="")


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


def refusals(evidence: Evidence) -> Iterator[Finding]:
    openings = {row: evidence.prose[row][:200].lower() for row in evidence.rows}
    if not (_may_refuse(" ".join(openings.values())) or any(map(_APOLOGY.match, openings.values()))):
        return
    english = [row for row, text in openings.items() if re.search(_REFUSAL, text)]
    others = [
        row
        for row, text in openings.items()
        if _APOLOGY.match(text) and (re.search(_UNABLE, text) or _speaks_of_translating(text, evidence))
    ]
    source = evidence.source.lower()
    if not source or re.search(_REGRET, source):
        others = []
    if english and evidence.norms.language in (None, "en"):
        # The source may say just this.
        rivals = (text for row, text in openings.items() if row not in english)
        is_meant = re.search(_SORRY, source) or any(map(_DECLINING.search, rivals))
        if is_meant and (evidence.are_most(english) or len(english) == len(openings)):
            english = [row for row in english if _speaks_of_translating(openings[row], evidence)]
    for row in sorted({*english, *others}):
        yield Finding(
            row, Issue("refusal", f"says “{excerpt(evidence.prose[row])}”"), Grade.GARBAGE, "refusal"
        )


def _may_refuse(text: str) -> bool:
    return any(map(text.__contains__, _TELLING))


def _speaks_of_translating(text: str, evidence: Evidence) -> bool:
    return bool(evidence.source) and mentions_translation(text) and not mentions_translation(evidence.source)


def error_values(evidence: Evidence) -> Iterator[Finding]:
    source = evidence.segment.source or ""
    for row in evidence.rows:
        text = evidence.segment.texts[row].strip()
        if (len(text) > 30 and not text.startswith(("=", "Error", "HTTP"))) or text in source:
            continue
        if (
            text.startswith(("#", "Err", "HTTP", "=", "[o"))
            and regex.fullmatch(_ERROR_VALUE, text)
            and not _MAY_BE_ERROR.search(source)
        ):
            yield Finding(row, Issue("error", f"is the error value {excerpt(text)}"), Grade.GARBAGE)
        elif _NO_VALUE.fullmatch(text.lower()) and _says_more(evidence, row):
            yield Finding(
                row, Issue("error", f"is “{text}”, as a program writes for no value"), Grade.GARBAGE
            )


def _says_more(evidence: Evidence, row: int) -> bool:
    """Whether the source, or else every rival, is too long for this to be its translation."""
    if not evidence.segment.source:
        return (
            all(evidence.sizes[other] > 25 for other in evidence.written if other != row)
            and len(evidence.written) > 1
        )
    if evidence.prose[row].endswith((".", "…")):
        return not re.search(_MAY_MEAN_IT, evidence.source.lower())
    return evidence.expected_size > 20
