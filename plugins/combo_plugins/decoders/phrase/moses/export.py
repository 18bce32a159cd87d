"""A trained model as Moses has it: text tables, ARPA files and a moses.ini."""

import math
import re
import shutil
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from combo.base.errors import listing, warn
from combo.base.progress import track
from combo.io.output import open_output
from combo.models.align.links import format_links
from combo.smt.model import EngineModel
from combo.smt.rules.table import RuleTable
from combo_plugins.decoders.phrase.extraction import COUNTS
from combo_plugins.decoders.phrase.trained import TABLE_LIMIT

_RESERVED = re.compile(r"\||(?<!\S)\[\S*\](?!\S)")
"""Moses reads these as factors and nonterminals."""


def export(model: EngineModel, folder: Path) -> None:
    (entry,) = model.settings["tables"]
    weights = model.weights
    _write_tables(RuleTable(model.file(entry["file"])), entry, folder)
    factors = "input-factor=0 output-factor=0"
    features: list[tuple[str, str, Sequence[float]]] = [
        ("UnknownWordPenalty", "", [1.0]),
        ("WordPenalty", "", [-weights["words"]]),
        ("PhrasePenalty", "", [weights["phrases"]]),
        ("Distortion", "", [weights["distortion"]]),
        (
            "PhraseDictionaryMemory",
            f"{factors} path=phrase-table.gz table-limit={TABLE_LIMIT} num-features={len(entry['features'])}",
            [weights[name] for name in entry["features"]],
        ),
    ]
    if reordering := entry["reordering"]:
        kind, columns = reordering["type"], reordering["columns"]
        options = f"{factors} path=reordering-table.gz type={kind}-allff num-features={len(columns)}"
        features.append(("LexicalReordering", options, [weights[name] for name in columns]))
    lm = model.stored.manifest["language_models"][0]
    shutil.copyfile(model.file(lm["arpa"]), folder / "lm.arpa")
    features.append(("KENLM", "factor=0 path=lm.arpa", [weights[lm["name"]]]))
    sections = {
        "input-factors": ["0"],
        "mapping": ["0 T 0"],
        "distortion-limit": [str(model.settings["distortion_limit"])],
        "feature": [f"{kind} {options}".strip() for kind, options, _ in features],
        "weight": [f"{kind}0= {' '.join(map(str, values))}" for kind, _, values in features],
    }
    with open_output(folder / "moses.ini") as out:
        out.write("\n".join(f"[{name}]\n" + "\n".join(lines) + "\n" for name, lines in sections.items()))
    _warn_of_losses(model)


def _warn_of_losses(model: EngineModel) -> None:
    lost = [
        *(each["name"] for each in model.stored.manifest["language_models"][1:]),
        *model.input_names,
        *model.settings["sparse"],
    ]
    if lost:
        warn(f"the Moses model goes without the features {listing(lost)}. Tune it again with Moses's tools.")
    if "compounds" in model.stored.manifest:
        warn("the Moses model has rare compounds only as their parts, and will not split its input.")
    if not model.stored.manifest["tokenized"]:
        warn("the Moses model needs its input tokenised and truecased, and writes its output so.")


def _write_tables(table: RuleTable, entry: Mapping[str, Any], folder: Path) -> None:
    orientations = entry["reordering"]["columns"] if entry["reordering"] else ()
    scores, moves, counts = map(table.places, (entry["features"], orientations, COUNTS))
    skipped = 0
    with ExitStack() as stack:
        phrases = stack.enter_context(open_output(folder / "phrase-table.gz"))
        reordering = (
            stack.enter_context(open_output(folder / "reordering-table.gz")) if orientations else None
        )
        for _, source, target, links, values in track(table, "writing phrases", len(table)):
            sides = " ".join(source), " ".join(target)
            if any(map(_RESERVED.search, sides)):
                skipped += 1
                continue
            pair = " ||| ".join(sides)
            seen = " ".join([f"{values[place]:.8g}" for place in counts])
            phrases.write(
                f"{pair} ||| {_exponentials(values, scores)} ||| {format_links(links)} ||| {seen} ||| |||\n"
            )
            if reordering:
                reordering.write(f"{pair} ||| {_exponentials(values, moves)}\n")
    if skipped:
        warn(
            f"{skipped:,} phrase pairs hold | or a word in square brackets, which Moses reserves, and are left out."
        )


def _exponentials(values: Sequence[float], places: Sequence[int]) -> str:
    return " ".join([f"{math.exp(values[place]):.6g}" for place in places])
