"""Built-in formats."""

from combo import Register, hookimpl


@hookimpl
def register_formats(register: Register) -> None:
    pass
