"""`combo plugins`."""

from typing import Annotated

import typer


def plugins(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="A plugin to describe, or a kind to list.")
    ] = None,
) -> None:
    """List the installed plugins, or show one's options.

    Example: combo plugins agreement
    """
    from combo.api.catalogue import describe
    from combo.io.output import open_output

    with open_output(None) as out:
        print(describe(name), file=out)
