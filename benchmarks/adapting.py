"""`--adapt` with each engine dropped or added in turn; and how often the warnings of drift are right."""

import os
import random
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, permutations
from pathlib import Path
from typing import Any

import numpy as np

import combo
from benchmarks.common import DATA, table, target
from combo import Hypothesis, Job, Segment
from combo.base.text.scripts import detect_script
from combo.core.plugins.spec import Spec
from combo.flow.drift import Comparison, changes, renamed
from combo.flow.observations import Observations
from combo.flow.other_language import language_changes
from combo.flow.profile import Profile
from combo.flow.recipe import Recipe
from combo.flow.survey import SAMPLE_SEGMENTS

METHODS = os.environ.get("COMBO_METHODS", "select mbr confusion flexible").split()
_FAR_APART = 8
"""Points of BLEU."""

Panel = tuple[str, ...]


def run() -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", combo.ComboWarning)
        adapting()
        drift()


def adapting() -> None:
    for method in METHODS:
        rows = [row for folder in sorted((DATA / "four").iterdir()) for row in _cases(folder, method)]
        header = [f"set, {method}", "change", "untuned", "--adapt", "tuned afresh"]
        table(header, ([*row[:2], *(f"{score:.2f}" for score in row[2:])] for row in rows))
        least = min(adapted - untuned for *_, untuned, adapted, _ in rows)
        target(f"with {method}, --adapt has at least the untuned BLEU", f"{least:+.2f} at worst", least >= 0)


def _cases(folder: Path, method: str) -> Iterator[tuple[str, str, float, float, float]]:
    everyone = _systems(folder)
    for engine in everyone:
        rest = tuple(name for name in everyone if name != engine)
        for change, before, after in (
            (f"without {engine}", everyone, rest),
            (f"with {engine}", rest, everyone),
        ):
            scores = (_bleu(folder, method, tuned_on, after) for tuned_on in (None, before, after))
            yield folder.name, change, *scores  # type: ignore[misc]


@cache
def _bleu(folder: Path, method: str, tuned_on: Panel | None, panel: Panel) -> float:
    options: dict[str, Any] = {"method": method}
    if tuned_on:
        options = {"model": _model(folder, method, tuned_on), "adapt": True}
    part = folder / "test"
    result = combo.combine(_texts(part, panel), _lines(part / "source.txt"), **options)
    scored = combo.evaluate([each.text for each in result], _lines(part / "ref.A.txt"), metrics="bleu")
    return scored.scores["system"]["bleu"].score


@cache
def _model(folder: Path, method: str, panel: Panel) -> combo.Model:
    part = folder / "tune"
    references, source = _lines(part / "ref.A.txt"), _lines(part / "source.txt")
    return combo.tune(_texts(part, panel), references, source, method=method)


def drift() -> None:
    found: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    groups = ("four", "combine", "judged")
    for group in groups:
        for folder in sorted((DATA / group).iterdir()):
            for panel in _panels(folder):
                for case, is_noticed in _trials(folder, panel):
                    found[case][group].append(is_noticed)
    for first, second in permutations(sorted((DATA / "four").iterdir()), 2):
        tuned = _observed(first, _systems(first))
        found["another language"]["four"].append(_warns(tuned, _segments(second / "test", _systems(second))))
    table(
        ["warned of", *groups],
        (
            [case, *(f"{sum(own[group])} of {len(own[group])}" if own[group] else "" for group in groups)]
            for case, own in found.items()
        ),
    )


def _trials(folder: Path, panel: Panel) -> Iterator[tuple[str, bool]]:
    tuned, part = _observed(folder, panel), folder / "test"
    whole = _segments(part, panel, 700)
    yield "no change", _warns(tuned, whole)
    if (part / "docs.txt").exists():
        domains = [line.rpartition("\t")[2] for line in _lines(part / "docs.txt")]
        for domain in sorted(set(domains)) if len(set(domains)) > 1 else ():
            own = [segment for segment in whole if domains[segment.index] == domain]
            yield "no change, one domain", _warns(tuned, own)
    for size in (3, 10, 30):
        for start in np.linspace(0, len(whole) - size, 4, dtype=int):
            yield f"no change, {size} segments", _warns(tuned, whole[start : start + size])
    job, observed = tuned
    now = Profile.of(whole[:SAMPLE_SEGMENTS], job.systems)
    assert observed.profile and now
    for first, second in combinations(range(len(panel)), 2):
        rows = [{first: second, second: first}.get(row, row) for row in range(len(panel))]
        yield "two files swapped", any(changes(Comparison(observed.profile, now.only(rows)), panel))
    others = [name for name in _systems(folder) if name not in panel]
    for place, name in enumerate(panel):
        yield "a new name, recognised", _is_recognised(tuned, whole, place)
        for other in others[place :: len(panel)][:1]:
            replaced = _segments(part, (*panel[:place], other, *panel[place + 1 :]), SAMPLE_SEGMENTS)
            is_noticed = _warns(tuned, replaced)
            yield "an engine replaced", is_noticed
            if (scores := _own_bleu(part)) and abs(scores[name] - scores[other]) > _FAR_APART:
                yield f"replaced by one over {_FAR_APART} BLEU away", is_noticed
            yield "another engine, mistaken for it", _is_recognised(tuned, replaced, place)


def _warns(tuned: tuple[Job, Observations], segments: Sequence[Segment]) -> bool:
    (job, observed), sample = tuned, segments[:SAMPLE_SEGMENTS]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", combo.ComboWarning)
        observed.warn_of_drift({name: place for place, name in enumerate(job.systems)}, sample)
    recipe = Recipe((), Spec("linear"))
    return bool(caught) or any(language_changes(job, observed.languages, recipe, sample, None))


def _is_recognised(tuned: tuple[Job, Observations], segments: Sequence[Segment], place: int) -> bool:
    job, observed = tuned
    now = Profile.of(segments[:SAMPLE_SEGMENTS], job.systems)
    assert observed.profile and now
    names = (*job.systems[:place], "new", *job.systems[place + 1 :])
    return bool(renamed(observed.profile, now, job.systems, names))


def _observed(folder: Path, panel: Panel) -> tuple[Job, Observations]:
    segments = _segments(folder / "tune", panel)
    systems = tuple(each.system for each in segments[0].hypotheses)
    script = detect_script("".join(segment.texts[0] for segment in segments))
    return Job(systems, Job.equal(systems).votes, script), Observations.of(segments, systems)


def _segments(part: Path, panel: Panel, most: int | None = None) -> list[Segment]:
    """The systems are named by their places."""
    rows = zip(_lines(part / "source.txt")[:most], *_texts(part, panel).values(), strict=False)
    return [
        Segment([Hypothesis(text, str(place)) for place, text in enumerate(texts)], source, index=index)
        for index, (source, *texts) in enumerate(rows)
    ]


def _panels(folder: Path) -> list[Panel]:
    if (folder / "panels.txt").exists():
        return [tuple(line.split()) for line in _lines(folder / "panels.txt")[:2]]
    systems, chance = _systems(folder), random.Random(0)
    return [systems] if len(systems) == 4 else [tuple(chance.sample(systems, 4)) for _ in range(2)]


@cache
def _own_bleu(part: Path) -> Mapping[str, float]:
    if not (part / "ref.A.txt").exists():
        return {}
    texts = {name: lines[:SAMPLE_SEGMENTS] for name, lines in _texts(part, _systems(part.parent)).items()}
    scores = combo.evaluate(texts, _lines(part / "ref.A.txt")[:SAMPLE_SEGMENTS], metrics="bleu").scores
    return {name: own["bleu"].score for name, own in scores.items()}


def _systems(folder: Path) -> Panel:
    return tuple(sorted(path.stem for path in (folder / "test" / "systems").iterdir()))


def _texts(part: Path, panel: Panel) -> dict[str, list[str]]:
    return {name: _lines(part / "systems" / f"{name}.txt") for name in panel}


@cache
def _lines(path: Path) -> list[str]:
    return path.read_bytes().decode().removesuffix("\n").split("\n")
