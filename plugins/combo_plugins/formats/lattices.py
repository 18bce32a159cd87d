"""Lattice files as a system's output: the best paths of each lattice are a segment's n-best list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from combo import Segment
from combo.base.progress import track
from combo.io.formats.part import Part, survey
from combo.io.lattices.detect import lattice_format
from combo.io.lines import Lines
from combo.options.reading import ReadOptions

_lattice_format = lru_cache(maxsize=1)(lattice_format)
"""Each of the six formats asks about the same lines."""


@dataclass
class _Lattices:
    name = ""

    def guess(self, head: Sequence[str], extension: str) -> bool:
        return _lattice_format(tuple(head), extension) == self.name

    def read_part(self, lines: Lines, options: ReadOptions) -> Part:
        from combo.io.lattices.lattice_reader import hypotheses, lattices_of

        lattices = lattices_of(lines, self.name, options)

        def segments() -> Iterator[Segment]:
            return (Segment(hypotheses(lattice, options.lattice_nbest)) for lattice in lattices)

        part = survey(lines.name, lambda: track(segments(), f"searching {lines.name}", len(lattices)))
        return replace(part, segments=segments, filled=part.size)


class Plf(_Lattices):
    """Lattices in PLF, as Moses and cdec read them, scored with logarithms."""

    name = "plf"


class PlfProb(_Lattices):
    """Lattices in PLF, scored with probabilities."""

    name = "plf-prob"


class Slf(_Lattices):
    """Lattices in HTK's standard lattice format."""

    name = "slf"


class OpenFst(_Lattices):
    """Lattices in OpenFst's text format."""

    name = "openfst"


class Kaldi(_Lattices):
    """Lattices in Kaldi's text format."""

    name = "kaldi"


class ConfusionNetwork(_Lattices):
    """Moses's confusion networks, a slot on each line."""

    name = "cn"
