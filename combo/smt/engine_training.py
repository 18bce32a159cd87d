"""Training an engine of any kind, from sentence pairs to a tuned model's folder."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import count, repeat
from pathlib import Path
from typing import Protocol

from combo.base.errors import ComboError, warn
from combo.base.progress import stage
from combo.core.plugins.spec import Spec
from combo.io.binary import AnyPath
from combo.io.spill import LEAST_MEMORY, Scratch
from combo.io.store import Draft, write_model
from combo.io.trees import Tree
from combo.models.align.model import trainable
from combo.models.align.symmetrize import check_method
from combo.models.lm.class_model import Member
from combo.models.lm.clustering import check_classes, find_classes
from combo.models.lm.counting import check_order
from combo.models.lm.tokenizer import TOKENIZED
from combo.options.training import Training, Tuning
from combo.smt import fluency
from combo.smt.aligned import Aligned
from combo.smt.engine import method_named
from combo.smt.expanding import learn_compounds, with_reordered
from combo.smt.model import KIND
from combo.smt.passages import Passage, Passages, matched, padded
from combo.smt.preparing import Cleaned, Row, aligned, clean
from combo.smt.protocols import Method
from combo.smt.text import RawText, TokenizedText
from combo.smt.trees import read_parses
from combo.smt.tuning import Development, Trained, check_tuning, tune_draft

_HELD_OUT_SHARE, _MOST_HELD_OUT, _FEWEST_HELD_OUT = 20, 1_000, 20


class Pairs(Protocol):
    """(source, target) texts that can be read many times. May have a `name`."""

    def __iter__(self) -> Iterator[tuple[str, str]]: ...

    def __len__(self) -> int: ...


def train_engine(
    method: str, pairs: Pairs, output: AnyPath, options: Training, dev: Development | None, tuning: Tuning
) -> Trained:
    """With no `dev`, some pairs are kept out of training to tune on."""
    decoder, spec, extract = method_named(method)
    check_training(options, spec.name, extract)
    check_tuning(tuning)
    name, step = getattr(pairs, "name", "the text"), 0
    rows = _Rows(pairs, options, name)
    if dev is None and tuning.rounds:
        dev, step = _held_out(rows, name)
    with write_model(output, KIND) as draft:
        outside = fluency.outside_models(options.lm, draft)
        with Scratch(options.memory) as scratch:
            with stage("learning case and spacing"):
                text = (TokenizedText if options.tokenized else RawText).learn(pairs, options.jobs)
            text.save(draft)
            kept = (row for row in rows if not step or row[0] % step)
            cleaned = clean(kept, text, name, options.max_length, scratch, options.jobs)
            copies = len(options.alignments) + len(options.all_aligners)
            compounds = learn_compounds(cleaned.usable(), draft) if options.split_compounds else None
            examples = aligned(cleaned, options, len(pairs), name, compounds)
            corpus = Aligned(examples, scratch, options.jobs, copies)
            models = _language_models(cleaned, corpus, draft, options)
            if options.reorder:
                corpus = with_reordered(corpus, options.reorder, draft)
            stated = {
                key: value.name if isinstance(value, Path) else value for key, value in spec.options.items()
            }
            draft.manifest.update(
                decoder=decoder,
                method={"name": spec.name, "options": stated},
                pairs=cleaned.pairs,
                tokenized=options.tokenized,
                language_models=[*models, *outside],
                settings=dict(extract(corpus, draft)),
            )
        return tune_draft(draft, dev, tuning, options.jobs)


def check_training(options: Training, name: str, method: Method) -> None:
    for side in getattr(method, "trees", ()):
        if getattr(options, f"{side}_trees") is None:
            raise ComboError(f"{name} needs a parse of each {side} sentence. Give them with --{side}-trees.")
    if options.reorder and name != "phrase":
        raise ComboError(
            f"--reorder is for phrase-based engines; {name} reorders by its own rules. Leave it out."
        )
    for aligner in options.all_aligners:
        trainable(Spec.parse(aligner))
    check_method(options.symmetrize)
    check_order(options.order)
    if options.classes:
        check_order(options.class_order)
        check_classes(options.classes)


class _Rows:
    def __init__(self, pairs: Pairs, options: Training, name: str) -> None:
        self._pairs = pairs
        self._trees = [
            None
            if path is None
            else matched(read_parses(path, options.encoding), len(pairs), name, options.first)
            for path in (options.source_trees, options.target_trees)
        ]

    def __len__(self) -> int:
        return len(self._pairs)

    def __iter__(self) -> Iterator[Row]:
        sides: list[Iterator[Tree | None]] = [
            repeat(None) if trees is None else padded(trees) for trees in self._trees
        ]
        return zip(count(1), self._pairs, sides[0], sides[1], strict=False)


def _held_out(rows: _Rows, name: str) -> tuple[Development | None, int]:
    """The pairs to tune on, and the number that their lines are multiples of."""
    step = max(_HELD_OUT_SHARE, -(-len(rows) // _MOST_HELD_OUT))
    if len(rows) // step < _FEWEST_HELD_OUT:
        warn(
            f"{name} has too few pairs to spare any for tuning. Give some with --dev-source and --dev-target."
        )
        return None, 0
    held = [row for row in rows if not row[0] % step]
    passages = [Passage(pair[0], tree) for _, pair, tree, _ in held]
    sources = Passages(len(held), passages.__iter__, f"one line in {step} of {name}")
    return Development(sources, [[pair[1] for _, pair, *_ in held]]), step


def _language_models(
    cleaned: Cleaned, corpus: Aligned, draft: Draft, options: Training
) -> list[Mapping[str, object]]:
    """Also lets the corpus find word classes."""
    text, limits = cleaned.side("target"), (max(options.memory // 2, LEAST_MEMORY), options.jobs)

    @cache
    def members(side: str, number: int) -> Sequence[Member]:
        with stage(f"{side} classes"):
            return find_classes(cleaned.side(side), number, TOKENIZED, *limits)

    corpus.classes = lambda side, number: {member.word: member.label for member in members(side, number)}
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "the text is too small"
        )  # The user chose no order, and can do nothing.
        with stage("language model"):
            models: list[Mapping[str, object]] = [
                fluency.train_word_model(text, draft, options.order, *limits)
            ]
    if options.classes:
        found = members("target", options.classes)
        with stage("class model"):
            models.append(fluency.train_class_model(text, found, draft, options.class_order, *limits))
    return models
