"""Checks that plugin authors run on their own work. Each raises AssertionError at the first fault.

A check takes a plugin, or the spec of an installed one: `check_feature("glossary:path=terms.tsv")`.
"""

from combo.testing.combining import (
    check_aligner,
    check_decoder,
    check_engine,
    check_feature,
    check_selector,
    check_tuner,
)

__all__ = ["check_aligner", "check_decoder", "check_engine", "check_feature", "check_selector", "check_tuner"]
