"""From a grammar to a changed one: a model that is tuned again, or a text file."""

import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from combo.base.errors import ComboError, unknown, warn
from combo.io.spill import DEFAULT_MEMORY, Scratch
from combo.io.store import Draft, check_destination
from combo.io.texts import Texts
from combo.models.lm.tokenizer import TOKENIZED
from combo.options.training import Tuning
from combo.smt.expanding import expanded
from combo.smt.grammar.coarsening import coarser_labels, relabelled, stored_label_pairs
from combo.smt.grammar.collapsing import LabelPairs, save_label_pairs
from combo.smt.grammar.features import count_one, frequency
from combo.smt.grammar.files import Change, Grammar, Part, write_text
from combo.smt.grammar.filtering import Filter, Sentences, Vocabularies
from combo.smt.rules.joshua import DIALECTS
from combo.smt.rules.table import Rule, RuleTable, write_rules
from combo.smt.source import Source
from combo.smt.translator import blank_controls
from combo.smt.tuning import Development, check_tuning, tune_draft

_NO_COUNTS = "has no feature that is known to hold counts"


@dataclass(frozen=True)
class Destination:
    """A model makes a model, unless a `dialect` asks for text."""

    grammar: Grammar
    path: str | None
    dialect: str | None = None
    dev: Development | None = None
    tuning: Tuning = Tuning()  # noqa: RUF009
    jobs: int | None = 1

    def __post_init__(self) -> None:
        if self.dialect not in (None, *DIALECTS):
            raise unknown("notation to write", str(self.dialect), DIALECTS)
        if self.grammar.model is None or self.dialect:
            if self.dev:
                raise ComboError("only a model can be tuned, not a text grammar. Leave out --dev-source.")
        elif self.path in (None, "-"):
            raise ComboError(
                "name the new model's folder with -o, or ask for text with --to joshua or --to cdec."
            )
        else:
            check_destination(self.path)
            check_tuning(self.tuning)

    def write(self, change: Change, amend: Callable[[Draft], None] | None = None) -> str:
        """Returns a line on what was done."""
        written = 0

        def counted(part: Part) -> Iterator[Rule]:
            nonlocal written
            for rule in change(part):
                written += 1
                yield rule

        grammar, model = self.grammar, self.grammar.model
        if model is None or self.dialect or self.path is None:
            write_text(grammar, counted, self.path, self.dialect or grammar.dialect)
            return f"Wrote {written:,} rules."
        with model.copied(self.path, [part.name for part in grammar.parts]) as draft:
            for part in grammar.parts:
                with Scratch(DEFAULT_MEMORY) as scratch:
                    write_rules(draft.folder / part.name, part.columns, counted(part), scratch)
            if amend:
                amend(draft)
            tuned = tune_draft(draft, self.dev, self.tuning, self.jobs).tuning
        outcome = "Tuned again: {metric} {score:.2f} on {source}." if tuned else "Its weights are as before."
        return f"Wrote a model of {written:,} rules. " + outcome.format(**tuned or {})


def coarsen(
    destination: Destination, labels: int, keep: Collection[str] = (), counted: str | None = None
) -> str:
    grammar = destination.grammar
    if not any(frequency(part.columns, counted) for part in grammar.parts):
        warn(f"{grammar.name} {_NO_COUNTS}, so each rule counts once. Name one with --count.")
    evidence = stored_label_pairs(grammar)
    names = coarser_labels(grammar, labels, keep, counted, evidence)
    with _table_file() as (path, scratch):
        report = destination.write(
            lambda part: relabelled(part, names, counted, path(), scratch),
            lambda draft: _rename_labels(draft, names, evidence),
        )
    return f"Merged {len(names):,} labels into {len(set(names.values())):,}. {report}"


def _rename_labels(draft: Draft, names: Mapping[str, str], evidence: LabelPairs | None) -> None:
    settings = draft.manifest["settings"]
    labels = dict.fromkeys(names.get(label, label) for label in settings.get("unknown_labels", ()))
    draft.manifest["settings"] = {**settings, "unknown_labels": list(labels)}
    if evidence:
        save_label_pairs(draft.folder, evidence, names)


def filter_rules(
    destination: Destination, wanted: Filter, texts: Iterable[Texts] = (), counted: str | None = None
) -> str:
    """With `texts`, the rules that apply to them or to the text to tune on."""
    grammar = destination.grammar
    counts = {part.name: frequency(part.columns, counted) for part in grammar.parts}
    if wanted.needs_counts and not all(counts.values()):
        raise ComboError(f"{grammar.name} {_NO_COUNTS}. Name one with --count.")
    if texts:
        tuned_on = (passage.text for passage in (destination.dev.sources if destination.dev else ()))
        wanted = replace(wanted, text=_as_read_by(grammar, chain(*texts, tuned_on)))
    with _table_file() as (path, scratch):

        def change(part: Part) -> Iterable[Rule]:
            rules = part.rules
            if wanted.rare_labels and grammar.model is None:
                write_rules(table := path(), part.columns, rules, scratch)
                rules = RuleTable(table)
            return wanted(rules, counts[part.name] or count_one)

        return destination.write(change)


def _as_read_by(grammar: Grammar, lines: Iterable[str]) -> Sentences | Vocabularies:
    model = grammar.model
    if model is None:
        return Sentences(map(TOKENIZED.split, lines))
    sentences = (model.text.source_words(blank_controls(line)) for line in lines)
    if not model.expanders:
        return Sentences(sentences)
    lattices = (expanded(Source.of(words), model.expanders) for words in sentences)
    return Vocabularies({arc.word for arc in lattice.arcs} for lattice in lattices)


@contextmanager
def _table_file() -> Iterator[tuple[Callable[[], Path], Scratch]]:
    """A source of names for temporary tables."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        Scratch(DEFAULT_MEMORY) as scratch,
    ):
        yield lambda: Path(tempfile.mkdtemp(dir=folder), "table"), scratch
