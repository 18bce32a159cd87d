"""Checks that plugin authors run on their own work. Each raises AssertionError at the first fault.

A check takes a plugin, `module:Class`, or the spec of an installed one: `check_feature("glossary:path=terms.tsv")`.
"""

from combo.testing.combining import (
    check_aligner,
    check_decoder,
    check_engine,
    check_feature,
    check_selector,
    check_tuner,
)
from combo.testing.formats import check_format
from combo.testing.metrics import check_metric
from combo.testing.regressors import check_regressor

__all__ = [
    "check_aligner",
    "check_decoder",
    "check_engine",
    "check_feature",
    "check_format",
    "check_metric",
    "check_regressor",
    "check_selector",
    "check_tuner",
]
