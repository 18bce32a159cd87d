"""Telling lattice files from text. Only the start of a file is seen, so a reader may still find fault."""

import re
from collections.abc import Sequence
from itertools import pairwise

NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf(?:inity)?|nan))"
_PLF = re.compile(r"""\(\s*\(\s*\(\s*u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")\s*,\s*[-+.\d{]""")
_SLF_SIZE = re.compile(r"(?=(.*\s)?N(ODES)?=\d)(?=(.*\s)?L(INKS)?=\d)\w+=")
_KALDI = re.compile(rf"\d+\s+\d+\s+\S+\s+(\S+\s+{NUMBER},{NUMBER}|{NUMBER},{NUMBER},[\d_]*)")
_ARC = re.compile(rf"(\d+)\s+(\d+)\s+\S+(\s+\S+)?(\s+{NUMBER})?")
_FINAL = re.compile(rf"(\d+)(\s+{NUMBER}(,\S*)?)?")
_PROBABILITY = re.compile(r"[01]|[01]?\.\d+|[\d.]+[eE]-\d+")
_WHOLE_HEAD = 200


def lattice_format(head: Sequence[str], extension: str) -> str | None:
    """A file that is mostly a lattice counts as one, so that its damage is reported and not read as text."""
    lines = [line.strip() for line in head if line.strip()]
    if extension in (".plf", ".slf"):
        return extension[1:]
    if _PLF.match(next((line for line in lines if line != "()"), "")) or set(lines) == {"()"}:
        return "plf"
    fields = [line for line in lines if not line.startswith("#")]
    if fields and re.match(r"\w+=", fields[0]) and any(_SLF_SIZE.match(line[:500]) for line in fields[:30]):
        return "slf"
    short = [line for line in lines if len(line) < 500]
    numbered = [line for line in lines if line[0].isdigit()]
    if 2 * len(numbered) >= len(lines) and any(_KALDI.fullmatch(line[:5000]) for line in numbered):
        return "kaldi"
    arcs = [arc for line in short if (arc := _ARC.fullmatch(line))]
    finals = [final for line in short if (final := _FINAL.fullmatch(line))]
    if arcs and len(arcs) + len(finals) >= 0.8 * len(lines):
        left = {found[1] for found in (*arcs, *finals)}
        if 2 * sum(arc[2] in left for arc in arcs) > len(arcs) or len(arcs) >= _WHOLE_HEAD - 1:
            return "openfst"
    return "cn" if _is_network(lines) else None


def _is_network(lines: list[str]) -> bool:
    """Whether lines are words with probabilities, and not a text that happens to end in a figure."""
    slots = []
    for fields in map(str.split, lines):
        marks = [bool(_PROBABILITY.fullmatch(field)) for field in fields]
        if marks[-1] and len(fields) > 1 and all(map(any, pairwise(marks))):
            slots.append(fields)
    choices = any("*EPS*" in slot or (len(slot) > 3 and "." in slot[-1]) for slot in slots)
    certain = len(slots) > 1 and all(slot[1:] == ["1.0"] for slot in slots)
    return len(slots) >= 0.8 * len(lines) and (choices or certain)
