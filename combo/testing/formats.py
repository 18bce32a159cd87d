"""The checker for formats."""

import tempfile
import warnings
from collections.abc import Collection, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError, ComboWarning
from combo.core.corpus import Corpus
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.given import given_plugin
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.io.formats.convert import write_corpus
from combo.io.formats.detect import read_part
from combo.io.formats.protocol import Format
from combo.options.reading import ReadOptions
from combo.options.shared import AnyPath
from combo.testing.plugins import checked_plugin, created, require

_PROSE = ["Dear customer,", "", "Your order: 2 lamps = 40 euros.", "1", "<b>Thank you</b> (and goodbye)!"]
_TEXTS = ("A small house.", "", 'x = "1", y: 2; <b>&amp;</b> \\n', "42", "# Größe\t家 😀", "The end.")


def check_format(plugin: Any, sample: AnyPath | None = None) -> None:
    """It must leave plain text alone, and read back what it wrote, as far as its `holds` promises.

    `sample` is a file in the format. One that is only read needs it, and so does one whose ids have a form.
    """
    plugin = created("format", plugin)
    checked_plugin(
        "format", plugin, next((name for name in ("read_part", "write") if hasattr(plugin, name)), "read")
    )
    with warnings.catch_warnings(), tempfile.TemporaryDirectory(prefix="combo-") as folder:
        warnings.simplefilter("error", ComboWarning)
        try:
            _check(given_plugin("format", plugin), sample, Path(folder))
        except (ComboError, ComboWarning) as error:
            raise AssertionError(str(error)) from error


def _check(spec: str | Spec, sample: AnyPath | None, folder: Path) -> None:
    format = Format.of(spec)
    for head in (_PROSE, *([line] for line in _PROSE)):
        require(not format.claims(head, ".txt"), f"it claims a plain text that begins {head}")
    ids = [f"key{number}" for number in range(len(_TEXTS))]
    if sample is not None:
        ids = [segment.id or str(place) for place, segment in enumerate(_read(spec, sample))]
    if not (format.writes or hasattr(format.plugin, "write_corpus")):
        require(sample is not None, "it is only read, so it needs a sample file")
        return

    def segments() -> list[Segment]:
        return [_segment(*each, format.holds) for each in zip(range(len(ids)), ids, cycle(_TEXTS))]

    expected = segments()
    systems = tuple(dict.fromkeys(each.system for each in expected[0].hypotheses))
    corpus = Corpus(
        systems, len(ids), lambda: iter(segments()), "source" in format.holds, len(expected[0].references)
    )
    path = folder / f"written{next(iter(format.extensions), '')}"
    write_corpus(corpus, spec, path)
    require(path.stat().st_size > 0, "it wrote nothing")
    if format.reads:
        found = _read(spec, path)
        require(len(found) == len(ids), f"it wrote {len(ids)} segments, and read back {len(found)}")
        for written, read in zip(_held(expected, format.holds), _held(found, format.holds), strict=True):
            require(written == read, f"it wrote {written}, and read back {read}")


def _read(spec: str | Spec, path: AnyPath) -> list[Segment]:
    part = read_part(path, spec, ReadOptions())
    segments = list(part.segments())
    require(len(segments) == part.size, "it reads a file differently the second time")
    return segments


def _segment(index: int, id: str, text: str, holds: Collection[str]) -> Segment:
    if text and "line_breaks" in holds:
        text += "\nA second line."
    hypotheses = [
        Hypothesis(text, system, rank, score=-1.5 - rank if "scores" in holds else None)
        for system in (("a", "b") if "systems" in holds else ("a",))
        for rank in range(2 if "nbest" in holds else 1)
    ]
    source = f"Ein Haus {index}" if "source" in holds else None
    references = (f"A house {index}",) if "references" in holds else ()
    document = f"part{index // 4}" if "documents" in holds else None
    return Segment(hypotheses, source, references, index, id if "ids" in holds else None, document)


def _held(segments: Sequence[Segment], holds: Collection[str]) -> list[dict[str, Any]]:
    described = (
        {
            "texts": segment.texts,
            "systems": [each.system for each in segment.hypotheses],
            "scores": [each.score for each in segment.hypotheses],
            "source": segment.source,
            "references": list(segment.references),
            "ids": segment.id,
            "documents": segment.document,
        }
        for segment in segments
    )
    return [{what: value for what, value in each.items() if what in ("texts", *holds)} for each in described]
