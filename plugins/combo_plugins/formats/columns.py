"""What the columns of a table, or the keys of a JSON object, stand for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from combo import Segment
from combo.base.errors import listing, warn
from combo.io.formats.part import UNNAMED, Part, Segments, survey
from combo.io.formats.table_layout import describes_context, role_of
from combo.options.reading import ReadOptions
from combo_plugins.formats.misnamed import Samples, hidden_engines, language_roles


@dataclass
class Columns:
    systems: dict[str, str] = field(default_factory=dict)
    """From a column to its system's name."""
    references: list[str] = field(default_factory=list)
    single: dict[str, str] = field(default_factory=dict)
    """From source, id, document, domain, system, score and language to the column that holds it."""
    unused: list[str] = field(default_factory=list)
    """Columns left out although nothing in their names says so."""
    contexts: list[str] = field(default_factory=list)
    """Those that tell apart two uses of one source string."""
    inferred: bool = False
    """Whether the texts of some column decided its role, against its name."""

    def context(self, row: Mapping[str, Any]) -> str | None:
        return "\n".join(filter(None, (str(row.get(name) or "").strip() for name in self.contexts))) or None

    def described(self, names: Sequence[str]) -> str:
        """What each of the columns is read as."""
        groups = {role: [name] for role, name in self.single.items()}
        groups |= {"reference": self.references, "systems": list(self.systems)}
        used = {name for group in groups.values() for name in group}
        groups["left out"] = [name for name in names if name not in used]
        return "; ".join(
            f"{role}: {listing(map(repr, group), len(group))}" for role, group in groups.items() if group
        )


def assign_columns(file: str, names: Sequence[str], textual: Samples, options: ReadOptions) -> Columns:
    """Roles by the user's word, else by name as far as the texts agree. The rest of the `textual` are systems."""
    asked = dict.fromkeys(options.ignore_columns, "note") | dict.fromkeys(
        options.reference_columns, "reference"
    )
    if options.source_column is not None:
        asked[options.source_column] = "source"
    folded = {name.casefold(): role for name, role in asked.items()}
    present = {name.casefold() for name in names}
    for name in asked:
        if name.casefold() not in present:
            warn(f"{file} has no column '{name}'. It has: {', '.join(names)}.")
    chosen = {folded[name] for name in present & folded.keys()} - {"note"}

    roles: dict[str, str | None] = {}
    for name in names:
        usual = role_of(name)
        roles[name] = folded.get(name.casefold(), "note" if usual in chosen else usual)
    generic = [name for name, role in roles.items() if role == "text" and name in textual]
    if len(generic) > 1 and "source" not in roles.values():
        roles.update((name, "source") for name in generic if name.lower() == "text")
    settled = {name for name in names if name.casefold() in folded or role_of(name) in chosen}
    open_roles = {
        name: role
        for name, role in roles.items()
        if name in textual and (name not in settled or role != "note")
    }
    inferred = hidden_engines(open_roles, textual)
    if options.source_column is None:
        inferred |= language_roles(open_roles | inferred, textual)
    roles |= inferred
    has_engines = any(role in (None, "text") and name in textual for name, role in roles.items())

    columns = Columns(inferred=bool(inferred))
    for name, role in roles.items():
        if role == "target":
            role = "text" if not has_engines else "note" if "reference" in chosen else "reference"
        if role is None or role == "text":
            if name in textual:
                columns.systems[name] = name
            else:
                columns.unused.append(name)
        elif role == "reference":
            columns.references.append(name)
        elif role == "note" and describes_context(name) and name.casefold() not in folded:
            columns.contexts.append(name)
        elif role != "note" and columns.single.setdefault(role, name) != name:
            columns.unused.append(name)
    if len(columns.systems) == 1 and (role_of(only := next(iter(columns.systems))) or only in inferred):
        columns.systems[only] = UNNAMED
    return columns


def survey_rows(name: str, rows: Segments, named_rows: bool) -> Part:
    """Survey a file with a row for each segment or, if `named_rows`, perhaps for each hypothesis.

    Such rows say which system wrote them. If their ids repeat, the rows of one id make a segment. If not,
    the file is one system, as the output of a combination is.
    """
    if not named_rows:
        return survey(name, rows)

    def unnamed() -> Iterator[Segment]:
        for row in rows():
            for hypothesis in row.hypotheses:
                hypothesis.system = UNNAMED
            yield row

    part = survey(name, unnamed)
    if part.counting or part.labels is None:
        return part
    from combo.io.formats.shelf import Shelf, label_key

    shelf = Shelf((label_key(row.document, row.id), row) for row in rows() if row.id is not None)
    sources_differ = (len({row.source for row in group} - {None, ""}) > 1 for group in shelf.groups())
    if shelf.key_count == shelf.record_count or any(sources_differ):
        return part

    def grouped() -> Iterator[Segment]:
        for group in shelf.groups():
            yield replace(group[0], hypotheses=[each for row in group for each in row.hypotheses])

    part = survey(name, grouped)
    if len(part.systems) == 1:
        warn(f"{name} repeats its ids, so the rows of each id are read as one segment's n-best list.")
    return part
