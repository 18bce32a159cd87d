"""`combo grammar export`."""

from typing import Annotated

import typer

from combo.cli.inputs import Output
from combo.errors import ComboError, unknown


def export(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A folder from combo train.")],
    to: Annotated[str, typer.Option("--to", metavar="NOTATION", help="joshua or cdec.")] = "joshua",
    output: Output = None,
) -> None:
    """Write a model's rules as a text grammar, with named features and word links.

    Example: combo grammar export de-en --to cdec -o grammar.gz
    """
    from combo.formats import open_output
    from combo.progress import track
    from combo.rules.joshua import DIALECTS, write_grammar
    from combo.rules.table import RuleTable
    from combo.smt.model import KIND
    from combo.store import read_model

    if to not in DIALECTS:
        raise unknown("notation for grammars", to, DIALECTS)
    with read_model(model, KIND) as stored:
        entries = [entry for entry in stored.manifest["settings"].get("tables", ()) if "max_span" in entry]
        tables = [(RuleTable(stored.file(entry["file"])), list(entry["features"])) for entry in entries]
        places = [[table.columns.index(name) for name in names] for table, names in tables]
    if not tables:
        raise ComboError(f"{model} has no grammar. Give a hiero, samt or tree model.")
    with open_output(output) as out:
        for (table, names), used in zip(tables, places, strict=True):
            rules = (rule._replace(values=[rule.values[place] for place in used]) for rule in table)
            write_grammar(track(rules, "writing rules", len(table)), names, to, out)
