"""Scores that a judge wrote to files."""

from dataclasses import dataclass

from combo.toolkit import ScoreFiles


@dataclass(frozen=True)
class Scores(ScoreFiles):
    """A judge whose scores are in files already.

    `path` is a folder with a file for each system, and a number or a blank for each of its translations; or the
    JSON that COMET or MetricX wrote; or an MQM table. `better` says which end of the scale is good, where the scores
    do not show it. `name` is the judge's in tables and models; by default, the folder's.
    """
