"""A plugin's options in a model's manifest. Each file that they name is pinned by a checksum."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError, warn
from combo.core.plugins.registry import KINDS, installed
from combo.core.plugins.spec import Spec
from combo.io.store import Stored

Pointer = Mapping[str, str]


def written_spec(kind: str, spec: Spec, point: Callable[[Path], Pointer]) -> dict[str, Any]:
    """An option that is itself a spec stays text, unless it names a file."""
    options = dict(spec.options)
    for key, value in spec.options.items():
        if inner := _inner_with_files(value):
            options[key] = written_spec(*inner, point)
    options.update({key: point(path) for key, path in _files(kind, spec).items()})
    return {"name": spec.name, "options": options}


def read_spec(stored: Stored, kind: str, saved: Mapping[str, Any], follow: Callable[[Pointer], Path]) -> Spec:
    """The reverse, which refuses a file that is named as plain text."""
    name, options = saved["name"], dict(saved["options"])
    for key, value in options.items():
        if isinstance(value, dict) and "name" in value:
            options[key] = _read_inner(stored, name, value, follow)
        elif isinstance(value, dict):
            options[key] = follow(value)
        elif inner := _inner_with_files(value):
            for path in _written_paths(*inner):
                _check_unpinned(stored, name, path)
    spec = Spec(name, options)
    for key in _files(kind, spec):
        if isinstance(options[key], Path):
            continue
        if key in _typed(kind, spec).paths:
            raise _refusal(stored, name, options[key])
        _check_unpinned(stored, name, options[key])
    return spec


def _read_inner(
    stored: Stored, plugin: str, saved: Mapping[str, Any], follow: Callable[[Pointer], Path]
) -> str:
    """As the text that the plugin takes. That text must name no file but those that were followed."""
    followed = set()

    def text_of(spec: Mapping[str, Any]) -> str:
        options = dict(spec["options"])
        for key, value in options.items():
            if isinstance(value, dict) and "name" in value:
                options[key] = text_of(value)
            elif isinstance(value, dict):
                options[key] = str(follow(value))
                followed.add(options[key])
        return str(Spec(spec["name"], options))

    text = text_of(saved)
    inner = _inner_with_files(text)
    for path in _written_paths(*inner) if inner else ():
        if path not in followed:
            raise _refusal(stored, plugin, path)
    return text


def _check_unpinned(stored: Stored, plugin: str, path: str) -> None:
    """Models with no checksums kept some paths as they were typed, and must still open."""
    if stored.has_checksums:
        raise _refusal(stored, plugin, path)
    warn(
        f"the model {stored.folder} reads {path} for {plugin}, and cannot tell whether that has changed. "
        "Make the model again to give it a checksum."
    )


def _refusal(stored: Stored, plugin: str, path: object) -> ComboError:
    return ComboError(
        f"the model {stored.folder} names {path} for {plugin} with no checksum, so it could read any file. "
        "Make the model again."
    )


def _typed(kind: str, spec: Spec) -> Spec:
    """With only the options that were stated. A spec that is wrong has none here, and fails where it is used."""
    with suppress(ComboError):
        options = installed().resolve(kind, spec).options
        return Spec(spec.name, {key: options[key] for key in spec.options})
    return Spec(spec.name)


def _files(kind: str, spec: Spec) -> dict[str, Path]:
    """The options that are paths, and a network's name that is a folder's. A regressor holds its own network."""
    typed = _typed(kind, spec)
    network = typed.options.get("model")
    is_folder = isinstance(network, str) and (network.startswith((".", "/")) or Path(network).is_dir())
    if is_folder and kind != "regressor":
        return {**typed.paths, "model": Path(str(network)).absolute()}
    return typed.paths


def _inner_with_files(value: object) -> tuple[str, Spec] | None:
    """The kind and spec of the plugin that an option's text names, if that one names a file."""
    if not isinstance(value, str) or "=" not in value:
        return None
    with suppress(ComboError):
        spec = Spec.parse(value)
        for kind in KINDS:
            if spec.name in installed().entries[kind] and _written_paths(kind, spec):
                return kind, spec
    return None


def _written_paths(kind: str, spec: Spec) -> list[str]:
    """At any depth, as they were typed."""
    paths = [spec.options[key] for key in _files(kind, spec)]
    for inner in filter(None, map(_inner_with_files, spec.options.values())):
        paths += _written_paths(*inner)
    return paths
