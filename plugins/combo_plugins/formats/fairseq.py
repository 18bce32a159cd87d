"""fairseq's output: lines of S (source), T (target), H and D (hypothesis), P (scores) and A (alignment)."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TextIO

from combo import Hypothesis, Segment
from combo.core.corpus import Corpus
from combo.io.formats.log_base import from_base_2, in_base_2
from combo.io.formats.nbest_fields import ListId, parse_links
from combo.io.formats.nbest_writer import format_links
from combo.io.formats.part import Part
from combo.io.lines import Lines
from combo.io.output import format_number, one_line
from combo.options.reading import ReadOptions
from combo_plugins.formats.nbest import Entry, read_list

_START = re.compile(r"[STHDPA]-([0-9]{1,18})(?:\t|$)")
_SCORED = re.compile(r"[HD]-\d+\t-?(\d[\d.e+-]*|inf|nan)(\t|$)")


@dataclass
class Fairseq:
    """The output of fairseq-generate and fairseq-interactive. The log around the translations is passed over."""

    holds = (
        "source",
        "references",
        "nbest",
        "scores",
        "token_scores",
        "alignments",
        "list_ids",
        "control_characters",
    )

    def detect(self, head: Sequence[str], extension: str) -> bool:
        return any(_SCORED.match(line.strip(" ")) for line in head)

    def read_part(self, lines: Lines, options: ReadOptions) -> Part:
        def entries() -> Iterator[Entry]:
            for number, line in enumerate(lines, 1):
                if start := _START.match(line):
                    yield int(start[1]), number, line

        return read_list(lines, entries, partial(_segment, lines))

    def write_corpus(self, corpus: Corpus, out: TextIO, contents: Collection[str]) -> None:
        for segment in corpus:
            id = segment.id if isinstance(segment.id, ListId) else segment.index
            rows = [] if segment.source is None else [("S", segment.source)]
            rows += [("T", reference) for reference in segment.references]
            for hypothesis in segment.hypotheses:
                score, token_scores = in_base_2(hypothesis)
                scored = f"{format_number(score or 0)}\t{hypothesis.text}"
                rows += [("H", scored), ("D", scored)]
                if token_scores is not None:
                    rows.append(("P", " ".join(map(format_number, token_scores))))
                if hypothesis.alignment is not None:
                    rows.append(("A", format_links(hypothesis.alignment)))
            out.writelines(f"{kind}-{id}\t{one_line(text)}\n" for kind, text in rows)


def _segment(lines: Lines, group: Iterable[Entry]) -> Segment:
    hypotheses: list[Hypothesis] = []
    found = Segment(hypotheses)
    detokenized = True
    for _, number, line in group:
        kind, rest = line[0], line.partition("\t")[2]
        if kind in "PA" and not hypotheses:
            raise lines.error(number, f"this {kind} line comes before any H line of its id.")
        try:
            if kind == "S":
                found.source = rest
            elif kind == "T":
                found.references = (*found.references, rest)
            elif kind in "HD":
                score, _, text = rest.partition("\t")
                # A D line gives the finished form of the H line before it, unless that was filtered out.
                if kind == "D" and not detokenized:
                    hypotheses.pop()
                total = -math.inf if math.isnan(float(score)) else float(score)
                hypotheses.append(Hypothesis(text, score=total))
                detokenized = kind == "D"
            elif kind == "P":
                hypotheses[-1].token_scores = tuple(map(float, rest.split()))
            elif "," not in rest:  # Soft alignments are weights, not links.
                hypotheses[-1].alignment = parse_links(rest)
        except ValueError:
            raise lines.error(
                number, f"cannot read the numbers in {line[:40]!r}. Was it cut short?"
            ) from None
    for hypothesis in hypotheses:
        from_base_2(hypothesis)
    if not hypotheses:
        hypotheses.append(Hypothesis(""))
    return found
