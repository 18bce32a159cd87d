"""The folder in which Combo keeps what it could work out or ask for again."""

import os
from pathlib import Path


def user_cache() -> Path:
    usual = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "combo")
    return Path(os.environ.get("COMBO_CACHE") or usual).expanduser()


def cache_folder(name: str) -> Path:
    """A folder inside it, made if need be. Raises OSError."""
    folder = user_cache() / name
    folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.mkdir(exist_ok=True)
    return folder
