"""A trained word alignment model: aligning and scoring with it, and its folder."""

import json
import unicodedata
from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from itertools import count
from pathlib import Path

import numpy as np

from combo.base.arrays import Indices, Matrix
from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_ALIGNED_TOKENS
from combo.base.ngrams import Numbered
from combo.base.progress import track
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, Unregistered
from combo.io.changes import cached_until_changed
from combo.io.folder import MANIFEST
from combo.io.parallel import map_ordered
from combo.io.store import read_model, write_model
from combo.io.workers.parcel import travels_as_path
from combo.models.align.lexicon import Counts, Lexicon
from combo.models.align.links import LinkArrays, Links
from combo.models.align.pairs import NULL, Pairs
from combo.models.align.protocols import Forced, Parameters, Trainable
from combo.models.align.symmetrize import DEFAULT_METHOD, check_method, symmetrized
from combo.models.align.text import Faults, Notices, Pair, Shard, Tokenization, shards
from combo.options.shared import AnyPath

KIND = "alignment"
LEAST_SCORE = float(np.log(1e-9))
"""The score per word of a pair that cannot be aligned."""


@dataclass(frozen=True, eq=False)
class WordModel:
    """Wherever it takes a sentence, that is a string or a list of tokens."""

    spec: Spec
    tokenization: Tokenization
    words: list[str]
    """Of both languages. Word k has the number k + 1, after NULL."""
    parameters: Parameters
    pair_count: int
    token_counts: tuple[int, int]
    """Of the training text's source and target."""

    @cached_property
    def _aligner(self) -> Trainable:
        return trainable(self.spec)[1]

    @property
    def lexicon(self) -> Lexicon:
        return self.parameters.lexicon

    @property
    def length_ratio(self) -> float:
        """Target tokens for each source token in the training text."""
        return self.token_counts[1] / self.token_counts[0]

    def align(
        self, pairs: Iterable[Pair], method: str = DEFAULT_METHOD, jobs: int | None = None
    ) -> Iterator[Links]:
        """The links of each pair, in order. A pair that is empty or too long has none."""
        return (links for links, _ in self.apply(pairs, method, jobs))

    def apply(
        self, pairs: Iterable[Pair], method: str = DEFAULT_METHOD, jobs: int | None = None
    ) -> Iterator[tuple[Links, Sequence[float]]]:
        """The links of each pair, with its log-probability per word forward and backward."""
        check_method(method)
        return track(
            self._apply(pairs, method, jobs), "aligning", len(pairs) if isinstance(pairs, Sized) else None
        )

    def encode(self, pairs: Sequence[Pair]) -> Pairs:
        """For `force` and the lexicon. A sentence that is past the limit is cut there."""
        sentences = [
            self.tokenization.split(pair[side])[:MAX_ALIGNED_TOKENS] for side in (0, 1) for pair in pairs
        ]
        return self._numbered(Numbered.of(sentences).mapped(self.tokenization.word))

    def force(self, pairs: Pairs) -> Forced:
        """With the scores per emitted word."""
        forced = self._aligner.force(self.parameters, pairs)
        lengths = pairs.lengths
        scores = forced.scores / np.maximum(lengths[:, ::-1], 1)
        return forced._replace(scores=np.where(lengths.all(axis=1, keepdims=True), scores, LEAST_SCORE))

    def links(self, pairs: Pairs, forced: Forced, method: str = DEFAULT_METHOD) -> LinkArrays:
        forward = LinkArrays.of_choices(forced.forward, pairs.target_offsets, 1)
        return symmetrized(forward, LinkArrays.of_choices(forced.backward, pairs.source_offsets, 0), method)

    def coverage(self, pairs: Pairs) -> Indices:
        """[side, k]: its tokens that training saw as source words, as target words, and all its tokens."""
        seen = [
            self.lexicon.totals[words[words < self.lexicon.size]] > 0
            for words in (pairs.source, pairs.target)
        ]
        return np.column_stack([[side.sum(axis=0) for side in seen], [len(pairs.source), len(pairs.target)]])

    def check_coverage(self, coverage: Indices) -> None:
        """Warn of text that does not look like the training text."""
        known, swapped = np.trace(coverage), coverage[0, 1] + coverage[1, 0]
        tokens = coverage[:, 2].sum()
        if swapped > max(1.5 * known, 10):
            warn(
                "the alignment model knows each side's words from the other side. Are source and target swapped?"
            )
        elif tokens >= 50 and known < tokens / 2:
            remedy = (
                "tokenise as its training text was" if self.tokenization.tokenized else "train on more text"
            )
            share = 1 - known / tokens
            warn(
                f"the alignment model does not know {share:.0%} of the words. Check the languages, or {remedy}."
            )

    def save(self, path: AnyPath) -> None:
        self.spec.check_savable()
        with write_model(path, KIND) as draft:
            draft.manifest.update(
                aligner={"name": self.spec.name, "options": dict(self.spec.options)},
                tokenization=asdict(self.tokenization),
                prior=self.lexicon.prior,
                pairs=self.pair_count,
                tokens=self.token_counts,
            )
            (draft.folder / "words.json").write_text(json.dumps(self.words, indent=0), encoding="ascii")
            draft.add_arrays("lexicon.npz", self.lexicon.counts._asdict())
            draft.add_arrays("tables.npz", self.parameters.tables)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return dict(zip(self.words, count(NULL + 1)))

    def _number(self, word: str) -> int | None:
        """A word that is unknown as it stands may be known in lower case, or without its accents."""
        find = self._numbers.get
        return find(word) or find(word.lower()) or find(_unaccented(word.lower()))

    def _numbered(self, sentences: Numbered) -> Pairs:
        unknown = count(self.lexicon.size)
        return Pairs.of(sentences, [self._number(word) or next(unknown) for word in sentences.vocabulary])

    def _apply(
        self, pairs: Iterable[Pair], method: str, jobs: int | None
    ) -> Iterator[tuple[Links, Sequence[float]]]:
        notices = Notices()
        coverage = np.zeros((2, 3), int)
        task = partial(self._apply_shard, method)
        for links, scores, faults, covered in map_ordered(task, shards(pairs), jobs):
            notices.add(faults)
            coverage += covered
            yield from zip(links, scores.tolist(), strict=True)
        notices.warn(getattr(pairs, "name", None), outcome="left without links")
        self.check_coverage(coverage)

    def _apply_shard(self, method: str, shard: Shard) -> tuple[LinkArrays, Matrix, Faults, Indices]:
        sentences, faults = self.tokenization.read(shard)
        pairs = self._numbered(sentences)
        forced = self.force(pairs)
        return self.links(pairs, forced, method), forced.scores, faults, self.coverage(pairs)


def trainable(aligner: str | Spec) -> tuple[Spec, Trainable]:
    """The spec with every training option stated, and what it describes."""
    spec = Spec.parse(aligner)
    training = getattr(installed().class_of("aligner", spec), "training", None)
    if training is None:
        raise ComboError(
            f"the aligner '{spec.name}' does not learn from sentence pairs. Choose another, such as hmm."
        )
    stated = spec.completed(training)
    return spec if isinstance(spec, Unregistered) else stated, training(**stated.options)


def load(path: AnyPath) -> WordModel:
    """Each process loads a folder once, however many plugins use it."""
    return _read(Path(path).parent if Path(path).name == MANIFEST else Path(path))


@cached_until_changed(4)
def _read(folder: Path) -> WordModel:
    with read_model(folder, KIND) as stored:
        manifest = stored.manifest
        words = json.loads(stored.file("words.json").read_bytes())
        counts = Counts(**stored.arrays("lexicon.npz"))
        tables = stored.arrays("tables.npz")
        sources, targets = manifest["tokens"]
        finite = all(np.isfinite(array).all() for array in (counts.values, *tables.values()))
        if not finite or counts.cells.max(initial=0) > len(words) or min(sources, targets) < 1:
            raise ValueError("its numbers are out of range")
        model = WordModel(
            Spec(**manifest["aligner"]),
            Tokenization(**manifest["tokenization"]),
            words,
            Parameters(Lexicon(counts, len(words) + 1, manifest["prior"]), tables),
            manifest["pairs"],
            (sources, targets),
        )
        # A table that is missing or misshapen shows here, where it is reported as damage.
        model.force(model.encode([(words[:1], words[:1])]))
        return travels_as_path(model, load, folder)


def _unaccented(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", word) if not "\u0300" <= c <= "\u036f")
