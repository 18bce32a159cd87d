"""Whether a model meets the languages that it was tuned on."""

import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pycld2

from combo.base.text.scripts import detect_script, text_size
from combo.base.text.structure.parser import parse_structure
from combo.core.job import Job
from combo.core.segment import Segment
from combo.flow.profile import first_rows, spread
from combo.flow.recipe import Recipe

_SEGMENTS = 40
_OPENING = 300
_ENOUGH_TEXT = 100
_MOST_OF_IT = 85
"""Per cent."""
_SAME = {"iw": "he", "jw": "jv", "nb": "no", "nn": "no", "bs": "hr", "sr": "hr", "ms": "id", "fil": "tl"}
"""Other codes for one language, and languages that the detector confuses."""
_ENOUGH_WORDS = 100
_ENOUGH_LEARNED = 3000
_FEW_KNOWN = 0.2


class Languages(NamedTuple):
    """As Compact Language Detector 2 has them. None where it is unsure."""

    source: str | None = None
    target: str | None = None

    @classmethod
    def of(cls, segments: Sequence[Segment], systems: Sequence[str]) -> "Languages":
        return cls(_detected(_source_text(segments)), _detected(_target_text(segments, systems)))


def target_language(job: Job, sample: Sequence[Segment]) -> str | None:
    """Its code with no region: as stated, or else as the translations show."""
    if job.language:
        return _without_region(job.language)
    text = _target_text(sample, job.systems)
    if text_size(text) < 10 * _ENOUGH_TEXT:
        text = " ".join(
            word for segment in sample[:_SEGMENTS] for each in segment.texts[:8] for word in _words(each)
        )
    return _without_region(_detected(text))


def language_of_source(sample: Sequence[Segment]) -> str | None:
    return _without_region(_detected(_source_text(sample)))


def language_changes(
    job: Job, tuned: Languages | None, recipe: Recipe, sample: Sequence[Segment], stated: str | None
) -> Iterator[str]:
    """In words. `tuned` is None for an older model, and `stated` is what the input's files say."""
    text = _target_text(sample, job.systems)
    script = detect_script(text) if text_size(text) >= _ENOUGH_TEXT else None
    target, seen = (tuned and tuned.target) or job.language, _detected(text)
    if _differ(target, seen):
        yield f"was tuned for {_name(target)}, but these translations are in {_name(seen)}"
    elif script and job.script and script != job.script:
        yield f"was tuned for the {job.script} script, but these translations are in the {script} script"
    elif _differ(job.language or target, stated):
        yield f"was tuned for {_name(job.language or target)}, but the input says that it is in {_name(stated)}"
    elif not tuned and not target and _knows_few_words(recipe, text):
        yield "knows few of the words of these translations, so it seems to be for another language"
    if tuned and _differ(tuned.source, source := _detected(_source_text(sample))):
        yield f"was tuned on translations from {_name(tuned.source)}, but this source is in {_name(source)}"


def _source_text(segments: Sequence[Segment]) -> str:
    return " ".join(word for segment in spread(segments, _SEGMENTS) for word in _words(segment.source))


def _target_text(segments: Sequence[Segment], systems: Sequence[str]) -> str:
    """The systems take turns, so that one in a wrong language does not speak for all."""
    words = []
    for turn, segment in enumerate(spread(segments, _SEGMENTS)):
        (row,) = first_rows(segment, [systems[turn % len(systems)]])
        copied = set(_words(segment.source))
        words += [word for word in _words(segment.texts[row]) if word not in copied]
    return " ".join(words)


def _words(text: str | None) -> list[str]:
    return parse_structure((text or "")[:_OPENING]).prose.split()


def _detected(text: str) -> str | None:
    if text_size(text) < _ENOUGH_TEXT:
        return None
    printable = text if text.isprintable() else "".join(filter(str.isprintable, text))
    is_reliable, _, ((_, code, share, _), *_) = pycld2.detect(printable, isPlainText=True)
    return code if is_reliable and share >= _MOST_OF_IT and code != "un" else None


def _without_region(language: str | None) -> str | None:
    return (language or "").lower().replace("_", "-").partition("-")[0] or None


def _code(language: str | None) -> str | None:
    """None for a language that the detector does not know."""
    code = _without_region(language) or ""
    code = _SAME.get(code, code)
    return code if code in _SAME.values() or any(code == own for _, own in pycld2.LANGUAGES) else None


def _differ(first: str | None, second: str | None) -> bool:
    return None not in (codes := {_code(first), _code(second)}) and len(codes) > 1


def _name(language: str | None) -> str:
    names = (name.replace("_", " ").title() for name, code in pycld2.LANGUAGES if code == language)
    return next(names, str(language))


def _knows_few_words(recipe: Recipe, text: str) -> bool:
    """An older model names no language, but its n-gram posteriors hold a checksum of each word that it saw."""
    keys = next((plan.state["keys"] for plan in recipe.plans if plan.state and "shifts" in plan.state), None)
    words = [word for word in text.split() if word.isalpha() and word.islower()]
    if keys is None or len(words) < _ENOUGH_WORDS:
        return False
    learned = set(keys[keys < 2**32].tolist())
    known = sum(zlib.crc32(word.encode()) in learned for word in words)
    return len(learned) >= _ENOUGH_LEARNED and known < _FEW_KNOWN * len(words)
