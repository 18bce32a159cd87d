"""Writing CSV and TSV with a column for each engine."""

from typing import TextIO

from combo.core.corpus import Corpus
from combo.io.formats.columns import role_of
from combo.io.formats.table import ENGINE, NOT_TEXT
from combo.io.rows import RowWriter


def write_table(corpus: Corpus, stream: TextIO, delimiter: str, documents: bool, line_breaks: bool) -> None:
    """Each system's best. A quoted header tells readers that a quoted cell may run over `line_breaks`."""
    references = [f"reference{number + 1}" for number in range(corpus.reference_count)]
    header = ["document"] * documents + ["id"] + ["source"] * corpus.has_source
    header += ["reference"] if len(references) == 1 else references
    numeric = _without_words(corpus)
    for name in corpus.systems:
        misleading = role_of(name) or name.startswith(ENGINE) or name in numeric
        header.append(ENGINE + name if misleading else name)
    writer = RowWriter(stream, delimiter)
    writer.write(header, quoted=line_breaks and delimiter == "\t")
    for segment in corpus:
        id = str(segment.index) if segment.id is None else segment.id
        best = [hypothesis.text for hypothesis in segment.hypotheses if not hypothesis.rank]
        writer.write(
            [segment.document] * documents
            + [id, *[segment.source] * corpus.has_source, *segment.references, *best]
        )


def _without_words(corpus: Corpus) -> set[str]:
    """The systems whose column would be taken for one of numbers."""
    systems = set(corpus.systems)
    for segment in corpus:
        best = (each for each in segment.hypotheses if not each.rank)
        systems -= {each.system for each in best if not NOT_TEXT.fullmatch(each.text.strip())}
        if not systems:
            break
    return systems
