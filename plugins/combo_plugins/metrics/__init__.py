"""Built-in metrics."""

from combo import Register, hookimpl


@hookimpl
def register_metrics(register: Register) -> None:
    pass
