"""`train` and `retune`."""

import os
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TypeAlias

from combo.api.inputs import as_texts, paths, several
from combo.base.errors import ComboError
from combo.base.limits import MAX_LINE_CHARACTERS
from combo.io.binary import AnyPath
from combo.io.spill import parse_size
from combo.io.store import check_destination
from combo.io.texts import open_pairs, open_texts
from combo.options.reading import ReadOptions
from combo.options.training import Training, Tuning
from combo.smt import tuning
from combo.smt.engine_training import Pairs, train_engine
from combo.smt.passages import Passages, read_passages
from combo.smt.tuning import Development, Trained

Text: TypeAlias = AnyPath | Iterable[str]
"""A file, or a text for each segment."""


def train(
    method: str,
    source: Text,
    target: Text | None = None,
    *,
    output: AnyPath,
    dev_source: Text | None = None,
    dev_target: Text | None = None,
    dev_trees: AnyPath | None = None,
    pseudo_references: Iterable[Text] = (),
    more_references: Iterable[Text] = (),
    tokenized: bool = False,
    source_trees: AnyPath | None = None,
    target_trees: AnyPath | None = None,
    aligners: str | Iterable[str] = (),
    alignments: AnyPath | Iterable[AnyPath] = (),
    symmetrize: str = Training.symmetrize,
    split_compounds: bool = Training.split_compounds,
    reorder: str | None = None,
    order: int = Training.order,
    classes: int = Training.classes,
    class_order: int = Training.class_order,
    lm: AnyPath | Iterable[AnyPath] = (),
    max_length: int = Training.max_length,
    metric: str = Tuning.metric,
    tuner: str = Tuning.tuner,
    rounds: int = Tuning.rounds,
    nbest: int = Tuning.nbest,
    seed: int = Tuning.seed,
    language: str | None = None,
    source_language: str | None = None,
    memory: int | str = Training.memory,
    first: int | None = None,
    encoding: str | None = None,
    jobs: int | None = 1,
) -> Trained:
    """Train a statistical engine, tune it, and save it in the folder `output`. Print the result to read it.

    `method` is phrase, hiero, samt or tree, perhaps with options, as in "hiero:gaps=1". Each text is a file or
    a list of lines; without `target`, `source` is a file that holds both sides. The other options are
    those of `combo train`, with `aligners` and `language` for --aligner and --target-language.
    """
    training = Training(
        tokenized=tokenized,
        source_trees=None if source_trees is None else paths(source_trees)[0],
        target_trees=None if target_trees is None else paths(target_trees)[0],
        aligners=several(aligners),
        alignments=paths(alignments),
        symmetrize=symmetrize,
        split_compounds=split_compounds,
        reorder=reorder,
        order=order,
        classes=classes,
        class_order=class_order,
        lm=paths(lm),
        max_length=max_length,
        memory=parse_size(memory) if isinstance(memory, str) else memory,
        first=first,
        encoding=encoding,
        jobs=jobs,
    )
    settings = Tuning(metric, tuner, rounds, nbest, seed, language)
    check_destination(output)
    pairs = read_pairs(source, target, source_language, language, training)
    dev = development(dev_source, dev_target, dev_trees, more_references, pseudo_references, encoding)
    return train_engine(method, pairs, output, training, dev, settings)


def retune(
    model: AnyPath,
    dev_source: Text,
    dev_target: Text,
    *,
    output: AnyPath,
    dev_trees: AnyPath | None = None,
    pseudo_references: Iterable[Text] = (),
    more_references: Iterable[Text] = (),
    metric: str = Tuning.metric,
    tuner: str = Tuning.tuner,
    rounds: int = Tuning.rounds,
    nbest: int = Tuning.nbest,
    seed: int = Tuning.seed,
    language: str | None = None,
    encoding: str | None = None,
    jobs: int | None = 1,
) -> Trained:
    """Save a copy of a trained engine with its weights tuned on other text. The options are as for `train`."""
    dev = development(dev_source, dev_target, dev_trees, more_references, pseudo_references, encoding)
    if dev is None:
        raise ComboError("tuning needs text. Give it with --dev-source and --dev-target.")
    return tuning.retune(model, output, dev, Tuning(metric, tuner, rounds, nbest, seed, language), jobs)


def development(
    source: Text | None,
    target: Text | None,
    trees: AnyPath | None = None,
    more_references: Iterable[Text] = (),
    pseudo_references: Iterable[Text] = (),
    encoding: str | None = None,
) -> Development | None:
    further, pseudo = several(more_references), several(pseudo_references)
    if source is None or target is None:
        if any(given is not None for given in (source, target, trees)) or further or pseudo:
            raise ComboError("the text to tune on needs both --dev-source and --dev-target.")
        return None
    if isinstance(source, str | os.PathLike):
        sources = read_passages(source, ReadOptions(encoding=encoding))
    else:
        sources = Passages.of(as_texts(source, "dev_source"))
    size = max((line for line, each in enumerate(sources, 1) if each.text.strip() or each.lattice), default=0)
    sources = sources.parsed(trees, encoding)
    sources = Passages(size, list(islice(sources, size)).__iter__, sources.name, sources.are_lattices)
    references, others = (
        [_lines(each, sources, encoding) for each in kind] for kind in ([target, *further], pseudo)
    )
    return Development(sources, references, others)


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


def read_pairs(
    source: Text, target: Text | None, source_language: str | None, language: str | None, options: Training
) -> Pairs:
    if isinstance(source, str | os.PathLike) and (target is None or isinstance(target, str | os.PathLike)):
        return open_pairs(source, target, options.encoding, options.first, source_language, language)
    sides: list[Sequence[str]] = [as_texts(source, "source"), as_texts(target, "target")]
    if len(sides[0]) != len(sides[1]):
        raise ComboError(f"source has {len(sides[0]):,} lines but target has {len(sides[1]):,}.")
    return list(islice(zip(*sides, strict=True), options.first))
