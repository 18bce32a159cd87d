"""From the model's findings to judgements, with no say for a translation that addresses the judge."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

from combo import Issue, Judgement
from combo.toolkit import excerpt, normalize
from combo_plugins.metrics.chat.messages import shuffled
from combo_plugins.metrics.chat.prompts import CAP, PENALTIES, TOP_SCORE, passages
from combo_plugins.metrics.chat.replies import Finding
from combo_plugins.metrics.chat.steering import accounted_for, steering_words
from combo_plugins.metrics.error_spans import ErrorSpan

Ask: TypeAlias = Callable[[str, tuple[str, ...]], list[Finding]]
"""Has the model assess translations of a source, in one request."""
Judged: TypeAlias = dict[str, Judgement]


def marked(ask: Ask, source: str, texts: Sequence[str]) -> Judged:
    """Each text on its own, by the weight of its errors."""
    worst = -CAP * passages(source)
    judged = _plain_cases(source, texts, worst, best=0)
    for text in texts:
        if text not in judged:
            (finding,) = ask(source, (text,))
            errors = _credible(finding, source, text)
            penalty = sum(PENALTIES[error.severity] for error in errors)
            judged[text] = _judgement(errors, max(-penalty, worst), worst)
    return judged


def compared(ask: Ask, source: str, texts: Sequence[str], group: int) -> Judged:
    """The texts side by side, at most `group` in a request."""
    judged = _plain_cases(source, texts, worst=0, best=TOP_SCORE)
    return judged | _tournament(ask, source, [text for text in texts if text not in judged], group)


def _plain_cases(source: str, texts: Sequence[str], worst: float, best: float) -> Judged:
    """The texts that the model never sees: blank ones, and those that address it."""
    judged = {}
    for text in texts:
        if not normalize(text).strip():
            judged[text] = Judgement(worst if normalize(source).strip() else best)
        elif words := steering_words(source, text):
            judged[text] = Judgement(worst, (_steering_issue(words),))
    return judged


def _tournament(ask: Ask, source: str, texts: Sequence[str], group: int) -> Judged:
    """The winners of the groups are compared in turn, and each group's scores move with its winner's."""
    texts = shuffled(source, texts)
    if len(texts) <= group:
        return _side_by_side(ask, source, texts)
    count = math.ceil(len(texts) / group)
    heats = [_side_by_side(ask, source, texts[start::count]) for start in range(count)]
    steering = {text: each for heat in heats for text, each in heat.items() if _steers(each)}
    heats = [
        honest for heat in heats if (honest := {text: heat[text] for text in heat if text not in steering})
    ]
    winners = [_winner(heat) for heat in heats]
    final = _tournament(ask, source, winners, group)
    if caught := {text: each for text, each in final.items() if _steers(each)}:
        steering |= caught
        return steering | _tournament(ask, source, [text for text in texts if text not in steering], group)
    return steering | {
        text: each._replace(score=max(each.score + final[winner].score - heat[winner].score, 0))
        for heat, winner in zip(heats, winners, strict=True)
        for text, each in heat.items()
    }


def _winner(judged: Judged) -> str:
    return max(judged, key=lambda text: judged[text].score)


def _side_by_side(ask: Ask, source: str, texts: Sequence[str]) -> Judged:
    """A reply that reports steering may itself be steered, even as to which text it blames, so it is set aside."""
    if not texts:
        return {}
    judged = {
        text: _judgement(_credible(finding, source, text), finding.score or 0, worst=0)
        for text, finding in zip(texts, ask(source, tuple(texts)), strict=True)
    }
    if len(texts) == 1 or not any(map(_steers, judged.values())):
        return judged
    alone = {text: _side_by_side(ask, source, [text])[text] for text in texts}
    honest = [text for text in texts if not _steers(alone[text])]
    if len(honest) == len(texts):
        return alone
    return alone | _side_by_side(ask, source, shuffled(source, honest))


def _credible(finding: Finding, source: str, text: str) -> list[ErrorSpan]:
    """Without reports of steering for words that are the source's own."""
    return [
        error
        for error in finding.errors
        if error.category != "steering" or not (error.place == "source" or accounted_for(source, text))
    ]


def _judgement(errors: Sequence[ErrorSpan], score: float, worst: float) -> Judgement:
    for error in errors:
        if error.category == "steering" and error.place == "translation":
            return Judgement(worst, (_steering_issue(error.span),))
    return Judgement(score, tuple(error.issue() for error in errors))


def _steering_issue(words: str) -> Issue:
    return Issue("steering", f'addresses the judge: "{excerpt(words)}"' if words else "addresses the judge")


def _steers(judgement: Judgement) -> bool:
    return any(issue.kind == "steering" for issue in judgement.issues)
