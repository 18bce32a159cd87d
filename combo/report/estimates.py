"""The report of `qe predict`."""

from collections.abc import Iterable, Iterator

import numpy as np

from combo.base.text.scripts import detect_script
from combo.core.hypothesis import Hypothesis
from combo.core.segment import Segment
from combo.options.shared import AnyPath
from combo.qe.estimator import Estimator
from combo.qe.predicting import Estimate
from combo.report import sections
from combo.report.digest import Digest
from combo.report.entry import Entry, lacking_in_last, marked, pack
from combo.report.page import check_report, write_page

_DIGITS = 4
_SAMPLE_CHARACTERS = 5000


def report_estimates(
    path: AnyPath,
    estimates: Iterable[Estimate],
    model: Estimator | None,
    level: float,
    threshold: float | None = None,
    review: int | None = None,
) -> Iterator[Estimate]:
    """Passes the estimates through, and writes the report after the last.

    It opens on the `review` riskiest, filtered by `threshold`.
    """
    check_report(path)
    digest = Digest(model.scale.sign if model else 1)
    sample = ""
    for estimate in estimates:
        digest.add(_entry(estimate))
        sample = (sample + estimate.text)[:_SAMPLE_CHARACTERS]
        yield estimate
    page = {
        "command": "qe",
        **sections.overview(digest, scale=None),
        "language": sections.LANGUAGES.get(detect_script(sample) or ""),
        "estimator": model and {"level": level, "tags": model.tagger is not None},
        "threshold": threshold,
        "review": review,
        "usual": None if model else {name: total / count for name, (total, count) in digest.tallies.items()},
    }
    write_page(path, page, digest.kept())


def _entry(estimate: Estimate) -> Entry:
    """Its tallies give each driver's mean effect."""
    rivals = [Hypothesis(text, name) for name, text in estimate.rivals]
    segment = Segment([*rivals, Hypothesis(estimate.text)], estimate.source, index=estimate.index)
    compared = zip(rivals, segment.tokens, lacking_in_last(segment), strict=False) if rivals else ()
    words = estimate.words or ()
    text = marked(estimate.text, [word.text for word in words], [word.tag == "BAD" for word in words])
    score = round(estimate.score, _DIGITS)
    packed = pack(
        segment,
        {},
        confidence=score,
        risk=estimate.risk,
        result=[(-1, text)],
        interval=estimate.interval and [round(end, _DIGITS) for end in estimate.interval],
        drivers=[(name, round(effect, _DIGITS)) for name, effect in estimate.drivers.items()],
        issues=list(estimate.issues),
        rivals=[(rival.system, marked(rival.text, tokens, marks)) for rival, tokens, marks in compared],
    )
    tallies = {name: np.array([round(effect, _DIGITS), 1]) for name, effect in estimate.drivers.items()}
    return Entry(
        estimate.index,
        score,
        segment.source_length,
        packed,
        estimate.issues,
        tallies,
        risk=estimate.risk,
    )
