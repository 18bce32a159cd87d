"""Writing the filter's verdicts, and counting them."""

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack

from combo.base.errors import ComboError, warn
from combo.base.tables import format_table
from combo.io.bitext import SEPARATOR, Tally
from combo.io.formats.names import extension
from combo.io.output import open_output
from combo.io.rows import RowWriter
from combo.qe.filtering.judging import Verdict
from combo.qe.filtering.rules import SIDES


def write_verdicts(
    verdicts: Iterable[Verdict],
    joined: str | None,
    source: str | None,
    target: str | None,
    dropped: str | None,
) -> str:
    """The kept pairs go to `source` and `target`, or else to `joined`. Returns a summary."""
    if (source is None) != (target is None) or (source and joined):
        raise ComboError("name both --output-source and --output-target, or else one file of pairs with -o.")
    kept = [source, target] if source else [joined or "-"]
    counts = Counter[str]()
    ambiguous = Tally()
    with ExitStack() as stack:
        streams = [stack.enter_context(open_output(name)) for name in kept]
        table = RowWriter(
            stack.enter_context(open_output(dropped or os.devnull)), _delimiter(dropped) or "\t"
        )
        delimiter = _delimiter(joined)
        pairs = RowWriter(streams[0], delimiter) if delimiter else None
        if pairs:
            pairs.write(SIDES)
        table.write(["line", "reason", "detail", "source", "target"])
        for line, *sides, fault in verdicts:
            counts[fault.reason if fault else "kept"] += 1
            if fault:
                table.write([line, *fault, *sides])
            elif pairs:
                pairs.write(sides)
            elif source:
                for stream, side in zip(streams, sides, strict=True):
                    stream.write(f"{side}\n")
            else:
                if any(SEPARATOR in side for side in sides):
                    ambiguous.add([line])
                streams[0].write(f"{sides[0]} {SEPARATOR} {sides[1]}\n")
    if ambiguous.count:
        warn(
            f"the text has {SEPARATOR} in {ambiguous}. Keep the sides apart with --output-source and --output-target."
        )
    return _summary(counts, listed=dropped is not None)


def _delimiter(name: str | None) -> str | None:
    return {".csv": ",", ".tsv": "\t"}.get(extension(name or ""))


def _summary(counts: Counter[str], listed: bool) -> str:
    total, kept = counts.total(), counts.pop("kept", 0)
    rows = [[reason, f"{count:,}", f"{count / total:.1%}"] for reason, count in counts.most_common()]
    table = format_table([["dropped for", "pairs", "share"], *rows]) + "\n" if rows else ""
    hint = " --dropped FILE lists the others, each with its reason." if kept < total and not listed else ""
    return f"{table}Kept {kept:,} of {total:,} pairs.{hint}"
