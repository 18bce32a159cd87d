"""Aligners, for the plugins that take one as an option."""

from combo.core.plugins.protocols import Aligner
from combo.core.plugins.registry import installed


def aligner_named(spec: str) -> Aligner:
    """The aligner that a spec such as `match:language=en` describes."""
    return installed().create("aligner", spec)
