"""Features for the training rows, each from models that never saw that row or another of its source."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from combo.base.arrays import Indices, Matrix
from combo.base.errors import ComboWarning
from combo.base.text.normalize import fold
from combo.core.combiner import Component
from combo.core.job import Job
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.flow.recipe import Plan
from combo.flow.survey import take_sample
from combo.flow.tuning.folds import folds_of, split
from combo.models.align import word_model_training as aligning
from combo.models.lm import kneser_ney
from combo.models.lm.tokenizer import Tokenizer
from combo.qe.batch import Batch, Row, chunks
from combo.qe.extractor import Extractor
from combo.qe.families import families, has_word_labels
from combo.qe.stems import stemmed

LM_ORDER = 3
ALIGNER = "diagonal:iterations=3"
_FILES = {"source_lm": "source.arpa", "target_lm": "target.arpa", "word_model": "words"}


def assign_folds(rows: Sequence[Row]) -> Indices:
    """Rows with one source share a fold. So do most neighbours, which are often of one document."""
    numbers: dict[str, int] = {}
    return folds_of(np.array([numbers.setdefault(fold(row.source.strip()), len(numbers)) for row in rows]))


@dataclass(frozen=True)
class Crossfit:
    rows: Sequence[Row]
    folds: Indices
    job: Job
    folder: Path
    models: Mapping[str, Path]
    """Those that the user gave. The rest are built."""
    added: Sequence[Spec]
    user_columns: tuple[str, ...]

    def __call__(self, held_out: int) -> tuple[list[Plan], Matrix, Matrix]:
        """The features that the other folds teach, and their values for this fold's rows and tokens.

        With NO_FOLD, all rows teach, and the models stay in `folder`.
        """
        from threadpoolctl import threadpool_limits

        training, tested = split(self.rows, self.folds, held_out)
        folder = self.folder / f"fold{held_out}" if tested else self.folder
        with threadpool_limits(1):
            plans = self._learn(training, folder)
        if not tested:
            return plans, np.empty(0), np.empty(0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ComboWarning)  # They are given once, for the final features.
            extractor = self.extractor(plans, folder)
        tagged = has_word_labels(self.rows)
        sentences, words = [], []
        for batch in map(Batch, chunks(tested)):
            sentences.append(extractor(batch))
            words.append(extractor.words(batch).astype(np.float32) if tagged else np.empty((0, 0)))
        return [], np.vstack(sentences), np.vstack(words)

    def extractor(self, plans: Sequence[Plan], folder: Path) -> Extractor:
        built = [any(path.parent == folder for path in plan.spec.paths.values()) for plan in plans]
        sample = take_sample(row.segment for row in self.rows)
        return Extractor.of(plans, self.job, self.user_columns).prepared(sample, but=built)

    def _learn(self, rows: Sequence[Row], folder: Path) -> list[Plan]:
        folder.mkdir(exist_ok=True)
        paths = {name: folder / file for name, file in _FILES.items() if name not in self.models}
        _build(rows, paths)
        specs = [
            installed().resolve("feature", spec)
            for spec in families(self.rows, {**paths, **self.models}, "word_model" in paths)
        ]
        specs += [spec for spec in self.added if spec not in specs]
        batch = Batch(rows)
        plans = []
        for spec in specs:
            plugin = Component.of("feature", spec, self.job).plugin
            plans.append(Plan("feature", spec, plugin.learn(batch) if hasattr(plugin, "learn") else None))
        return plans


class _CachingTokenizer(Tokenizer):
    """Spells each distinct token once."""

    def word(self, token: str) -> str:
        return _spelled(token)


_spelled = lru_cache(maxsize=1 << 17)(Tokenizer(lowercase=True).word)


def _build(rows: Sequence[Row], paths: Mapping[str, Path]) -> None:
    """From the post-edits where there are any, since those are better text than the engine's."""
    pairs = list(dict.fromkeys((tuple(row.segment.source_tokens), tuple(row.edited)) for row in rows))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ComboWarning)  # of empty lines and small texts, which are expected
        for side, name in enumerate(("source_lm", "target_lm")):
            if name in paths:
                text = dict.fromkeys(pair[side] for pair in pairs)
                kneser_ney.train(text, paths[name], LM_ORDER, _CachingTokenizer(lowercase=True), jobs=1)
        if "word_model" in paths:
            aligning.train(
                [(stemmed(source), stemmed(target)) for source, target in pairs], ALIGNER, jobs=1
            ).save(paths["word_model"])
