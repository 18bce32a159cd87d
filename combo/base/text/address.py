"""Formal and informal address, in languages that have both.

Pronouns come from lists. A verb counts where one translation has its formal form and another its informal one.
"""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

FORMAL, INFORMAL = "formal", "informal"
Marks = list[tuple[int, str]]
"""Where each mark of a text starts, and its form."""


class _Forms(NamedTuple):
    """Patterns for whole words, in any case."""

    formal: str
    informal: str
    formal_verb: str = ""
    """Its group is the stem."""
    endings: tuple[str, ...] = ()
    """Of the informal verb, after that stem."""
    verb_place: str = r"\w+"
    """Where an informal verb may stand."""
    doubtful: str = ""
    """Formal only where a third of the translations are informal."""


_START = r"(?:(?<!.)|(?<=[.!?:“\"»«] )|(?<=[„“\"»«]))"
_SIE = "(?-i:Sie|Ihnen|Ihr(?:e[mnrs]?)?)"
_FORMS = {
    "de": _Forms(
        f"(?={_SIE})(?!{_START}){_SIE}",
        "d(?:u|ich|ir|ein(?:e[mnrs]?)?)|eu(?:ch|er|re[mnrs]?)",
        r"(\w{2,}?)e?n(?= (?-i:Sie)\b)",
        ("", "e"),
        rf"(?:{_START}|(?<=bitte )|(?<=, )|(?<=und ))\w+\b(?! ich\b)",
        f"(?={_SIE}){_START}{_SIE}",
    ),
    "nl": _Forms("u|uw|uzelf", "je|jij|jou|jouw|jezelf|jullie"),
    "fr": _Forms(
        "vous|votre|vos|veuillez",
        "tu|te|toi|ta|tes|t(?=['’])|(?<!le )(?<!un )ton",
        r"(\w{3,})ez",
        ("e", "es", "s"),
    ),
    "es": _Forms("usted|ustedes", "tú|tu|tus|te|ti|contigo|tuy[oa]s?|vosotr[oa]s|vuestr[oa]s?"),
    "it": _Forms("(?<=[a-zà-ù,] )(?-i:Lei|Su[oae]|Suoi)", "tu|ti|tu[oae]|tuoi"),
    "cs": _Forms(
        "vy|vás|vám|vámi|váš|vaš(?:e|i|í|eho|emu|em|ich|im|ím|imi)|jste|(?:a|kdy)?byste",
        "tě|tebe|tobě|tebou|tvůj|tvoj[eií]|tv(?:á|é|ou|ého|ému|ém|ých|ým|ými)|jsi|(?:a|kdy)?bys",
        r"(\w{2,}?)[eě]?te",
        ("", "i", "š", "eš"),
    ),
    "sk": _Forms(
        r"vy|vás|vám|vami|váš|vaš\w{1,3}|ste", r"ty|ťa|teba|tebe|tebou|tvoj\w{0,3}", r"(\w{3,})te", ("", "š")
    ),
    "pl": _Forms("pan(?:a|u|em|i|ią)?(?! (?-i:[A-ZŁŚŻ]))", r"ty|cię|ciebie|tobie|tobą|twój|two[ji]\w{0,3}"),
    "ru": _Forms(
        "вы|вас|вам|вами|ваш(?:а|е|и|у|его|ему|ей|ем|им|их|ими)?",
        "ты|тебя|тебе|тобой|тво(?:й|я|[её]|и|ю|его|ему|ей|[её]м|им|их|ими)",
        r"(\w{2,}[иейьё])те(?:сь)?",
        ("", "шь", "сь", "ся", "шься"),
    ),
    "uk": _Forms(
        "ви|вас|вам|вами|ваш(?:а|е|і|у|ого|ому|ої|ій|ою|им|их|ими)?",
        "ти|тебе|тобі|тобою|твій|тво(?:я|є|ї|ю|го|єму|єї|їй|єю|їм|їх|їми)",
        r"(\w{3,}?)(?:те|іть)(?:ся)?",
        ("", "ш", "и", "ся", "шся", "ися"),
    ),
    "zh": _Forms("您", "你(?![们們])"),
}


def has_address(language: str | None) -> bool:
    return language in _FORMS


def address_marks(language: str, texts: Sequence[str]) -> list[Marks]:
    """For each translation of one segment."""
    forms = _FORMS[language]

    def found(pattern: str, text: str) -> tuple[re.Match[str], ...]:
        return _matches(pattern, language != "zh", text) if pattern else ()

    marks = {
        text: [
            (each.start(), form) for form in (FORMAL, INFORMAL) for each in found(getattr(forms, form), text)
        ]
        for text in set(texts)
    }
    is_cued = language != "de" or any(" Sie" in text for text in marks)
    verbs = {text: found(forms.formal_verb, text) for text in marks} if is_cued else {}
    for stem in _stems_in_dispute(verbs):
        informal = {stem + ending for ending in forms.endings}
        # A word that the formal translations have too is no informal verb.
        places = {
            text: [each.start() for each in found(forms.verb_place, text) if each[0].lower() in informal]
            for text in marks
            if stem in text.lower()
        }
        formal = {
            text: [each.start() for each in own if each[1].lower() == stem] for text, own in verbs.items()
        }
        if any(places.values()) and not any(formal[text] and own for text, own in places.items()):
            for text, own in places.items():
                marks[text] += [(start, INFORMAL) for start in own] + [
                    (start, FORMAL) for start in formal[text]
                ]
    informal_texts = [text for text in texts if INFORMAL in forms_in(marks[text])]
    if forms.doubtful and 3 * len(informal_texts) >= max(len(texts), 1):
        doubtful = {text: found(forms.doubtful, text) for text in marks}
        usual = min(len(doubtful[text]) for text in informal_texts)
        for text, matches in doubtful.items():
            marks[text] += [(each.start(), FORMAL) for each in matches] if len(matches) > usual else []
    return [marks[text] for text in texts]


def forms_in(marks: Marks) -> set[str]:
    return {form for _, form in marks}


def _stems_in_dispute(verbs: dict[str, tuple[re.Match[str], ...]]) -> list[str]:
    """Those of formal verbs that some translation lacks; few, so that time stays linear."""
    stems = [{each[1].lower() for each in own} for own in verbs.values()]
    return sorted(set.union(*stems) - set.intersection(*stems))[:20] if stems else []


@lru_cache(maxsize=256)
def _matches(pattern: str, whole_words: bool, text: str) -> tuple[re.Match[str], ...]:
    return tuple(_compiled(pattern, whole_words).finditer(text))


@cache
def _compiled(pattern: str, whole_words: bool) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b" if whole_words else pattern, re.IGNORECASE)
