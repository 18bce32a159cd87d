"""The n-best lists of Moses, Marian, Joshua, cdec and Z-MERT."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice
from operator import itemgetter
from typing import TYPE_CHECKING, TextIO

from combo import Hypothesis, Segment
from combo.base.limits import MAX_HYPOTHESES
from combo.core.corpus import Corpus
from combo.io.formats.nbest_features import FeatureParser
from combo.io.formats.nbest_fields import BAR, START, parse_fields
from combo.io.formats.nbest_writer import nbest_line, result_line
from combo.io.formats.part import Part, check_list_size, survey
from combo.io.lines import Lines
from combo.options.reading import ReadOptions

if TYPE_CHECKING:
    from combo import Translation

Entry = tuple[int, int, str]
"""A line's segment id, its number in the file and its text."""

_ENTRIES_PER_HYPOTHESIS = 8
"""More lines than any decoder writes about one hypothesis."""


@dataclass
class _NbestList:
    """The dialects of `id ||| text ||| features ||| total` are read alike, and differ in how they are written."""

    dialect = ""
    holds = {
        *("nbest", "scores", "features", "feature_names", "token_scores", "alignments"),
        *("list_fields", "list_ids", "line_breaks", "control_characters"),
    }

    def read_part(self, lines: Lines, options: ReadOptions) -> Part:
        return _read_nbest(lines)

    def write_corpus(self, corpus: Corpus, out: TextIO, contents: Collection[str]) -> None:
        for segment in corpus:
            out.writelines(
                nbest_line(segment, each, dialect=self.dialect) + "\n" for each in segment.hypotheses
            )


class Moses(_NbestList):
    """Moses's n-best lists: id ||| text ||| LM0= -4 TM0= -1 -2 ||| total."""

    dialect = "moses"

    def detect(self, head: Sequence[str], extension: str) -> bool:
        """Whether most lines start with an id, and either carry scores or count up from the first segment."""
        lines = [line.strip(" ") for line in head if line.strip()][:20]
        starts = [start for line in lines if (start := START.match(line))]
        if 2 * len(starts) <= len(lines) and not (len(lines) == 2 and START.match(lines[0])):
            return False
        parsed = [parse_fields(start.string[start.end() :], FeatureParser()) for start in starts]
        if any(fields.feature_field is not None or fields.total for fields in parsed):
            return True
        return len(starts) > 1 and int(starts[0][1]) == 0

    def write_translations(self, translations: Iterable["Translation"], out: TextIO) -> None:
        for each in translations:
            out.writelines(result_line(each, c.hypothesis, c.features, c.score) for c in each.nbest)


class Marian(_NbestList):
    """Marian's n-best lists, with alignments and word scores before the features."""

    dialect = "marian"


class Joshua(_NbestList):
    """Joshua's n-best lists, with features written name=value."""

    dialect = "joshua"


class Cdec(_NbestList):
    """cdec's k-best lists, with features written name=value."""

    dialect = "cdec"


class Zmert(_NbestList):
    """Z-MERT's candidate lists, whose features are bare numbers."""

    dialect = "zmert"
    holds = _NbestList.holds - {"feature_names"}


def _read_nbest(lines: Lines) -> Part:
    parse_features = FeatureParser()
    # A line whose features cannot be read looks like one with `|||` in its text and no features. It is
    # found out by the company it keeps.
    first_line: dict[bool, int] = {}

    def entries() -> Iterator[Entry]:
        for number, line in enumerate(lines, 1):
            if start := START.match(line):
                yield int(start[1]), number, line
            elif line.strip():
                raise lines.error(
                    number,
                    f"expected 'id ||| text ||| features ||| total' but found {line[:40]!r}. "
                    "Remove the line or, if this is not an n-best list, pass --input-format text.",
                )

    def segment(group: Iterable[Entry]) -> Segment:
        hypotheses = []
        for rank, (_, number, line) in enumerate(group):
            fields = parse_fields(line.partition(BAR)[2], parse_features)
            first_line.setdefault(fields.feature_field is not None, number)
            if len(first_line) > 1:
                raise lines.error(
                    first_line[False],
                    f"the features are missing or are not numbers, unlike on line {first_line[True]:,}. "
                    "Was the line cut short?",
                )
            hypothesis = Hypothesis(fields.text, "", rank, fields.score, fields.features, record=line)
            if fields.before or fields.after:
                try:
                    hypothesis.token_scores, hypothesis.alignment = fields.token_scores, fields.alignment
                except ValueError:
                    raise lines.error(number, "the word scores are not all numbers.") from None
            hypotheses.append(hypothesis)
        return Segment(hypotheses)

    return read_list(lines, entries, segment, MAX_HYPOTHESES)


def read_list(
    lines: Lines,
    entries: Callable[[], Iterator[Entry]],
    segment: Callable[[Iterable[Entry]], Segment],
    most: int = MAX_HYPOTHESES * _ENTRIES_PER_HYPOTHESIS,
) -> Part:
    """A list of any dialect, in order of id. One that is out of order is sorted on disk."""
    low, high, ordered = None, -1, True
    for id, _, _ in entries():
        ordered &= id >= high
        low, high = id if low is None else min(low, id), max(high, id)
    if not ordered:
        from combo.io.formats.shelf import Shelf

        entries = Shelf((entry[0], entry) for entry in entries()).by_key

    def segments() -> Iterator[Segment]:
        for id, group in groupby(entries(), itemgetter(0)):
            members = list(islice(group, most + 1))
            if len(members) > most:
                check_list_size(len(members), f"{lines.name}, line {members[-1][1]:,}")
            found = segment(members)
            found.index = id
            yield found

    part = survey(lines.name, segments)
    return replace(part, filled=part.size, ids=range(low or 0, high + 1))
