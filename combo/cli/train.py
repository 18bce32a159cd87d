"""`combo train`, `combo retune` and `combo export`."""

import sys
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from combo.base.errors import ComboError
from combo.cli.inputs import Encoding, supplying
from combo.cli.options import Jobs, LanguageModels, option
from combo.cli.pairs import SourceLanguage
from combo.options.training import Training, Tuning

Folder = Annotated[str, option("-o --output", "MODEL", "The folder to write.")]
Model = Annotated[str, option("-m --model", "MODEL", "The folder that combo train wrote.")]


def _tuning(
    dev_source: Annotated[
        str | None, option("--dev-source", "FILE", "Text to tune on, which is not in the training text.")
    ] = None,
    dev_target: Annotated[
        list[str] | None, option("--dev-target", "FILE", "Its translation. Repeat for several.")
    ] = None,
    dev_trees: Annotated[str | None, option("--dev-trees", "FILE", "Parses of --dev-source.")] = None,
    pseudo_reference: Annotated[
        list[str] | None,
        option(
            "--pseudo-reference", "FILE", "Another engine's translation, as a further reference. Repeatable."
        ),
    ] = None,
    metric: Annotated[str, option("--metric", "NAME", "bleu, chrf, ter or meteor.")] = Tuning.metric,
    tuner: Annotated[str, option("--tuner", "SPEC", "risk, mira, pro or mert.")] = Tuning.tuner,
    rounds: Annotated[
        int, option("--rounds", "N", "Of decoding. 0 leaves the weights as they start.")
    ] = Tuning.rounds,
    nbest: Annotated[int, option("--nbest", "N", "Translations of a sentence in each round.")] = Tuning.nbest,
    seed: Annotated[int, option("--seed", "N", "For the tuners that draw at random.")] = Tuning.seed,
    language: Annotated[
        str | None,
        option("-l --target-language --language", "LANG", "For METEOR, and to choose in a TMX file."),
    ] = None,
) -> dict[str, Any]:
    first, more = (dev_target[0], dev_target[1:]) if dev_target else (None, [])
    return {
        **{"dev_source": dev_source, "dev_target": first, "more_references": more, "dev_trees": dev_trees},
        **{"pseudo_references": pseudo_reference or (), "metric": metric, "tuner": tuner, "rounds": rounds},
        **{"nbest": nbest, "seed": seed, "language": language},
    }


tuned = supplying("tuning", _tuning)


@tuned
def train(
    method: Annotated[
        str,
        typer.Argument(
            metavar="METHOD",
            help="phrase, hiero, samt or tree; with options, as in phrase:per_source=50,sparse=true.",
        ),
    ],
    source: Annotated[
        str,
        option(
            "-s --source",
            "FILE",
            "The source side; or without -t, `source ||| target` lines, a table or TMX.",
        ),
    ],
    output: Folder,
    target: Annotated[str | None, option("-t --target", "FILE", "The target side.")] = None,
    tokenized: Annotated[
        bool, typer.Option("--tokenized", help="Split at spaces only, now and when translating.")
    ] = False,
    source_trees: Annotated[str | None, option("--source-trees", "FILE", "Penn brackets or CoNLL-U.")] = None,
    target_trees: Annotated[str | None, option("--target-trees", "FILE", "Penn brackets or CoNLL-U.")] = None,
    aligner: Annotated[
        list[str] | None,
        option("--aligner", "SPEC", "hmm (the default), diagonal or ibm1. Repeat to pool them."),
    ] = None,
    alignments: Annotated[
        list[str] | None, option("--alignments", "FILE", "Your own links, as i-j. Repeat to pool them.")
    ] = None,
    symmetrize: Annotated[
        str, option("--symmetrize", "METHOD", "How an aligner's two directions are joined.")
    ] = Training.symmetrize,
    split_compounds: Annotated[
        bool, typer.Option(help="Also read the source's compounds as their parts.")
    ] = True,
    reorder: Annotated[
        str | None,
        option("--reorder", "LABELS", "Learn rules that reorder the source, over tags or classes."),
    ] = None,
    order: Annotated[int, option("--order", "N", "Of the language model.")] = Training.order,
    classes: Annotated[int, option("--classes", "N", "Of the class model; 0 for none.")] = Training.classes,
    class_order: Annotated[int, option("--class-order", "N", "Of the class model.")] = Training.class_order,
    lm: LanguageModels = None,
    max_length: Annotated[
        int, option("--max-length", "N", "Leave out pairs with more tokens.")
    ] = Training.max_length,
    source_language: SourceLanguage = None,
    memory: Annotated[
        str, option("--memory", "SIZE", "Counts that would not fit in this go to TMPDIR.")
    ] = "2G",
    first: Annotated[int | None, option("--first", "N", "Use only the first N pairs.")] = None,
    encoding: Encoding = None,
    jobs: Jobs = None,
    *,
    tuning: Mapping[str, Any],
) -> None:
    """Train and tune a statistical engine on parallel text.

    Without --dev-source, one pair in twenty, and at most 1,000, is kept out of training to tune on.
    `combo plugins phrase` lists a method's options.

    Example: combo train phrase -s train.de -t train.en --dev-source dev.de --dev-target dev.en -o de-en
    """
    from combo.api import engine_training as training

    trained = training.train(
        method,
        source,
        target,
        output=output,
        tokenized=tokenized,
        source_trees=source_trees,
        target_trees=target_trees,
        aligners=aligner or (),
        alignments=alignments or (),
        symmetrize=symmetrize,
        split_compounds=split_compounds,
        reorder=reorder,
        order=order,
        classes=classes,
        class_order=class_order,
        lm=lm or (),
        max_length=max_length,
        source_language=source_language,
        memory=memory,
        first=first,
        encoding=encoding,
        jobs=jobs,
        **tuning,
    )
    print(f"{trained}\nTranslate with: combo translate -m {output} FILE", file=sys.stderr)


@tuned
def retune(
    model: Model, output: Folder, encoding: Encoding = None, jobs: Jobs = None, *, tuning: Mapping[str, Any]
) -> None:
    """Tune a trained engine again, on other text or to another metric.

    Example: combo retune -m de-en --dev-source legal.de --dev-target legal.en -o de-en-legal
    """
    from combo.api import engine_training as training

    print(training.retune(model, output=output, encoding=encoding, jobs=jobs, **tuning), file=sys.stderr)


def export(
    model: Model, output: Annotated[str, option("-o --output", "FOLDER", "A new or empty folder.")]
) -> None:
    """Write a phrase-based engine as a Moses model with text tables.

    Example: combo export -m de-en -o de-en-moses
    """
    from combo.io.folder import check_folder, open_folder
    from combo.smt.engine import engine_for
    from combo.smt.model import EngineModel

    place = check_folder(output)
    if place.exists() and (not place.is_dir() or any(place.iterdir())):
        raise ComboError(f"{output} exists, and is left alone. Name a new or empty folder with -o.")
    opened, engine = EngineModel.load(model), engine_for(model)
    with open_folder(output) as folder:
        engine.export(opened, folder)
