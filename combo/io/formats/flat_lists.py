"""N-best lists without ids: N lines for each source, perhaps with scores, or N hypotheses between tabs."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from statistics import mode

from combo.base.errors import ComboError, listing, warn
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.io.formats.likeness import SAMPLE_ROWS, likeness
from combo.io.formats.part import Part, survey
from combo.io.lines import Lines
from combo.options.reading import ReadOptions

_SCORE = r"\[?(?P<score>[-+−]?(?:(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf|nan))\]?"
_SCORED_LINES = (
    re.compile(rf" ?{_SCORE}(?: ?\|\|\| ?|\t)(?P<text>.*)", re.DOTALL | re.IGNORECASE | re.ASCII),
    re.compile(rf"(?P<text>.*?)(?: ?\|\|\| ?|\t){_SCORE}[ \t]*", re.DOTALL | re.IGNORECASE | re.ASCII),
)
_LEAST_LIKENESS = 0.3
_LEAST_FALLS = 10
"""Scores that fall so often, and rise only between lists, do so by chance once in a thousand times."""


def read_flat_lists(systems: Sequence[Part], sides: Sequence[Part], options: ReadOptions) -> list[Part]:
    """The systems' files, with each flat list among them as a list for each segment.

    `sides` are the source and the references, which tell how many segments there are.
    """
    count = options.per_source
    if count is None and options.input_format:
        return list(systems)
    parts = [_parsed(part, part.lines, sides, count) if part.lines is not None else part for part in systems]
    settled = [*sides, *(part for part in parts if part.longest_list > 1 and part.ids is None)]
    size = max((part.filled for part in settled), default=None)
    if count is None:
        return [
            part if part is plain else _grouped_by_scores(part, size)
            for part, plain in zip(parts, systems, strict=True)
        ]
    if count == 1:
        return parts
    if size is None:  # Files of one translation for each source may stand beside the lists.
        sizes = {part.filled for part in parts}
        size = next((each for each in sorted(sizes) if each * count in sizes), None)
    for part in parts:
        if size and _is_flat(part, size) and part.filled > size * count and options.first is None:
            raise ComboError(
                f"{_sized(part)}, which is more than {count:,} for each of {size:,} sources. Check --per-source."
            )
    lists = [_grouped(part, count) if _is_flat(part, size) else part for part in parts]
    if all(
        after is before or after.longest_list != count for after, before in zip(lists, systems, strict=True)
    ):
        raise ComboError(
            f"no file has {count:,} lines for each source: {listing(map(_sized, [*systems, *sides]))}. "
            "Check the files, or leave out --per-source."
        )
    return lists


def _sized(part: Part) -> str:
    return f"{part.name} has {part.size:,} {'rows' if part.lines is None else 'lines'}"


def _is_flat(part: Part, size: int | None) -> bool:
    """Whether it has a hypothesis on each line or row, and more of those than there are segments."""
    numbered = part.ids is not None or (part.labels is not None and not part.counting)
    single = len(part.systems) == 1 and part.longest_list == 1
    return single and not numbered and (size is None or part.filled > size)


def _parsed(part: Part, lines: Lines, sides: Sequence[Part], count: int | None) -> Part:
    """Plain text as scored lines or as hypotheses between tabs, if most of its first lines have that form."""
    head = list(islice(filter(str.strip, lines.head()), SAMPLE_ROWS))
    if 2 * sum("\t" in line or "|||" in line for line in head) <= len(head):
        return part
    for form in _SCORED_LINES:
        matches = list(filter(None, map(form.fullmatch, head)))
        if 2 * len(matches) > len(head):
            return _scored(lines, form) if count or _are_scores(matches, lines.name) else part
    width = mode(line.count("\t") for line in head) + 1
    if width == 1 or count not in (None, width):
        return part
    if count is None:
        if not _holds_beams(lines, width, sides):
            return part
        warn(
            f"{lines.name} is read as {width:,} hypotheses on each line, between tabs. "
            "If the tabs are part of the text, pass --input-format text."
        )

    def segments() -> Iterator[Segment]:
        for number, line in enumerate(lines, 1):
            texts = line.split("\t")
            if len(texts) != width and line.strip():
                raise lines.error(
                    number, f"other lines have {width:,} texts between tabs, but this has {len(texts):,}."
                )
            yield Segment([Hypothesis(text, rank=rank) for rank, text in enumerate(texts)])

    return survey(lines.name, segments)


def _filled(lines: Lines) -> Iterator[str]:
    return filter(str.strip, lines)


def _holds_beams(lines: Lines, width: int, sides: Sequence[Part]) -> bool:
    """Whether the tabs part rival translations, and not a table's columns or the pieces of one text."""
    if any(line.count("\t") != width - 1 for line in _filled(lines)):
        return False
    if any("\t" in "".join(side.lines.head()) for side in sides if side.lines is not None):
        return False
    best, *others = zip(*(line.split("\t") for line in islice(_filled(lines), SAMPLE_ROWS)), strict=True)
    headed = all(likeness(best[:1], column[:1]) < _LEAST_LIKENESS / 2 for column in others)
    return not headed and all(likeness(best, column) >= _LEAST_LIKENESS for column in others)


def _are_scores(matches: Sequence[re.Match[str]], name: str) -> bool:
    """Unless the user says that the file is a list, a number beside a tab must look like a log-probability."""
    if not any(re.search("[.,]", match["score"]) for match in matches):
        return False
    if all("|||" in match[0] or _score(match) <= 0 for match in matches):
        return True
    warn(
        f"{name} has a number beside a tab on its lines, which is read as part of the text. "
        "If it is a score, say how many lines each source has with --per-source."
    )
    return False


def _score(match: re.Match[str]) -> float:
    score = float(match["score"].replace("−", "-").replace(",", "."))
    return -math.inf if math.isnan(score) else score


def _scored(lines: Lines, form: re.Pattern[str]) -> Part:
    def segments() -> Iterator[Segment]:
        for number, line in enumerate(lines, 1):
            if match := form.fullmatch(line):
                yield Segment([Hypothesis(match["text"], score=_score(match))])
            elif not line.strip():
                yield Segment([Hypothesis("")])
            else:
                raise lines.error(
                    number,
                    "it has no score, unlike most lines. Give it one or, if those numbers are part of the "
                    "text, pass --input-format text.",
                )

    return replace(survey(lines.name, segments), filled=lines.filled)


def _steps(part: Part) -> Iterator[tuple[int, float]]:
    """Each line's place, and how much higher its score is than the one before."""
    for place, (before, after) in enumerate(
        pairwise(each.hypotheses[0].score for each in part.segments()), 1
    ):
        if before is not None and after is not None:
            yield place, after - before


def _grouped_by_scores(part: Part, size: int | None) -> Part:
    """An engine lists the best first, so scores that rise only after every Nth line show where the lists end."""
    if not part.features or (size is not None and part.filled <= size):
        return part
    period, rises, falls = part.filled, 0, 0
    for place, step in _steps(part):
        if step > 0:
            period, rises = math.gcd(period, place), rises + 1
        elif step < 0:
            falls += 1
    if size:
        count, rest = divmod(part.filled, size)
        if rest or period % count or not falls:
            return part
    else:
        count = period
        if count == 1 or not falls:
            return part
        if falls < _LEAST_FALLS or rises < 2 or 2 * rises < part.filled // count - 1:
            warn(
                f"{part.name} is read as one translation on each line, but its scores fall in runs of {count:,}. "
                f"If it has that many lines for each source, pass --per-source {count}."
            )
            return part
    warn(
        f"{part.name} is read as {count:,} lines for each source, since its scores fall in runs of that length."
    )
    return _grouped(part, count)


def _grouped(part: Part, count: int) -> Part:
    if math.ceil(part.filled / count) * count > part.size:
        raise ComboError(
            f"{_sized(part)}, which is no multiple of --per-source {count}. "
            "Every source needs the same number, or the lists slip against their sources."
        )
    inside = [step for place, step in islice(_steps(part), SAMPLE_ROWS * count) if place % count]
    are_costs = any(step > 0 for step in inside) and not any(step < 0 for step in inside)

    def segments() -> Iterator[Segment]:
        rows = part.segments()
        for number in range(1, part.size // count + 1):
            group = list(islice(rows, count))
            if len({row.source for row in group}) > 1:
                raise ComboError(
                    f"{part.name}: the {count:,} rows of segment {number:,} have different sources. "
                    "Check --per-source."
                )
            hypotheses = [each for row in group for each in row.hypotheses]
            for rank, each in enumerate(hypotheses):
                each.rank = rank
                if are_costs and each.score is not None and each.score > 0:
                    each.score = -each.score
            if group:
                yield replace(group[0], hypotheses=hypotheses, id=None)

    return replace(survey(part.name, segments), language=part.language)
