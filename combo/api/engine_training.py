"""`train`, `retune` and `export`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from combo.api.arguments import is_path
from combo.api.idle_plugins import is_open_to, warn_of_idle_options
from combo.api.inputs import as_texts, paths
from combo.api.operation import operation
from combo.base.errors import ComboError
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.io.folder import check_folder, open_folder
from combo.io.formats import slips
from combo.io.store import check_destination
from combo.io.texts import open_pairs, open_texts
from combo.io.tmx import is_tmx
from combo.options.idle import warn_of_idle
from combo.options.reading import ReadOptions
from combo.options.training import Export, Retune, Text, Train, Training, Tuning, TuningOnText
from combo.smt import tuning
from combo.smt.engine import engine_for, method_named
from combo.smt.engine_training import Pairs, train_engine
from combo.smt.model import EngineModel
from combo.smt.passages import Passages, read_passages
from combo.smt.tuning import Development, Trained

_WITHOUT_SYNTAX = ("phrase", "hiero", "transfer")
"""The methods that read no parses but those that they ask for. Any other may use what it is given."""


@operation(Train)
def train(options: Train) -> Trained:
    """Train a statistical engine, tune it, and save it in the folder `output`. Print the result to read it.

    Each text is a file or a list of lines; without `target`, `source` is a file that holds both sides.
    `more_references` are further translations of `dev_source`.
    """
    check_destination(options.output)
    training = replace(options.only(Training), lm=paths(options.lm), alignments=paths(options.alignments))
    pairs = training_pairs(options)
    dev = development(options)
    _warn_of_idle_training(options)
    return train_engine(options.method, pairs, options.output, training, dev, options.only(Tuning))


def _warn_of_idle_training(options: Train) -> None:
    _, spec, method = method_named(options.method)
    warn_of_idle_options("training", spec, type(method))
    sides = {*getattr(method, "trees", ()), *(["source"] if options.reorder == "tags" else [])}
    if spec.name not in _WITHOUT_SYNTAX:
        sides = {"source", "target"}
    has_tmx = is_path(options.source) and is_tmx(options.source)
    warn_of_idle(
        options,
        reads_links=spec.name != "transfer",
        reads_source_trees="source" in sides,
        reads_target_trees="target" in sides,
        reads_trees="source" in sides,
        has_tmx=has_tmx,
        reads_language=lambda: has_tmx or tunes_by_language(options),
    )


def tunes_by_language(options: TuningOnText) -> bool:
    return options.has_tuning_text and is_open_to([options.metric], "language")


@operation(Retune)
def retune(options: Retune) -> Trained:
    """Save a copy of a trained engine with its weights tuned on other text. Texts are as for `train`."""
    dev = development(options)
    if dev is None:
        raise ComboError("tuning needs text. Give it with --dev-source and --dev-target.")
    warn_of_idle(
        options,
        reads_language=lambda: tunes_by_language(options),
        reads_trees=lambda: EngineModel.load(options.model).wants_trees,
    )
    return tuning.retune(options.model, options.output, dev, options.only(Tuning), options.jobs)


@operation(Export)
def export(options: Export) -> None:
    """Write a phrase-based engine as a Moses model with text tables."""
    place = check_folder(options.output)
    if place.exists() and (not place.is_dir() or any(place.iterdir())):
        raise ComboError(f"{options.output} exists, and is left alone. Name a new or empty folder with -o.")
    model, engine = EngineModel.load(options.model), engine_for(options.model)
    with model.stored.reading(), open_folder(options.output) as folder:
        engine.export(model, folder)


def development(options: TuningOnText) -> Development | None:
    """The text to tune on, if any is given."""
    source, target, encoding = options.dev_source, options.dev_target, options.encoding
    if source is None or target is None:
        given = (source, target, options.dev_trees, *options.more_references, *options.pseudo_references)
        if any(each is not None for each in given):
            raise ComboError("the text to tune on needs both --dev-source and --dev-target.")
        return None
    if isinstance(source, str | os.PathLike):
        sources = read_passages(source, ReadOptions(encoding=encoding))
    else:
        sources = Passages.of(as_texts(source, "dev_source"))
    size = max((line for line, each in enumerate(sources, 1) if each.text.strip() or each.lattice), default=0)
    sources = sources.parsed(options.dev_trees, encoding)
    sources = Passages(size, list(islice(sources, size)).__iter__, sources.name, sources.are_lattices)
    references = [_lines(each, sources, encoding) for each in (target, *options.more_references)]
    pseudo_references = [_lines(each, sources, encoding) for each in options.pseudo_references]
    return Development(sources, references, pseudo_references)


def _lines(text: Text, sources: Passages, encoding: str | None) -> list[str]:
    file = (
        open_texts(text, "target", ReadOptions(encoding), MAX_LINE_CHARACTERS)
        if isinstance(text, str | os.PathLike)
        else None
    )
    lines = as_texts(text if file is None else file, "a reference")
    if len(lines) < len(sources) or any(map(str.strip, lines[len(sources) :])):
        raise ComboError(
            f"{'a reference' if file is None else file.name} has {len(lines):,} lines but {sources.name} has "
            f"{len(sources):,}. Give a translation of each line."
        )
    return lines[: len(sources)]


def training_pairs(options: Train) -> Pairs:
    source, target = options.source, options.target
    if isinstance(source, str | os.PathLike) and (target is None or isinstance(target, str | os.PathLike)):
        return open_pairs(
            source, target, options.encoding, options.first, options.source_language, options.language
        )
    sides: list[Sequence[str]] = [as_texts(source, "source"), as_texts(target, "target")]
    if len(sides[0]) != len(sides[1]):
        raise ComboError(f"source has {len(sides[0]):,} lines but target has {len(sides[1]):,}.")
    pairs = list(islice(zip(*sides, strict=True), options.first))
    slips.warn_of_slipped_rows([slips.Text("source"), slips.Text("target")], pairs)
    return pairs
