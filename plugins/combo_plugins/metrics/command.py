"""Any program that scores lines."""

import json
import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from combo import ComboError, Judgement, Segment
from combo.toolkit import Program, Verdict, at_least, excerpt
from combo_plugins.metrics.error_spans import read_errors

Row = dict[str, str]
"""What one line says: the source, the translation and perhaps a reference, in that order."""

_COLUMNS = ("source", "translation", "reference")
_BREAKS = re.compile("[\t\n\v\f\r\0\x1c-\x1e\x85\u2028\u2029]+")
"""All that a program might take for the end of a field or a line."""
_NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf)", re.IGNORECASE | re.ASCII)


@dataclass
class Command:
    """A judge: a program that reads `source<TAB>translation` lines, and writes a number for each.

    With format=jsonl it reads JSON lines. In `run`, {source}, {translation} and {reference} stand for files with a
    text on each line, {input} for a file in place of standard input, and {output} for one in place of standard
    output. `pattern` is a regular expression whose group finds the scores among other output. `better` says which
    scores are better, and `references` that the program needs one. No shell runs it. It is started for each `batch`
    of lines, `concurrency` at once, and is ended after `timeout` seconds. Its `name` in tables and models is by default
    that of its script.

    Example: --judge "command:run=python score.py,better=higher"
    """

    run: str
    format: Literal["tsv", "jsonl"] = "tsv"
    pattern: str | None = None
    better: Literal["higher", "lower"] | None = None
    references: bool = False
    name: str | None = None
    batch: int = 20_000
    concurrency: int = 1
    timeout: float = 14_400

    incidental = ("better", "name", "timeout")
    kinds = ("judge", "minor")

    def __post_init__(self) -> None:
        at_least(1, self, "batch", "concurrency")
        at_least(0.01, self, "timeout")
        self._program = Program(self.run, self.timeout)
        self.name = self.name or next((path.stem for path in self.files()[:0:-1]), "command")
        self._files = [name for name in (*_COLUMNS, "input", "output") if f"{{{name}}}" in self.run]
        if {"source", "reference"} & set(self._files) and "translation" not in self._files:
            raise ComboError("command: 'run' has {source} or {reference}, so it needs {translation} too.")
        if self.references and "translation" in self._files and "reference" not in self._files:
            raise ComboError("command: with references=true and {translation}, 'run' needs {reference} too.")
        try:
            self._pattern = re.compile(self.pattern) if self.pattern else None
        except re.error as error:
            raise ComboError(f"command: 'pattern' is no regular expression: {error}.") from None
        if self._pattern and self._pattern.groups != 1:
            raise ComboError(
                r"command: 'pattern' needs one group, round the score, as in pattern=score: (\S+)"
            )

    @property
    def higher_is_better(self) -> bool | None:
        return None if self.better is None else self.better == "higher"

    @property
    def needs_references(self) -> bool:
        return self.references or "reference" in self._files

    @property
    def needs_source(self) -> bool:
        return "translation" not in self._files or "source" in self._files or "input" in self._files

    def files(self) -> list[Path]:
        return self._program.files()

    def signature(self, reference_count: int) -> str:
        """Without the arguments, which may hold a secret."""
        files = "+".join(path.name for path in self.files())
        return f"nrefs:{reference_count if self.needs_references else 0}|program:{files}"

    def __enter__(self) -> None:
        self._program.check()

    def __exit__(self, *_: object) -> None:
        self._program.close()
        self._program = Program(self.run, self.timeout)

    def judge(self, segments: Sequence[Segment]) -> list[Verdict]:
        asked = [[list(self._rows(segment, text)) for text in segment.texts] for segment in segments]
        rows = [row for segment in asked for translation in segment for row in translation]
        replies = iter(self._ask(rows) if rows else ())
        return [[_mean(list(islice(replies, len(each)))) for each in segment] for segment in asked]

    def _rows(self, segment: Segment, text: str) -> Iterator[Row]:
        row = {"source": segment.source or "", "translation": text}
        if self.needs_references:
            written = [reference for reference in segment.references if reference.strip()]
            yield from ({**row, "reference": reference} for reference in written or [""])
        else:
            yield row

    def _ask(self, rows: list[Row]) -> list[Judgement]:
        program = self._program
        program.check()
        lines = map(self._line, rows)
        with tempfile.TemporaryDirectory(prefix="combo-") as folder:
            paths = {name: Path(folder, f"{name}.txt") for name in self._files}
            if "input" in paths:
                paths["input"] = Path(folder, f"input.{self.format}")
            for name, path in paths.items():
                if name != "output":
                    texts = lines if name == "input" else (_BREAKS.sub(" ", row[name]) for row in rows)
                    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
                        file.writelines(f"{text}\n" for text in texts)
            return program.ask(
                () if paths.keys() & {"input", "translation"} else lines,
                partial(self._read, rows),
                {f"{{{name}}}": path for name, path in paths.items()},
                paths.get("output"),
            )

    def _line(self, row: Row) -> str:
        if self.format == "jsonl":
            return json.dumps(row)
        return "\t".join(_BREAKS.sub(" ", text) for text in row.values())

    def _read(self, rows: list[Row], lines: list[str]) -> list[Judgement]:
        if self._pattern:
            lines = [found[1] or "" for found in map(self._pattern.search, lines) if found]
        while lines and not lines[-1].strip():
            lines.pop()
        if len(lines) != len(rows):
            counted = "line" if len(lines) == 1 else "lines"
            matching = " that 'pattern' matches" if self._pattern else ""
            raise ComboError(
                f"wrote {len(lines):,} {counted}{matching} for {len(rows):,}. It must write a score for each line "
                "that it reads, or nan, and its messages to standard error."
            )
        return [_judgement(line.strip(), row) for line, row in zip(lines, rows, strict=True)]


def _judgement(line: str, row: Row) -> Judgement:
    """Its score is NaN where the program has none."""
    if _NUMBER.fullmatch(line):
        return Judgement(float(line))
    try:
        reply: Any = json.loads(line, parse_int=float)
        score = reply["score"] if reply is not None else None
        if not isinstance(score, float | None):
            raise TypeError
    except (ValueError, LookupError, TypeError, RecursionError):
        raise ComboError(
            f'wrote {excerpt(line)!r} in place of a number or {{"score": NUMBER}}. If the score is in that line, '
            "find it with pattern=."
        ) from None
    if score is None:
        return Judgement(math.nan)
    errors = read_errors(reply.get("errors") or [], row["source"], row["translation"])
    return Judgement(score, tuple(error.issue() for error in errors))


def _mean(judgements: list[Judgement]) -> Judgement:
    """Of one translation against each reference."""
    issues = dict.fromkeys(issue for each in judgements for issue in each.issues)
    return Judgement(sum(each.score for each in judgements) / len(judgements), tuple(issues))
