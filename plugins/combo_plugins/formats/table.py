"""CSV and TSV with a column for each engine."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, TextIO

from combo import ComboError, Hypothesis, Segment
from combo.base.errors import listing, warn
from combo.base.issues import joined
from combo.core.corpus import Corpus
from combo.io.formats.likeness import SAMPLE_ROWS
from combo.io.formats.mqm import is_mqm, read_mqm
from combo.io.formats.part import UNNAMED, Part
from combo.io.formats.results import result_id
from combo.io.formats.table import ENGINE, NOT_TEXT, Table
from combo.io.formats.table_layout import find_layout, is_remark, looks_like_table, role_of
from combo.io.lines import Lines
from combo.io.rows import RowWriter, unguard
from combo.options.reading import ReadOptions
from combo_plugins.formats.columns import Columns, assign_columns, survey_rows
from combo_plugins.formats.languages import names_language
from combo_plugins.formats.misnamed import Samples, has_odd_engine

if TYPE_CHECKING:
    from combo import Translation

_NO_ID = ("", "total", "sum", "mean", "average")
_LABEL = re.compile(rf"[A-Za-z]|[A-Za-z-]*[0-9_][\w.-]*|{ENGINE}.*", re.ASCII)
"""A name that is no word of any language."""


@dataclass
class _Delimited:
    name = ""
    delimiters = ""
    """Those that a guess tries. The first is written."""
    holds = (
        *("source", "references", "systems", "documents", "domains", "ids"),
        *("line_breaks", "control_characters"),
    )

    def guess(self, head: Sequence[str], extension: str) -> bool:
        return any(looks_like_table(head, delimiter) for delimiter in self.delimiters)

    def read_part(self, lines: Lines, options: ReadOptions) -> Part:
        return _read_table(lines, self.name, options)

    def write_corpus(self, corpus: Corpus, out: TextIO, contents: Collection[str]) -> None:
        labels = ["document", "id"] if "documents" in contents else ["id"]
        if "domains" in contents:
            labels.append("domain")
        if corpus.has_source:
            labels.append("source")
        count = corpus.reference_count
        references = ["reference"] if count == 1 else [f"reference{number + 1}" for number in range(count)]
        numeric = _without_words(corpus)
        systems = [
            ENGINE + name if _could_mislead(name) or name in numeric else name for name in corpus.systems
        ]
        writer = RowWriter(out, self.delimiters[0])
        # A quoted header tells readers of TSV that a quoted cell may run over several lines.
        writer.write(
            [*labels, *references, *systems], quoted="line_breaks" in contents and self.name == "tsv"
        )
        for segment in corpus:
            if segment.id is None:
                segment.id = str(segment.index)
            texts = [hypothesis.text for hypothesis in segment.hypotheses]
            writer.write([*(getattr(segment, label) for label in labels), *segment.references, *texts])

    def write_translations(self, translations: Iterable["Translation"], out: TextIO) -> None:
        writer = RowWriter(out, self.delimiters[0])
        for number, each in enumerate(translations):
            if not number:
                labels = [name for name in ("document", "source") if getattr(each, name) is not None]
                queue = ["risk"] if each.review is None else ["risk", "review"]
                writer.write(["id", *labels, "text", "system", "confidence", "margin", "issues", *queue])
            numbers = round(each.confidence, 4), round(each.margin, 6)
            known = (getattr(each, name) for name in labels)
            marks = [] if each.review is None else ["review" if each.review else "skip"]
            found = joined(each.issues), each.risk
            writer.write([result_id(each), *known, each.text, each.system, *numbers, *found, *marks])


class Csv(_Delimited):
    """A table with a header and a column for each engine, between commas, semicolons or bars."""

    name = "csv"
    delimiters = ",;"
    extensions = (".csv",)


class Tsv(_Delimited):
    """A table with a header and a column for each engine, between tabs."""

    name = "tsv"
    delimiters = "\t"
    extensions = (".tsv", ".tab")


def _read_table(lines: Lines, format: str, options: ReadOptions) -> Part:
    layout = find_layout(lines.head(), format, options.header)
    if layout is None:
        len(lines)  # A binary file is better refused as that.
        raise ComboError(
            f"{lines.name} seems to have no header row. Add one, name the columns as in "
            "--header source,deepl,google, or pass --input-format text if each line is one translation."
        )
    table = Table(lines, layout)
    if is_mqm(table.names) and not (
        options.source_column or options.reference_columns or options.ignore_columns
    ):
        return read_mqm(table)
    names, textual = table.check()
    top = [dict(zip(table.names, cells, strict=False)) for _, cells in islice(table.rows(), SAMPLE_ROWS)]
    samples = {name: [row.get(name, "") for row in top] for name in textual}
    columns = assign_columns(lines.name, names, samples, options)
    if columns.unused:
        warn(f"{lines.name}: these columns are not translations and are left out: {listing(columns.unused)}.")
    if not (columns.systems or columns.references or "source" in columns.single):
        raise ComboError(f"{lines.name} has no column of translations, only: {listing(names)}.")
    if layout.has_header and _could_be_texts(names, columns, options):
        warn(
            f"{lines.name}: line {layout.header_line} is read as the header, and its columns as "
            f"{columns.described(names)}. If that line holds texts, name the columns as in --header source,a,b; "
            "else name any source with --source-column."
        )
    elif _is_doubtful(columns, samples, options):
        warn(
            f"{lines.name}: the columns are read as {columns.described(names)}. To change that, use "
            f"--source-column, --reference-column or --ignore-column, or name an engine's column {ENGINE}NAME."
        )
    columns.systems = {column: system.removeprefix(ENGINE) for column, system in columns.systems.items()}
    named_rows = list(columns.systems.values()) == [UNNAMED] and {"id", "system"} <= columns.single.keys()

    def rows() -> Iterator[Segment]:
        for _, cells in table.rows():
            cells += [""] * (len(table.names) - len(cells))
            row = dict(zip(table.names, map(unguard, cells), strict=False))
            if not _is_filler(row, columns):
                yield _segment(row, columns, named_rows)

    part = survey_rows(lines.name, rows, named_rows)
    # Spreadsheets add empty rows at the end, so those count only if other files call for them.
    return replace(part, padded=len(table.names) > 1)


def _could_mislead(system: str) -> bool:
    return bool(role_of(system)) or names_language(system) or system.startswith(ENGINE)


def _could_be_texts(names: Sequence[str], columns: Columns, options: ReadOptions) -> bool:
    """Whether a header may be the first row of a table that has none."""
    if columns.inferred or options.source_column or options.reference_columns or options.ignore_columns:
        return False
    labelled = columns.single.get("id", "no").lower() not in ("no", "no.")
    if labelled or "source" in columns.single or columns.references:
        return False
    return not all(role_of(name) or _LABEL.fullmatch(name) for name in names)


def _is_doubtful(columns: Columns, samples: Samples, options: ReadOptions) -> bool:
    """Whether a source may be voting as an engine, or an engine be left out for its name."""
    ignored = {name.casefold() for name in options.ignore_columns}
    meant = {*columns.systems, *columns.references, *(name for name in samples if name.casefold() in ignored)}
    meant.update(name for role, name in columns.single.items() if role in ("source", "id", "document"))
    unread = [name for name in samples if name not in meant and not is_remark(name)]
    return (
        columns.inferred
        or any(_holds_sentences(name, samples[name]) for name in unread)
        or ("source" not in columns.single and has_odd_engine(list(columns.systems), samples))
    )


def _holds_sentences(name: str, texts: Sequence[str]) -> bool:
    """As against the few labels that fill a column of systems, languages or domains."""
    filled = [text for text in texts if text.strip()]
    labelled = role_of(name) in ("system", "language", "domain") and not any(
        " " in text.strip() for text in filled
    )
    return not labelled and 2 * len(set(filled)) > len(filled)


def _is_filler(row: dict[str, str], columns: Columns) -> bool:
    """Whether a row is a gap, or gives units or totals. Only a table with ids shows that."""
    if "id" not in columns.single or row[columns.single["id"]].strip().lower() not in _NO_ID:
        return False
    texts = [*columns.systems, *columns.references, columns.single.get("source", "")]
    return not any(row.get(column, "").strip() for column in texts)


def _segment(row: dict[str, str], columns: Columns, named_rows: bool) -> Segment:
    single = {role: row[column] for role, column in columns.single.items()}
    hypotheses = [Hypothesis(row[column], system) for column, system in columns.systems.items()]
    if named_rows:
        hypotheses[0].system = single["system"].strip()
    if len(hypotheses) == 1 and re.fullmatch(
        r"-?\d+([.,]\d+)?([eE][-+]?\d+)?", single.get("score", "").strip()
    ):
        hypotheses[0].score = float(single["score"].replace(",", "."))
    references = [row[column] for column in columns.references]
    id, document, domain = (single.get(role, "").strip() or None for role in ("id", "document", "domain"))
    return Segment(
        hypotheses,
        single.get("source"),
        references,
        id=id,
        document=document,
        domain=domain,
        context=columns.context(row),
    )


def _without_words(corpus: Corpus) -> set[str]:
    """The systems whose column would be taken for one of numbers."""
    systems = set(corpus.systems)
    for segment in corpus:
        systems -= {each.system for each in segment.hypotheses if not NOT_TEXT.fullmatch(each.text.strip())}
        if not systems:
            break
    return systems
