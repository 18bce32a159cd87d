"""The built-in checks. docs/combine/checks.md describes them for users."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combo import Hypothesis, Issue, Segment
from combo.toolkit import Matrix
from combo_features.faults import garbage, languages, markup, numbers, omissions
from combo_features.faults.evidence import Evidence, Finding, Grade, Norms

_CHECKS = (
    markup.broken_structure,
    garbage.error_values,
    garbage.refusals,
    garbage.loops,
    languages.wrong_languages,
    markup.wrappers,
    omissions.omissions,
    omissions.additions,
    numbers.wrong_numbers,
)
_COLUMNS = ("copy", "loop", "script", "refusal")
_MOST_ISSUES = 12


@dataclass(frozen=True)
class Faults:
    """Names what is wrong with a translation, and vetoes one that a rival shows to be wrong.

    It knows markup, placeholders, numbers, omissions, languages, loops and a chat model's wrappers. What is vetoed has
    no vote. Its columns mark four of the faults.
    """

    columns = tuple(f"faults.{name}" for name in _COLUMNS)
    veto = True
    kinds = (
        *("structure", "number", "omission", "invention", "untranslated", "language"),
        *("loop", "refusal", "error", "wrapper", "empty"),
    )

    def prepare(self, sample: Sequence[Segment]) -> "Faults":
        prepared = Faults()
        vars(prepared)["_norms"] = Norms.of(sample)
        return prepared

    def repair(self, segment: Segment) -> Sequence[Hypothesis] | None:
        return markup.unwrapped(segment)

    def __call__(self, segment: Segment) -> Matrix:
        values = np.zeros((len(segment), len(_COLUMNS)))
        for row, _, grade, column in segment.cached(self._findings):
            if column and grade is not None:
                values[row, _COLUMNS.index(column)] = 1
        return values

    def severities(self, segment: Segment) -> Matrix:
        """Where structure is broken in all, the fewest breaks win. Other faults are not counted."""
        values = np.zeros((len(segment), len(Grade)))
        for row, _, grade, _ in segment.cached(self._findings):
            if grade is not None:
                values[row, grade] = values[row, grade] + 1 if grade is Grade.BROKEN else 1
        return values

    def issues(self, segment: Segment, row: int) -> list[Issue]:
        if segment.blank[row]:
            removed = [each.removed for each in segment.hypotheses if each.removed][:1]
            is_wanted = bool((segment.source or "").strip())
            return [Issue("empty", "there is no translation"), *removed] if is_wanted else removed
        findings = [each for each in segment.cached(self._findings) if each.row == row]
        # What is no translation at all lacks a great deal, which is not worth listing.
        gravest = [each for each in findings if each.issue.kind in ("error", "refusal", "loop")]
        kept = [each for each in findings if not gravest or each in gravest or each.issue.kind == "structure"]
        return [*markup.own_wrapper(segment, row), *(each.issue for each in kept[:_MOST_ISSUES])]

    def _findings(self, segment: Segment) -> list[Finding]:
        evidence = Evidence(segment, vars(self).get("_norms") or Norms.of([segment]))
        return [finding for check in _CHECKS for finding in check(evidence)]
