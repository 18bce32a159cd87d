"""Which segments and references a score is computed on."""

from collections.abc import Iterator
from dataclasses import replace

from combo.base.errors import ComboError, warn
from combo.base.text.normalize import is_blank
from combo.core.corpus import Corpus
from combo.core.references import scored
from combo.core.segment import Segment


def scorable(corpus: Corpus, skip_blank: bool) -> tuple[Corpus, set[int]]:
    """The segments that have a reference, with only those references; and the numbers that they have of them."""

    def kept(segment: Segment) -> tuple[str, ...]:
        return tuple(each for each in scored(segment.references) if not (skip_blank and is_blank(each)))

    def segments() -> Iterator[Segment]:
        for segment in corpus:
            if references := kept(segment):
                segment.references = references
                yield segment

    counts = set()
    size = unscored = blank = partly_blank = 0
    for segment in corpus:
        references = scored(segment.references)
        blanks = sum(map(is_blank, references))
        if not references:
            unscored += 1
        elif blanks == len(references) and not all(map(is_blank, segment.texts)):
            blank += 1
        elif 0 < blanks < len(references):
            partly_blank += 1
        if count := len(kept(segment)):
            size += 1
            counts.add(count)
    if not size:
        raise ComboError("no segment has a reference that is not blank. Check the file given to -r.")

    total = f"of the {len(corpus):,} segments"
    if unscored:
        warn(f"left out {unscored:,} {total}, for having no reference or being in a test suite.")
    if skip_blank and blank:
        warn(f"left out {blank:,} {total}, for having only blank references.")
    if not skip_blank and (blank or partly_blank):
        warn(
            f"a reference is blank in {blank + partly_blank:,} {total}. As in sacrebleu, it counts as a text of "
            "no words, which distorts the scores. To leave the blank ones out, pass --skip-blank-references."
        )
    if size == len(corpus) and counts == {corpus.reference_count}:
        return corpus, counts
    return replace(corpus, size=size, segments=segments, reference_count=max(counts)), counts
