"""An ARPA or kenlm binary file."""

import codecs
import os
import re
import tempfile
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, takewhile
from pathlib import Path
from typing import Any

import kenlm
import numpy as np

from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_LM_ORDER
from combo.base.tables import printable
from combo.io.binary import Bytes
from combo.io.encoding import choose_encoding, decode
from combo.io.output import write_errors
from combo.models.lm.arpa import DATA, stated_tokenizer
from combo.models.lm.base import LEAST_SCORE, LanguageModel, Scores
from combo.models.lm.interruptible import read_interruptibly

_BINARY = b"mmap lm http://kheafield.com/code"
_RAGGED = re.compile(rb"[ \r]+\n")
_REMEDY = "Give a whole ARPA or kenlm binary file in UTF-8, or make one with combo lm train."
_FAULTS = {
    "KENLM_MAX_ORDER|at least a bigram": f"kenlm loads only orders 2 to {MAX_LM_ORDER}. {_REMEDY}",
    "End of file": f"it is cut short. {_REMEDY}",
    r"Positive log probability (\S+)": r"it has the positive log probability \1, which is a bug of IRSTLM. "
    "Write 0 in its place, or make a binary file with kenlm's build_binary -i, which does that.",
    "Expected tab": "kenlm expected a tab. Put tabs, not spaces, between the probability, the words and the backoff.",
    r"context of every (\d+-gram) should appear as a (\d+-gram)": r"the context of every \1 should appear as a \2, "
    "and this one's does not. Add it, or prune the model in a way that keeps contexts.",
}
"""What kenlm reports, and what to tell the user."""


class KenlmFile(LanguageModel):
    def __init__(self, path: Path) -> None:
        blocks = read_blocks(path)
        head = next(blocks, b"")
        binary = head.startswith(_BINARY)
        preamble, found, rest = (b"", b"", head) if binary else head.partition(DATA)
        if not (binary or found):
            raise ComboError(f"{path} is not a language model: it has no \\data\\ line. {_REMEDY}")
        if not binary:
            _warn_if_not_utf8(path, rest)
        self.tokenizer = stated_tokenizer(preamble)
        if _is_plain(path, head, preamble) and (binary or not _RAGGED.search(head)):
            self._model = _load(path, path)
        else:  # Whether kenlm can unpack a file depends on how it was built, and it is strict about the rest.
            blocks = chain([found + rest], blocks)
            with tempfile.NamedTemporaryFile(prefix="combo-") as copy:
                with write_errors(copy.name):
                    copy.writelines(blocks if binary else _trimmed(blocks))
                    copy.flush()
                self._model = _load(Path(copy.name), path, preamble.count(b"\n"))
        self.order = self._model.order

    def __contains__(self, word: str) -> bool:
        return word in self._model

    def scores(self, sentences: Sequence[Sequence[str]]) -> Scores:
        entries = chain.from_iterable(map(self._model.full_scores, map(" ".join, sentences)))
        log10, orders, unknown = np.array(list(chain.from_iterable(entries)), float).reshape(-1, 3).T
        sizes = np.array([len(words) + 1 for words in sentences], np.int64)
        return Scores(np.maximum(log10, LEAST_SCORE), orders, unknown > 0, sizes)

    def start(self, sentence: bool = True) -> Hashable:
        state = kenlm.State()
        (self._model.BeginSentenceWrite if sentence else self._model.NullContextWrite)(state)
        return state

    def step(self, state: Hashable, word: str) -> tuple[float, Hashable, int]:
        after = kenlm.State()
        found = self._model.BaseFullScore(state, word, after)
        return max(found.log_prob, LEAST_SCORE), after, found.ngram_length


def read_blocks(path: Path) -> Iterator[bytes]:
    """Narrow text stays as it is: models of web text often hold a few words that are not valid UTF-8."""
    data = Bytes(path)
    if next(iter(data), b"").startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return map(str.encode, decode(data, choose_encoding(data, None)))
    return iter(data)


def _trimmed(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Without spaces and carriage returns at the ends of lines."""
    rest = b""
    for block in blocks:
        lines, end, rest = (rest + block).rpartition(b"\n")
        lines += end
        yield _RAGGED.sub(b"\n", lines) if b"\r" in lines or b" \n" in lines else lines
    yield rest


def _warn_if_not_utf8(path: Path, start: bytes) -> None:
    accented = [line for line in start.split(b"\n")[:-1] if not line.isascii()]
    if 2 * sum("\ufffd" in line.decode(errors="replace") for line in accented) > len(accented):
        warn(f"{path} is not in UTF-8, so its words with accents will never match. Convert it with iconv.")


def _is_plain(path: Path, head: bytes, preamble: bytes) -> bool:
    """Whether the file is uncompressed, with only comments before its counts."""
    with path.open("rb") as file:
        packed = file.read(len(head)) != head
    return not packed and all(line.startswith(b"#") for line in preamble.splitlines() if line.strip())


def _load(file: Path, name: Path, skipped: int = 0) -> Any:
    """`file` may be a copy of `name` that lacks its first lines, as many as are `skipped`."""
    config = kenlm.Config()
    config.show_progress = False
    config.arpa_complain = kenlm.ARPALoadComplain.NONE
    try:
        return read_interruptibly(lambda each: kenlm.Model(os.fsencode(each), config), file)
    except (OSError, UnicodeDecodeError) as error:
        report = str(error)
        place = re.search(r"[Bb]yte:? (\d+)", report)
        line = f", line {skipped + _line_at(file, int(place[1])):,}" if place else ""
        raise ComboError(f"{name}{line}: cannot load this language model: {_explained(report)}") from error


def _line_at(file: Path, offset: int) -> int:
    """The line of the last byte that kenlm took."""
    with file.open("rb") as stream:
        ends = accumulate(map(len, stream))
        return 1 + sum(1 for _ in takewhile(lambda end: end < offset, ends))


def _explained(report: str) -> str:
    """The cause in kenlm's report, without its C++, and a remedy."""
    for pattern, explanation in _FAULTS.items():
        if found := re.search(pattern, report):
            return found.expand(explanation)
    order = re.search(r"(\d)-gram at byte", report)
    cause = f"it is damaged among its {order[1]}-grams" if order else "it is damaged"
    if said := re.search(
        r" threw \w+(?: because `.*?')?\. (.+?)(?: in the \d-gram| Byte: |\)$)", report, re.S
    ):
        cause += f" (kenlm: {printable(said[1].strip(' .')[:200])})"
    return f"{cause}. {_REMEDY}"
