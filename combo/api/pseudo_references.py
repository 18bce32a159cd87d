"""`--pseudo-references`: from a file, or lists in memory, to the segments."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

from combo.api.arguments import is_path
from combo.api.idle_plugins import is_built_in
from combo.api.inputs import as_planned
from combo.base.errors import ComboError, ComboWarning, listing, warn
from combo.core.combiner import Combiner
from combo.core.corpus import Corpus
from combo.core.pseudo_references import counts_votes
from combo.core.segment import Segment
from combo.flow.engines.planned import Planned
from combo.io.formats.likeness import SAMPLE_ROWS, likeness
from combo.io.formats.names import system_files
from combo.io.formats.part import Segments
from combo.io.formats.pseudo_references import read_pseudo_references
from combo.io.formats.slips import Text, warn_of_slipped_rows
from combo.options.combining import Combine
from combo.options.declaring import several
from combo.options.idle import warn_of_option
from combo.options.reading import ReadOptions, SystemFiles

_LEAST_SEGMENTS = 3
_LEAST_CONTRAST = 1.3
"""Texts are at least so much more like their own segment's candidates than like the next one's."""


def with_pseudo_references(planned: Planned, options: Combine) -> Planned:
    given, corpus = options.pseudo_references, planned.files
    if given is None:
        return planned
    if is_path(given):
        files = options.systems
        reading = files.only(ReadOptions) if isinstance(files, SystemFiles) else ReadOptions()
        whole = _uncut(options, corpus)
        name, lists = str(given), read_pseudo_references(given, whole, reading)
    else:
        name, lists = "pseudo_references", _in_memory(given, corpus.size)

    def segments() -> Iterator[Segment]:
        for segment, own in zip(corpus, lists(), strict=False):
            segment.pseudo_references = [each for each in own.hypotheses if each.text.strip()]
            yield segment

    joined = replace(corpus, segments=segments)
    _warn_of_gaps(name, joined)
    _warn_of_misalignment(name, joined)
    return replace(planned, files=joined)


def _in_memory(given: object, size: int) -> Segments:
    lists = as_planned(given).files
    if lists.size != size:
        raise ComboError(
            f"pseudo_references has {lists.size:,} items but the systems have {size:,} segments. "
            "Pass a list of texts for each segment."
        )
    return lists.segments


def _uncut(options: Combine, corpus: Corpus) -> Corpus:
    """The input without --first, since only its whole size tells how to divide a flat list."""
    files = options.systems
    if not isinstance(files, SystemFiles) or files.first is None:
        return corpus
    sides = [*several(options.source), *several(options.references)]
    paths = [*(file.path for file in system_files(several(files.systems), sides)), *several(options.source)]
    remedy = "--pseudo-references are lined up with the whole input. Leave out --first, and cut the files"
    if not all(Path(path).is_file() for path in paths):
        raise ComboError(f"a pipe cannot be read twice, and {remedy}.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ComboWarning)
        try:
            return as_planned(replace(files, first=None), options.source, options.references, options).files
        except ComboError:
            raise ComboError(f"the files differ in length, and {remedy} to the same segments.") from None


def _warn_of_gaps(name: str, corpus: Corpus) -> None:
    bare = [each.index + 1 for each in corpus if not (each.pseudo_references or each.blank.all())]
    if bare:
        warn(
            f"{name} has no pseudo-reference for the segments {listing(map(str, bare), 5)}. "
            "There, the candidates are each other's references."
        )


def _warn_of_misalignment(name: str, corpus: Corpus) -> None:
    """A file of another text, or in another order, may still divide evenly."""
    if not corpus.systems:
        return
    full = (each for each in corpus if each.pseudo_references and not each.blank.all())
    if _copies_source(corpus):
        warn(f"{name} holds the source, and no translations. Give texts in the target language.")
        return
    sample = [(max(each.texts, key=len), each.pseudo_references) for each in islice(full, SAMPLE_ROWS)]
    rows = [(text, following, own) for (text, own), (following, _) in pairwise(sample) if text != following]
    if len(rows) >= _LEAST_SEGMENTS:
        texts, following, lists = zip(*rows, strict=True)
        middles = [own[len(own) // 2].text for own in lists]
        if likeness(texts, middles) < _LEAST_CONTRAST * likeness(following, middles):
            warn(
                f"the texts of {name} are hardly like their segments' candidates. Check that they translate the "
                "same text, in the same order, with all those of one source together."
            )
            return
    pairs = ([each.texts[0], next((own.text for own in each.pseudo_references), "")] for each in corpus)
    warn_of_slipped_rows([Text(corpus.systems[0], checked=True), Text(name)], pairs)


def _copies_source(corpus: Corpus) -> bool:
    sample = [each for each in islice(corpus, SAMPLE_ROWS) if each.pseudo_references]
    copies = [
        each.pseudo_references[0].text == each.source and each.source not in each.texts for each in sample
    ]
    return 2 * sum(copies) > len(copies)


def warn_of_idle_pseudo_references(options: Combine, combiner: Combiner) -> None:
    """Another package's plugin may read them itself."""
    if options.pseudo_references is None:
        return
    weighted = [each for each in combiner.scorers if any(map(combiner.weights.get, each.columns))]
    selector = type(combiner.selector)
    if counts_votes(combiner.selector):
        if weighted and (options.features or options.lm or options.weights):
            warn_of_option(
                "MBR weighs its references by the features, and --pseudo-references have none. "
                f"So there is no effect from {listing(each.spec.name for each in weighted)}."
            )
    elif not selector.__module__.startswith("combo_plugins."):
        return
    elif selector.__name__ == "Oracle" or not any(
        counts_votes(each.plugin) or not is_built_in(each.kind, each.spec) for each in weighted
    ):
        warn_of_option(
            "--pseudo-references has no effect, since nothing here measures agreement with them. "
            "Use --method select or mbr, with no model."
        )
    elif options.model is not None:
        warn("the model was tuned without pseudo-references, and its weights may not suit them.")
