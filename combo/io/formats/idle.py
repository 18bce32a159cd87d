"""Warning of reading options that fit none of the files."""

from collections.abc import Set

from combo.io.formats.options import FST_FORMATS, LATTICE_FORMATS
from combo.options.idle import warn_of_idle
from combo.options.reading import ReadOptions


def warn_of_idle_reading(options: ReadOptions, formats: Set[str], **facts: bool) -> None:
    """`formats` are those that the files were read in. `facts` say what these do not, or say otherwise."""
    usual = {
        "has_columns": not formats.isdisjoint(("csv", "tsv", "jsonl")),
        "has_table": not formats.isdisjoint(("csv", "tsv")),
        "has_paths": not formats.isdisjoint(LATTICE_FORMATS),
        "has_symbols": not formats.isdisjoint(FST_FORMATS),
        "has_ids": False,
        "has_translations": False,
    }
    warn_of_idle(options, **usual | facts)
