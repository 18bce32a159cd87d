from engine_helpers import own_cache, program, server  # noqa: F401
