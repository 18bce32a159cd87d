"""Which other language of the target's script a text is in."""

import re
from collections.abc import Iterator

from combo import Issue
from combo_features.faults.evidence import Evidence, Finding, Grade
from combo_features.faults.identifying import identify, language_name

CODE = re.compile(r"(?:^| )--?\w|[=|;{}\\]|\w[_(]\w| /\w")
"""Signs of a command or a program."""
_KIN = (
    "bs hr sr sl mk",
    "id ms",
    "da no sv",
    "cs sk",
    "es gl ca",
    "pt gl",
    "af nl",
    "hi mr ne bh sa",
    "xh zu",
)
"""Languages that a sentence is too short to tell apart."""
_MISTAKEN_FOR = ("sr", "be", "mk", "bg", "la", "sco", "ia", "ie")
"""What short texts in larger languages are often taken for."""
_LETTERS = {"ru": "ыэъё", "uk": "іїєґ", "cs": "ěřů", "sk": "ľĺŕô", "es": "ñ¿¡", "pt": "ãõç"}
_PAIRS = {"ru": "uk", "uk": "ru", "cs": "sk", "sk": "cs", "es": "pt", "pt": "es"}
"""Each has letters that the other lacks."""
_KANA = re.compile("[\u3041-\u3096\u30a1-\u30fa]")
_HAN = re.compile("[\u4e00-\u9fff]")
_TRADITIONAL = re.compile("[-_](?:tw|hk|mo|hant)", re.IGNORECASE)
_SIMPLIFIED = re.compile("[-_](?:cn|sg|hans)", re.IGNORECASE)
_ENOUGH_COMMON_WORDS = 4
"""They settle the language, except in Cyrillic, whose languages share many."""
_SURE_SCORE = 850
_LONG = 150


def other_languages(evidence: Evidence, rows: list[int]) -> Iterator[Finding]:
    if not (target := evidence.norms.language):
        return
    if target in ("zh", "ja"):
        details = {
            row: detail for row in rows if (detail := _other_han(evidence, evidence.prose[row], target))
        }
        yield from (
            Finding(row, Issue("language", detail), Grade.UNTRANSLATED) for row, detail in details.items()
        )
        return
    found = {}
    passed: set[str] = set()
    for row in sorted(rows, key=evidence.prose.__getitem__):
        # The detector is slow, and a text that has the words of those that passed needs none.
        words = set(evidence.prose[row][:200].split())
        if len(words & passed) > 0.5 * len(words):
            continue
        if other := _by_letters(evidence.prose[row], target) or _detected(
            evidence, evidence.prose[row], target
        ):
            found[row] = other
        else:
            passed |= words
    rest = [row for row in rows if row not in found][:8] if found else []
    for row, other in found.items():
        # Where a text that passes is much the same, the difference is the detector's.
        if not any(evidence.likeness(row, rival) > 0.6 for rival in rest):
            guesses = (identify(evidence.prose[rival], target, forced=True) for rival in rest)
            grade = Grade.UNTRANSLATED if any(guess.language != other for guess in guesses) else None
            yield Finding(
                row, Issue("language", f"is in {language_name(other)}, not {language_name(target)}"), grade
            )


def _by_letters(text: str, target: str) -> str | None:
    other = _PAIRS.get(target)
    if not other or any(map(text.__contains__, _LETTERS[target])):
        return None
    if not any(map(text.__contains__, _LETTERS[other])):
        return None
    # A name keeps its letters in any language.
    words = [word for word in text.split() if word.islower() and not set(word).isdisjoint(_LETTERS[other])]
    is_other = words and (other in ("ru", "uk") or identify(text, forced=True).language == other)
    return other if is_other else None


def _detected(evidence: Evidence, text: str, target: str) -> str | None:
    opening = text[:200].split()
    common = len(evidence.norms.common_words.intersection(opening))
    is_settled = common >= _ENOUGH_COMMON_WORDS and evidence.segment.job.script == "Latin"
    if len(opening) < 3 or common > 0.4 * len(opening) or is_settled:
        return None
    other, share, score = identify(text)
    if other in (None, target) or share < 0.85:
        return None
    if any({other, target} <= set(group.split()) for group in _KIN) or other in _MISTAKEN_FOR:
        is_clear = len(text) >= _LONG and {other, target}.isdisjoint(("bs", "hr", "ms", "sco"))
        return other if is_clear else None
    plain = [word for word in text.split() if word[0].isalpha() and not word[0].isupper()]
    familiar = sum(word in evidence.norms.common_words for word in plain)
    if len(plain) < 3 or CODE.search(text):
        return None
    if identify(" ".join(plain), target, forced=True).language == target and len(plain) < 0.6 * len(
        text.split()
    ):
        return None  # It was the names that misled.
    is_sure = identify(text, target).language == other
    if (is_sure and score >= _SURE_SCORE) or (len(plain) >= 8 and score >= 600):
        return other if familiar <= 0.4 * len(plain) else None
    is_unfamiliar = len(plain) >= 5 and evidence.norms.common_words and familiar <= 0.15 * len(plain)
    return other if is_sure and (is_unfamiliar or len(text) >= _LONG) else None


def _other_han(evidence: Evidence, text: str, target: str) -> str | None:
    """Kana tell Japanese from Chinese, and the old code pages tell simplified characters from traditional."""
    has_kana = _KANA.search(text)
    if target == "ja":
        return "is in Chinese, not Japanese" if not has_kana and len(_HAN.findall(text)) >= 15 else None
    if has_kana and len(_KANA.findall(text)) > max(0.15 * len(text), 2):
        return "is in Japanese, not Chinese"
    tag = evidence.segment.job.language or ""
    if _TRADITIONAL.search(tag) and _only_in(text, "gb2312", "big5") > max(
        _only_in(text, "big5", "gb2312"), 1
    ):
        return "is in simplified characters, not traditional"
    if _SIMPLIFIED.search(tag) and _only_in(text, "big5", "gb2312") > max(
        _only_in(text, "gb2312", "big5"), 1
    ):
        return "is in traditional characters, not simplified"
    return None


def _only_in(text: str, code_page: str, other: str) -> int:
    characters = set(_HAN.findall(text[:200]))
    return sum(
        bool(each.encode(code_page, "ignore") and not each.encode(other, "ignore")) for each in characters
    )
