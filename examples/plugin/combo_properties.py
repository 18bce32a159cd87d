import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TextIO

from combo import ComboError, Hypothesis, Register, Segment, hookimpl


@dataclass(frozen=True)
class Properties:
    """Java's .properties, with one key=value on each line.

    Comments are dropped, and escapes are kept as written. A key holds no space, `:`, `=` or backslash.
    Only `=` ends a key, no line is continued, and spaces that start a value are lost.
    """

    extensions = (".properties",)
    holds = ("ids",)

    def read(self, lines: Iterator[str]) -> Iterator[Segment]:
        for line in lines:
            if not line.strip() or line.lstrip().startswith(("#", "!")):
                continue
            if not (entry := re.fullmatch(r"\s*([^\s:=\\]+)\s*=[ \t\f]*((?:[^\\]|\\.)*)", line)):
                raise ComboError("this is not key=value. Write each entry so, on one line.")
            yield Segment([Hypothesis(entry[2])], id=entry[1])

    def write(self, segments: Iterator[Segment], out: TextIO) -> None:
        for segment in segments:
            key, text = segment.id or str(segment.index), segment.texts[0]
            if re.search(r"^[#!]|[\s:=\\]", key) or text.replace("\\\\", "").endswith("\\"):
                raise ComboError(f"{key!r} cannot be written as key=value. Choose another format.")
            out.write(f"{key}={text}\n")


@hookimpl
def register_formats(register: Register) -> None:
    register("properties", Properties)
