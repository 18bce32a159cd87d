"""Quality estimation on WMT12 and MLQE"""

import csv
import gzip
import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import COMBO, DATA, measure, table, target
from combo.base.text.tokens import tokenize
from combo.io.rows import RowWriter
from combo.qe.measures import pearson, ranking_tau
from combo.qe.tagger import matthews

QE = DATA / "qe"
Options = list[str | Path]


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for part in (assessments, effort, edits, rankings):
            part(Path(folder))


def trained_and_tested(
    model: Path, train: Options, test: Options, dev: Options | None = None
) -> dict[str, Any]:
    """With `dev`, `coverage` is that after calibrating on it."""
    usage = measure(COMBO, "qe", "train", *train, "-j", 1, "-o", model)
    results = {**evaluated(["-m", model, *test]), "seconds": usage.cpu_seconds}
    if dev:
        measure(COMBO, "qe", "calibrate", "-m", model, *dev, "-j", 1, "-o", model)
        results |= {
            "coverage_before": results["coverage"],
            "coverage": evaluated(["-m", model, *test])["coverage"],
        }
    return results


def evaluated(options: Options) -> dict[str, Any]:
    return json.loads(measure(COMBO, "qe", "evaluate", *options, "-j", "1", "--json").out)["measures"]


def check_coverage(results: dict[str, dict[str, Any]]) -> None:
    for name, own in results.items():
        share = own["coverage"]
        target(f"90% intervals cover 87% to 93% on {name}", f"{share:.1%}", 0.87 <= share <= 0.93)
    print()


def show(results: dict[str, dict[str, Any]], *columns: str) -> None:
    rows = (
        [name, *(f"{own[column]:.3f}" for column in columns), f"{own['seconds']:.0f}"]
        for name, own in results.items()
    )
    table(["set", *columns, "CPU seconds to train"], rows)


def lines(path: Path) -> list[str]:
    return path.read_text("utf-8").split("\n")[:-1]


def by_length(train: Sequence[Sequence[str]], labels: Sequence[float], test: Sequence[Sequence[str]]) -> Any:
    """The baseline: least squares on the log lengths of source and translation, and their distance."""

    def lengths(sides: Sequence[Sequence[str]]) -> Any:
        source, translation = np.log1p([[len(tokenize(text)) for text in side] for side in sides])
        return np.column_stack([np.ones(len(source)), source, translation, np.abs(source - translation)])

    return lengths(test) @ np.linalg.lstsq(lengths(train), np.array(labels), rcond=None)[0]


def mlqe(pair: str, part: str) -> Options:
    folder, name = QE / f"mlqe-{pair}/da", f"{part}.{pair.replace('-', '')}"
    return ["-i", folder / f"{name}.df.short.tsv", "--token-scores", folder / f"word_probas.{name}"]


def assessments(folder: Path) -> None:
    results, goals = {}, {"ro-en": 0.77, "en-zh": 0.35}
    for pair in goals:
        train, test, dev = ([*mlqe(pair, part), "--scores", "z_mean"] for part in ("train", "test20", "dev"))
        results[pair] = trained_and_tested(folder / pair, train, test, dev) | {
            "untrained": evaluated(test)["pearson"]
        }
    show(results, "pearson", "spearman", "mae", "coverage_before", "coverage", "untrained")
    for pair, goal in goals.items():
        reached = results[pair]["pearson"]
        target(f"Pearson on MLQE {pair} is at least {goal}", f"{reached:.3f}", reached >= goal)
    check_coverage(results)


def english_model(folder: Path) -> Path:
    """From the Hansards and the news, without the sentences that the task took from that news."""

    def letters(line: str) -> str:
        return "".join(filter(str.isalnum, line.lower()))

    task = {
        letters(line) for part in ("train", "test") for line in lines(QE / f"wmt12-en-es/{part}/source.eng")
    }
    text, model = folder / "english.txt", folder / "english.arpa"
    with text.open("w", encoding="utf-8") as out:
        for name in ("align/hansards/train.en.gz", "lm/news.en.gz"):
            with gzip.open(DATA / name, "rt", encoding="utf-8") as file:
                out.writelines(line for line in file if letters(line) not in task)
    measure(COMBO, "lm", "train", text, "--order", 3, "--lowercase", "-j", 1, "-o", model)
    return model


def effort(folder: Path) -> None:
    def options(part: str, columns: bool = False) -> Options:
        own = QE / "wmt12-en-es" / part
        given: Options = ["-s", own / "source.eng", "-t", own / "target_system.spa"]
        given += ["--scores", own / "target_system.effort"]
        return [*given, "--columns", own / "baseline17.tsv"] if columns else given

    edited = QE / "wmt12-en-es/train/target_postedited.spa"
    more: Options = ["--source-lm", english_model(folder), "--post-edits", edited]
    cases = {
        "WMT12": (options("train"), options("test")),
        "WMT12 with --source-lm and --post-edits": ([*options("train"), *more], options("test")),
        "WMT12 with its 17 baseline features": (options("train", True), options("test", True)),
    }
    results = {name: trained_and_tested(folder / "effort", *own) for name, own in cases.items()}
    show(results, "mae", "rmse", "pearson", "delta_avg", "coverage")
    for name, own in results.items():
        target(f"MAE on {name} is at most 0.66", f"{own['mae']:.3f}", own["mae"] <= 0.66)
    check_coverage(results)


def edits(folder: Path) -> None:
    results = {}
    for pair in ("ro-en", "en-zh"):
        options, texts, hters, bad, lengths = [], [], [], [], []
        for part in ("train", "test20", "dev"):
            own, name = QE / f"mlqe-{pair}/pe" / part, f"{part}.{pair.replace('-', '')}"
            flags = {"-s": "src", "-t": "mt", "--scores": "hter", "--post-edits": "pe", "--tags": "tags"}
            given: Options = [item for flag, end in flags.items() for item in (flag, f"{own}.{end}")]
            subwords = QE / f"mlqe-{pair}/da/mt.{name}"
            options.append([*given, *mlqe(pair, part)[2:], "--subwords", subwords])
            texts.append([lines(own.with_suffix(end)) for end in (".src", ".mt")])
            hters.append([float(line) for line in lines(own.with_suffix(".hter"))])
            tags = [line.split()[1::2] for line in lines(own.with_suffix(".tags"))]
            bad.append(np.array([tag == "BAD" for row in tags for tag in row]))
            lengths.append([len(row) for row in tags])
        # The baseline calls every word BAD in the segments whose lengths promise the highest HTER.
        seen, new = (by_length(texts[0], hters[0], side) for side in texts[:2])
        cut = max(
            np.quantile(seen, np.linspace(0, 1, 50)),
            key=lambda at: matthews(seen.repeat(lengths[0]) >= at, bad[0]),
        )
        results[f"{pair} HTER"] = trained_and_tested(
            folder / "edits", [*options[0], "--kind", "error"], options[1], options[2]
        ) | {
            "length_pearson": pearson(new, np.array(hters[1])),
            "length_mcc": matthews(new.repeat(lengths[1]) >= cut, bad[1]),
        }
    show(
        results,
        "pearson",
        "length_pearson",
        "word_mcc",
        "length_mcc",
        "gap_mcc",
        "coverage_before",
        "coverage",
    )
    check_coverage(results)


def rankings(folder: Path) -> None:
    """Trained on the rankings of the sources in `test`, the larger part, and tested on those in `tune`."""
    with (QE / "wmt12-de-en-rankings.csv").open(encoding="utf-8") as file:
        judged = list(csv.DictReader(file))
    parts: dict[str, list[Any]] = {"test": [], "tune": []}
    for part, rows in parts.items():
        own = DATA / "combine/wmt12-de-en" / part
        places, sources = (
            {line: place for place, line in enumerate(lines(own / "lines.txt"))},
            lines(own / "source.txt"),
        )
        systems = {path.stem: lines(path) for path in (own / "systems").iterdir()}
        for number, ranking in enumerate(judged):
            if (place := places.get(ranking["srcIndex"])) is not None:
                placed = ((ranking[f"system{n}Id"], int(ranking[f"system{n}rank"])) for n in range(1, 6))
                rows += [
                    (number, sources[place], systems[name][place], rank)
                    for name, rank in placed
                    if name in systems and rank > 0
                ]
        with (folder / f"{part}.csv").open("w", encoding="utf-8") as out:
            for row in [("group", "source", "translation", "rank"), *rows]:
                RowWriter(out, ",").write(row)
    train, test = (["-i", str(folder / f"{part}.csv")] for part in parts)
    result = trained_and_tested(folder / "ranks", [*train], [*test])
    (_, *seen, seen_ranks), (groups, *new, ranks) = (list(zip(*rows, strict=True)) for rows in parts.values())
    result["length_kendall"] = ranking_tau(
        -by_length(seen, seen_ranks, new), -np.array(ranks), np.array(groups)
    )
    sizes = " and ".join(f"{len({row[0] for row in rows}):,}" for rows in parts.values())
    show({f"WMT12 de-en, {sizes} rankings": result}, "kendall", "length_kendall")
