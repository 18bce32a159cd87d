"""An ARPA or kenlm binary file."""

import codecs
import os
import re
import tempfile
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import kenlm
import numpy as np

from combo.base.errors import ComboError, warn
from combo.base.limits import MAX_LM_ORDER
from combo.io.binary import Bytes
from combo.io.encoding import choose_encoding, decode
from combo.io.output import write_errors
from combo.models.lm.arpa import DATA, stated_tokenizer
from combo.models.lm.base import LEAST_SCORE, LanguageModel, Scores

_BINARY = b"mmap lm http://kheafield.com/code"
_RAGGED = re.compile(rb"[ \r]+\n")
_REMEDY = "Give a whole ARPA or kenlm binary file in UTF-8, or make one with combo lm train."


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
                self._model = _load(Path(copy.name), path)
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


def _load(file: Path, name: Path) -> Any:
    config = kenlm.Config()
    config.show_progress = False
    config.arpa_complain = kenlm.ARPALoadComplain.NONE
    try:
        return kenlm.Model(os.fsencode(file), config)
    except (OSError, UnicodeDecodeError) as error:
        if "KENLM_MAX_ORDER" in str(error) or "at least a bigram" in str(error):
            cause = f"kenlm loads only orders 2 to {MAX_LM_ORDER}"
        elif "End of file" in str(error):
            cause = "it is cut short"
        elif place := re.search(r"(\d)-gram at byte", str(error)):
            cause = f"it is damaged among its {place[1]}-grams"
        else:
            cause = "it is damaged"
        raise ComboError(f"{name}: cannot load this language model: {cause}. {_REMEDY}") from error
