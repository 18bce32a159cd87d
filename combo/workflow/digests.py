"""SHA-256 of files and folders, remembered for as long as a file is untouched."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from combo.base.errors import ComboError
from combo.io.changes import Stamp, checksum


def digest_of(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


class Digests:
    def __init__(self, known: dict[str, Any]) -> None:
        self.known = known
        """For a file's real path: its stamp, and its digest."""

    def __call__(self, path: Path) -> str:
        """Names count inside a folder. Hidden files do not."""
        try:
            return self._of(path)
        except OSError as error:
            raise ComboError(f"cannot read {error.filename or path}: {error.strerror}.") from None

    def _of(self, path: Path, around: tuple[str, ...] = ()) -> str:
        name = os.path.realpath(path)
        if not path.is_dir():
            return self._of_file(name)
        inside = (
            () if name in around else [each for each in path.iterdir() if each.is_file() or each.is_dir()]
        )
        return digest_of(
            {each.name: self._of(each, (*around, name)) for each in inside if each.name[0] != "."}
        )

    def _of_file(self, name: str) -> str:
        stamp = Stamp.of(Path(name))
        if (known := self.known.get(name)) and known[:-1] == list(stamp):
            return str(known[-1])
        settled = stamp.settled
        digest = checksum(Path(name))
        if settled:
            self.known[name] = [*stamp, digest]
        return digest
