from engine_helpers import program, server  # noqa: F401
