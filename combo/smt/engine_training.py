"""Training an engine of any kind, from sentence pairs to a tuned model's folder."""

from collections.abc import Sequence
from functools import cache
from itertools import count
from typing import Any, TypeAlias

from combo.base.errors import ComboError, warn
from combo.base.progress import stage
from combo.core.plugins.spec import Spec
from combo.io import texts
from combo.io.spill import Scratch
from combo.io.store import Draft, write_model
from combo.io.texts import Stream
from combo.models.align.model import trainable
from combo.models.align.symmetrize import check_method
from combo.models.lm.class_model import Member
from combo.models.lm.clustering import check_classes
from combo.models.lm.counting import check_order
from combo.options.declaring import several
from combo.options.shared import AnyPath, size_in_bytes
from combo.options.training import Training, Tuning
from combo.smt import language_models
from combo.smt.aligned import Aligned, Shards
from combo.smt.compounds import Compounds
from combo.smt.engine import method_named
from combo.smt.expanding import with_reordered
from combo.smt.model import KIND
from combo.smt.passages import Passage, Passages, matched, padded
from combo.smt.preparing import Row, Side, aligned, clean, usable
from combo.smt.protocols import Method
from combo.smt.text import RawText, TokenizedText
from combo.smt.trees import read_parses
from combo.smt.tuning import Development, Trained, as_recorded, check_tuning, tune_draft

_HOLD_OUT_ONE_IN = 20
_FEWEST_HELD_OUT, _MOST_HELD_OUT = 20, 1_000


Pairs: TypeAlias = texts.Pairs | Sequence[tuple[str, str]]


def train_engine(
    method: str | Spec,
    pairs: Pairs,
    output: AnyPath,
    options: Training,
    dev: Development | None,
    tuning: Tuning,
) -> Trained:
    """With no `dev`, some pairs are kept out of training to tune on."""
    decoder, spec, extract = method_named(method)
    check_training(options, spec.name, extract)
    check_tuning(tuning)
    name = getattr(pairs, "name", "the text")
    rows = _numbered(pairs, options, name)
    step = 0
    if dev is None and tuning.rounds:
        dev, step = _held_out(rows)
    with write_model(output, KIND) as draft:
        outside = language_models.outside_models(several(options.lm), draft)
        with Scratch(size_in_bytes(options.memory)) as scratch:
            with stage("learning case and spacing"):
                text = TokenizedText() if options.tokenized else RawText.learn(pairs, options.jobs)
            if isinstance(text, RawText):
                text.save(draft)
            cleaned = clean((row for row in rows if not step or row[0] % step), text, options, name, scratch)
            compounds = None
            if options.split_compounds:
                compounds = Compounds.learn(example.source for example in usable(cleaned))
                compounds.save(draft)
            copies = len(several(options.alignments)) + len(options.all_aligners)
            corpus = Aligned(
                aligned(cleaned, options, len(pairs), name, compounds), scratch, options.jobs, copies
            )
            size = len(corpus) // copies
            models = _train_language_models(cleaned, corpus, draft, options)
            if options.reorder:
                corpus = with_reordered(corpus, options.reorder, draft)
            draft.manifest.update(
                decoder=decoder,
                method=as_recorded(spec),
                pairs=size,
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
        trainable(aligner)
    check_method(options.symmetrize)
    check_order(options.order)
    if options.classes:
        check_order(options.class_order, "--class-order")
        check_classes(options.classes)


def _numbered(pairs: Pairs, options: Training, name: str) -> Stream[Row]:
    sources, targets = (
        None
        if path is None
        else matched(read_parses(path, options.encoding), len(pairs), name, options.first)
        for path in (options.source_trees, options.target_trees)
    )
    return Stream(name, len(pairs), lambda: zip(count(1), pairs, padded(sources), padded(targets)))


def _held_out(rows: Stream[Row]) -> tuple[Development | None, int]:
    """The pairs to tune on, and the number that their lines are multiples of."""
    step = max(_HOLD_OUT_ONE_IN, -(-len(rows) // _MOST_HELD_OUT))
    if len(rows) // step < _FEWEST_HELD_OUT:
        warn(
            f"{rows.name} has too few pairs to spare any for tuning. Give some with --dev-source and --dev-target."
        )
        return None, 0
    held = [row for row in rows if not row[0] % step]
    passages = [Passage(pair[0], tree) for _, pair, tree, _ in held]
    sources = Passages(len(held), passages.__iter__, f"one line in {step} of {rows.name}")
    return Development(sources, [[pair[1] for _, pair, *_ in held]]), step


def _train_language_models(
    cleaned: Shards, corpus: Aligned, draft: Draft, options: Training
) -> list[dict[str, Any]]:
    """Also lets the corpus find word classes."""

    @cache
    def members(side: str, number: int) -> Sequence[Member]:
        return language_models.word_classes(Side(cleaned, side), side, number, options)

    corpus.classes = lambda side, number: {member.word: member.label for member in members(side, number)}
    text = Side(cleaned, "target")
    models = [language_models.train_word_model(text, draft, options)]
    if options.classes:
        models.append(
            language_models.train_class_model(text, members("target", options.classes), draft, options)
        )
    return models
