"""Built-in regressors."""

from combo import Register, hookimpl


@hookimpl
def register_regressors(register: Register) -> None:
    pass
