"""Finding where a file slips by a line against the others."""

from combo.io.formats.joining import Join


def warn_of_slips(join: Join) -> None:
    """Name each file whose lines stop matching those of the others, and the line."""
