"""Writing the page: the assets and the data in one file that can reach nothing else."""

import gzip
import io
import os
from base64 import b64encode
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import sha256
from importlib.metadata import version
from importlib.resources import files
from string import Template
from typing import Any

from combo.base.errors import ComboError
from combo.io.output import open_output
from combo.options.shared import AnyPath
from combo.report.entry import to_json

_SCRIPTS = (
    "dom.js",
    "text.js",
    "weights.js",
    "reasons.js",
    "summary.js",
    "network.js",
    "export.js",
    "decisions.js",
    "review.js",
    "segments.js",
    "main.js",
)


class _Abandoned(Exception):
    pass


def check_report(path: AnyPath | None) -> None:
    """Refuse, before long work starts, a place where the report could not be written."""
    if path is None:
        return
    # Without this, `--report a.txt b.txt` would overwrite an engine's output.
    if not os.fspath(path).lower().endswith((".html", ".htm")):
        raise ComboError(f"the report is a web page, but {path} does not end in .html. Name one that does.")
    with suppress(_Abandoned), open_output(path):
        raise _Abandoned


def write_page(path: AnyPath, sections: Mapping[str, Any], segments: Iterable[bytes]) -> None:
    """Users' text is in the page only as compressed JSON lines, so none of it can be taken for markup."""
    data, digest = io.BytesIO(), sha256()
    with gzip.GzipFile(fileobj=data, mode="wb", compresslevel=6, mtime=0) as lines:
        lines.write(to_json({**sections, "version": version("combo-mt")}) + b"\n")
        for line in segments:
            lines.write(line + b"\n")
            digest.update(line)
    style = _asset("style.css")
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    page = Template(_asset("page.html")).substitute(
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        digest=digest.hexdigest()[:32],
        data=b64encode(data.getvalue()).decode(),
    )
    with open_output(path) as out:
        out.write(page)


def _asset(name: str) -> str:
    return (files("combo.report") / "assets" / name).read_text("utf-8")


def _hash(text: str) -> str:
    return f"sha256-{b64encode(sha256(text.encode()).digest()).decode()}"
