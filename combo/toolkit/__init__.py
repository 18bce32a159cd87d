"""What plugins need beyond `Segment`. Every name here is public, and docs/develop/toolkit.md describes it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from combo.base.arrays import Indices, Mask, Matrix, Vector
    from combo.base.errors import unknown
    from combo.base.issues import excerpt
    from combo.base.limits import MAX_ALIGNED_TOKENS
    from combo.base.ngrams import NgramTable, Numbered
    from combo.base.text.normalize import fold, normalize
    from combo.base.text.scripts import UNSPACED, letters_of, text_size
    from combo.base.text.structure.comparison import structure_changes
    from combo.base.text.structure.parser import parse_structure, split_verbatim
    from combo.base.text.tokens import TokenKind, token_kind, tokenize
    from combo.base.text.wrappers import mentions_translation, unwrap
    from combo.core.fusion import judges_scores
    from combo.core.graph import Hypergraph
    from combo.core.judgement import Verdict
    from combo.core.matching import Matcher
    from combo.core.metrics import metric_named
    from combo.core.metrics.ter import pairwise_ter, ter_statistics
    from combo.core.per_system import carried_over
    from combo.core.plugins.protocols import State
    from combo.core.plugins.spec import at_least
    from combo.core.similarity import expected_utility
    from combo.flow.engines.chat_client import ChatClient
    from combo.flow.engines.program import Program
    from combo.flow.tuning.human import JUDGEMENT as HUMAN_SCORE
    from combo.io.changes import cached_until_changed
    from combo.models.align.model import WordModel
    from combo.models.align.model import load as open_word_model
    from combo.models.align.pairs import Pairs as NumberedPairs
    from combo.models.consensus.posteriors import NgramPosteriors
    from combo.models.lm.base import LanguageModel
    from combo.models.lm.mismatch import check_fit as check_vocabulary
    from combo.models.lm.opening import open_lm
    from combo.models.neural import require as require_neural
    from combo.qe.batch import Batch
    from combo.qe.forest import Forest
    from combo.qe.ragged import Ragged
    from combo.qe.regressors import Examples
    from combo.qe.stems import stemmed
    from combo.qe.word_labels import bad_tokens
    from combo.toolkit.aligners import aligner_named
    from combo.toolkit.bertscore import open_bertscore
    from combo.toolkit.corpus_index import IndexPlugin
    from combo.toolkit.mbr import MbrPlugin
    from combo.toolkit.neural import (
        CrossEncoder,
        EmbeddingPlugin,
        comet_checkpoint,
        open_comet,
        open_metricx,
        open_neural_lm,
    )
    from combo.toolkit.score_files import ScoreFiles
    from combo.toolkit.scores import read_scores

__all__ = [
    "HUMAN_SCORE",
    "MAX_ALIGNED_TOKENS",
    "UNSPACED",
    "Batch",
    "ChatClient",
    "CrossEncoder",
    "EmbeddingPlugin",
    "Examples",
    "Forest",
    "Hypergraph",
    "IndexPlugin",
    "Indices",
    "LanguageModel",
    "Mask",
    "Matcher",
    "Matrix",
    "MbrPlugin",
    "NgramPosteriors",
    "NgramTable",
    "Numbered",
    "NumberedPairs",
    "Program",
    "Ragged",
    "ScoreFiles",
    "State",
    "TokenKind",
    "Vector",
    "Verdict",
    "WordModel",
    "aligner_named",
    "at_least",
    "bad_tokens",
    "cached_until_changed",
    "carried_over",
    "check_vocabulary",
    "comet_checkpoint",
    "excerpt",
    "expected_utility",
    "fold",
    "judges_scores",
    "letters_of",
    "mentions_translation",
    "metric_named",
    "normalize",
    "open_bertscore",
    "open_comet",
    "open_lm",
    "open_metricx",
    "open_neural_lm",
    "open_word_model",
    "pairwise_ter",
    "parse_structure",
    "read_scores",
    "require_neural",
    "split_verbatim",
    "stemmed",
    "structure_changes",
    "ter_statistics",
    "text_size",
    "token_kind",
    "tokenize",
    "unknown",
    "unwrap",
]

# Imported on first use, so that a plugin pays only for what it takes.
_HOMES = {
    "base.arrays": ("Indices", "Mask", "Matrix", "Vector"),
    "base.errors": ("unknown",),
    "base.limits": ("MAX_ALIGNED_TOKENS",),
    "base.ngrams": ("NgramTable", "Numbered"),
    "base.text.normalize": ("fold", "normalize"),
    "base.text.scripts": ("UNSPACED", "letters_of", "text_size"),
    "base.text.tokens": ("TokenKind", "token_kind", "tokenize"),
    "base.text.structure.comparison": ("structure_changes",),
    "base.text.structure.parser": ("parse_structure", "split_verbatim"),
    "base.text.wrappers": ("mentions_translation", "unwrap"),
    "base.issues": ("excerpt",),
    "core.fusion": ("judges_scores",),
    "core.graph": ("Hypergraph",),
    "core.judgement": ("Verdict",),
    "core.matching": ("Matcher",),
    "core.metrics": ("metric_named",),
    "core.metrics.ter": ("pairwise_ter", "ter_statistics"),
    "core.per_system": ("carried_over",),
    "core.plugins.protocols": ("State",),
    "core.plugins.spec": ("at_least",),
    "core.similarity": ("expected_utility",),
    "flow.engines.chat_client": ("ChatClient",),
    "flow.engines.program": ("Program",),
    "flow.tuning.human": ("HUMAN_SCORE",),
    "io.changes": ("cached_until_changed",),
    "models.align.model": ("WordModel", "open_word_model"),
    "models.align.pairs": ("NumberedPairs",),
    "models.consensus.posteriors": ("NgramPosteriors",),
    "models.lm.base": ("LanguageModel",),
    "models.lm.mismatch": ("check_vocabulary",),
    "models.lm.opening": ("open_lm",),
    "models.neural": ("require_neural",),
    "qe.batch": ("Batch",),
    "qe.forest": ("Forest",),
    "qe.ragged": ("Ragged",),
    "qe.regressors": ("Examples",),
    "qe.stems": ("stemmed",),
    "qe.word_labels": ("bad_tokens",),
    "toolkit.aligners": ("aligner_named",),
    "toolkit.bertscore": ("open_bertscore",),
    "toolkit.corpus_index": ("IndexPlugin",),
    "toolkit.mbr": ("MbrPlugin",),
    "toolkit.neural": (
        "CrossEncoder",
        "EmbeddingPlugin",
        "comet_checkpoint",
        "open_comet",
        "open_metricx",
        "open_neural_lm",
    ),
    "toolkit.score_files": ("ScoreFiles",),
    "toolkit.scores": ("read_scores",),
}
_INTERNAL_NAMES = {
    "HUMAN_SCORE": "JUDGEMENT",
    "open_word_model": "load",
    "NumberedPairs": "Pairs",
    "check_vocabulary": "check_fit",
    "require_neural": "require",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"combo.{module}"), _INTERNAL_NAMES.get(name, name))
    raise AttributeError(f"module 'combo.toolkit' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
