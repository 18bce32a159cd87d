"""What the rest of a document has settled for one segment. docs/combine/consistency.md has the method."""

from dataclasses import dataclass

from combo.core.hypothesis import Hypothesis

VOICE = "voice"
"""The kind of issue where keeping to the voice went against the systems."""
REPEAT = "(repeat)"
"""The system of a text that an engine wrote for the same string elsewhere."""


@dataclass(frozen=True, slots=True)
class Voice:
    language: str | None = None
    """The target language's code, stated or detected."""
    is_kept: bool = False
    """Whether the choice heeds what follows."""
    quotes: str | None = None
    """A style, as `quote_styles` names it."""
    marks: str | None = None
    """The opening and the closing quotation mark that splicing gives to every text."""
    address: str | None = None
    terms: tuple[tuple[str, str], ...] = ()
    """The stems of a term's settled rendering, and of a rival."""
    repeat: Hypothesis | None = None
    """The result that this string has got already."""
