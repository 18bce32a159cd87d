"""Writing a corpus in any format, and saying what that format cannot hold."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from combo.base.errors import ComboError, warn
from combo.core.corpus import Corpus
from combo.core.plugins.spec import Spec
from combo.io.formats.nbest_fields import ListId
from combo.io.formats.nbest_writer import original_fields
from combo.io.formats.part import firsts_only
from combo.io.formats.protocol import CONTENTS, Format
from combo.io.formats.text_writer import write_folder
from combo.io.output import CONTROL_CHARACTERS, open_output
from combo.options.shared import AnyPath


def writable_format(format: str | Spec) -> Format:
    found = Format.of(format)
    if not (found.writes or hasattr(found.plugin, "write_corpus")):
        raise ComboError(
            f"translations cannot be written as {found.name}. Choose another format, such as jsonl."
        )
    return found


def write_corpus(corpus: Corpus, format: str | Spec, path: AnyPath | None = None) -> None:
    """Write to `path`, or to standard output. As text, several systems make a folder."""
    chosen = writable_format(format)
    name = "-" if path is None else os.fspath(path)
    several = len(corpus.systems) > 1
    if chosen.name != "text":
        chosen.check_holds(len(corpus.systems))
    elif several and name == "-":
        raise ComboError(f"as text, {len(corpus.systems):,} systems need a file each. Name a folder with -o.")
    contents = set() if chosen.holds == CONTENTS.keys() else _contents(corpus)
    if chosen.name == "text" and name != "-" and (several or name.endswith(os.sep) or Path(name).is_dir()):
        write_folder(corpus, name)
        contents -= {"source", "references", "systems"}
    else:
        if "nbest" in contents and "nbest" not in chosen.holds:
            corpus = replace(corpus, segments=partial(firsts_only, corpus))
        with open_output(name) as stream:
            if chosen.writes:
                chosen.write(corpus, stream)
            else:
                chosen.plugin.write_corpus(corpus, stream, contents)
    if lost := chosen.losses(contents):
        warn(f"{chosen.name} cannot hold {', '.join(lost)}. To keep everything, use --to jsonl.")


def _contents(corpus: Corpus) -> set[str]:
    """Which of `CONTENTS` are there to lose."""
    contents: set[str] = set()

    def note(**findings: object) -> None:
        contents.update(what for what, present in findings.items() if present)

    features = [name for names in corpus.engine_features.values() for name in names]
    note(source=corpus.has_source, references=corpus.reference_count, systems=len(corpus.systems) > 1)
    note(features=features, feature_names=any(not name.startswith("F_") for name in features))
    note(language=corpus.language)
    for segment in corpus:
        note(documents=segment.document, domains=segment.domain)
        if segment.id:
            contents.add("list_ids" if isinstance(segment.id, ListId) else "ids")
        text = "".join(
            [segment.source or "", *segment.references, *(each.text for each in segment.hypotheses)]
        )
        note(line_breaks="\n" in text, control_characters=CONTROL_CHARACTERS.search(text))
        for each in segment.hypotheses:
            fields = original_fields(each)
            note(
                nbest=each.rank,
                scores=each.score is not None,
                token_scores=each.token_scores,
                alignments=each.alignment,
                list_fields=fields and fields.has_more,
            )
    return contents
