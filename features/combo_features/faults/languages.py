"""Text that is not in the target language: a copy of the source, or another script or language."""

import re
from collections.abc import Iterator
from functools import cache

import regex

from combo import Issue
from combo.toolkit import excerpt, letters_of, parse_structure
from combo_features.faults.evidence import WORDS, Evidence, Finding, Grade
from combo_features.faults.identifying import identify
from combo_features.faults.kindred import CODE, other_languages
from combo_features.faults.sentences import ends_sentence, sentences_of

_PAST_LATIN = re.compile("[^\0-\u02af\u2000-\u20cf]")
_ANY_LETTER = regex.compile(r"\p{L}")


def wrong_languages(evidence: Evidence) -> Iterator[Finding]:
    copies = _copies(evidence)
    yield from _untranslated(evidence, copies)
    rest = [row for row in evidence.rows if row not in copies]
    in_other_script = list(_other_scripts(evidence, rest, copies))
    yield from in_other_script
    named = {finding.row for finding in in_other_script}
    yield from other_languages(evidence, [row for row in evidence.written if row not in copies | named])
    yield from _untranslated_sentences(evidence, rest)
    yield from _untranslated_branches(evidence)


def _is_prose(text: str) -> bool:
    """Whether there is something to translate: more than a name, a code or an address."""
    words = WORDS.findall(text)
    caseless = sum(len(word) for word in words if word.lower() == word.upper())
    return caseless >= 4 or (len(words) > 1 and any(word.islower() for word in words))


def _is_sentence(text: str) -> bool:
    """Whether this is beyond doubt no command, title or loan."""
    words = WORDS.findall(text)
    caseless = sum(len(word) for word in words if word.lower() == word.upper())
    plain = sum(map(str.islower, words)) + caseless / 3
    if CODE.search(text):
        return False
    if ends_sentence(text):
        has_form = plain >= max(2, 0.35 * len(words)) and (len(words) >= 4 or plain >= 3.3 or text[-1] == "?")
    else:
        has_form = plain >= max(8, 0.5 * len(words))
    return has_form and identify(text, forced=True).language != "la"


def _copies(evidence: Evidence) -> set[int]:
    # Most segments have no text with the source's longest word.
    longest = max(
        WORDS.findall(max(evidence.source.split(), key=len, default="")), key=len, default=""
    ).lower()
    if longest not in " ".join(evidence.prose).lower():
        return set()
    words = WORDS.findall(evidence.source.lower())
    if not words:
        return set()
    longest, letters = max(words, key=len), "".join(words)
    lowered = ((row, evidence.prose[row].lower()) for row in evidence.rows)
    suspects = (
        (row, text) for row, text in lowered if longest in text and words[0] in text and words[-1] in text
    )
    return {row for row, text in suspects if "".join(WORDS.findall(text)) == letters}


def _untranslated(evidence: Evidence, copies: set[int]) -> Iterator[Finding]:
    if not copies:
        return
    stated = evidence.segment.job.language and evidence.norms.language
    is_target = stated and identify(evidence.source).language == stated
    sentence = _is_sentence(evidence.source) and not is_target
    if evidence.are_most(list(copies)) and not sentence:
        return
    known = set(WORDS.findall(evidence.source.lower()))
    rivals = (WORDS.findall(evidence.prose[row].lower()) for row in evidence.written if row not in copies)
    translated = any(2 * sum(word in known for word in rival) < len(rival) for rival in rivals)
    alone = len(set(evidence.segment.system_ids[list(copies)].tolist()) - {-1}) <= 1
    vetoed = translated and (alone or _is_prose(evidence.source))
    if vetoed or sentence:
        issue = Issue("untranslated", "is a copy of the source")
        yield from (
            Finding(row, issue, Grade.UNTRANSLATED if vetoed else None, "copy") for row in sorted(copies)
        )


def _untranslated_sentences(evidence: Evidence, rows: list[int]) -> Iterator[Finding]:
    sentences = sentences_of(evidence.source)
    for sentence in sentences[:50] if len(sentences) > 1 else ():
        keeping = [row for row in rows if sentence in evidence.prose[row]] if len(sentence) > 25 else []
        if keeping and '"' not in sentence and _is_sentence(sentence):
            issue = Issue("untranslated", f"keeps “{excerpt(sentence)}”")
            yield from (
                Finding(row, issue, evidence.if_outvoted(keeping, Grade.INCOMPLETE)) for row in keeping
            )


def _untranslated_branches(evidence: Evidence) -> Iterator[Finding]:
    """Engines often take a whole plural or select for a placeholder, so their agreement says little here."""
    for place, choice in enumerate(parse_structure(evidence.segment.source or "").choices[:20]):
        words = set(WORDS.findall(" ".join(choice.branches.values())))
        given = {
            row: set(WORDS.findall(" ".join(own.branches.values())))
            for row in evidence.rows
            for own in parse_structure(evidence.segment.texts[row]).choices[place : place + 1]
            if own.argument == choice.argument
        }
        keeping = [row for row, own in given.items() if own and own <= words]
        translated = any(own and own.isdisjoint(words) for own in given.values())
        if keeping and (translated or sum(word.islower() for word in words) > 1) and len(words) > 1:
            issue = Issue("untranslated", f"keeps the branches of {{{choice.argument}, {choice.type}, …}}")
            yield from (Finding(row, issue, Grade.INCOMPLETE if translated else None) for row in keeping)


@cache
def _foreign_letter(script: str) -> regex.Pattern[str]:
    return regex.compile(rf"[\p{{L}}--{letters_of(script)}]", regex.V1)


def _foreign_share(text: str, script: str) -> float:
    if not _foreign_letter(script).search(text):
        return 0.0
    return len(_foreign_letter(script).findall(text)) / len(_ANY_LETTER.findall(text))


def _other_scripts(evidence: Evidence, rows: list[int], copies: set[int]) -> Iterator[Finding]:
    script = evidence.segment.job.script
    if not script:
        return
    if script == "Latin" and not _PAST_LATIN.search("".join(evidence.prose)):
        return
    suspects = (row for row in rows if not (script == "Latin" and evidence.prose[row].isascii()))
    wrong = [
        row
        for row in suspects
        if _foreign_share(evidence.prose[row], script) > 0.8 and _is_prose(evidence.prose[row])
    ]
    if not wrong:
        return
    others = (evidence.prose[row] for row in evidence.written if row not in copies)
    rival = any(_ANY_LETTER.search(text) and _foreign_share(text, script) < 0.4 for text in others)
    for row in wrong:
        sentence = _is_sentence(evidence.prose[row])
        words = WORDS.findall(evidence.prose[row])
        new = " ".join(word for word in words if word not in evidence.source)
        if new and _foreign_share(new, script) < 0.2:  # The rest is names and code from the source.
            continue
        is_invented = bool(evidence.source) and not any(word in evidence.source for word in words)
        vetoed = rival and (sentence or is_invented or not evidence.are_most([*wrong, *copies]))
        if vetoed or sentence:
            issue = Issue("language", f"is not in the {script} script")
            yield Finding(row, issue, Grade.UNTRANSLATED if vetoed else None, "script")
