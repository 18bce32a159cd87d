"""Single files of a pretrained network, from a folder or from Hugging Face. This module needs no torch."""

import sys
from pathlib import Path

from combo.base import progress
from combo.base.errors import ComboError


def is_local(name: str) -> bool:
    return Path(name).exists() or Path(name).is_absolute() or name.startswith(".")


def file_of(name: str, *choices: str) -> Path:
    """The first of these files that the network has. The hub is asked only if its cache has none of them."""
    if is_local(name):
        if not Path(name).is_dir():
            raise not_a_folder(name)
        found = next((Path(name, choice) for choice in choices if Path(name, choice).is_file()), None)
    else:
        try:
            found = _cached(name, choices) or _fetched(name, choices)
        except Exception as error:  # The hub's client has errors of several libraries.
            cause = first_line(error).partition(". ")[0].rstrip(".")
            raise ComboError(
                f"cannot fetch the network {name}: {cause}. Check the name and the connection, or "
                "give a folder. A gated model needs its terms accepted on Hugging Face, and `hf auth login`."
            ) from error
    if found is None:
        raise cannot_load(name, f"it has no {' or '.join(choices)}.")
    return found


def not_a_folder(name: str) -> ComboError:
    return ComboError(f"{name} is not a folder. Give one that holds a Hugging Face model, or a model's name.")


def cannot_load(name: str | Path, cause: str | Exception) -> ComboError:
    cause = cause if isinstance(cause, str) else first_line(cause)
    return ComboError(f"cannot load the network {name}: {cause} Check its files.")


def first_line(error: Exception) -> str:
    return (str(error).strip().partition("\n")[0][:300] or type(error).__name__).rstrip(".") + "."


def _cached(name: str, choices: tuple[str, ...]) -> Path | None:
    from huggingface_hub import try_to_load_from_cache

    paths = (try_to_load_from_cache(name, choice) for choice in choices)
    return next((Path(path) for path in paths if isinstance(path, str)), None)


def _fetched(name: str, choices: tuple[str, ...]) -> Path | None:
    from huggingface_hub import hf_hub_download
    from huggingface_hub.errors import EntryNotFoundError, LocalEntryNotFoundError

    if progress.enabled:
        print(f"fetching {name}", file=sys.stderr)
    for choice in choices:
        try:
            return Path(hf_hub_download(name, choice))
        except LocalEntryNotFoundError:  # The hub was not reached.
            raise
        except EntryNotFoundError:
            continue
    return None
