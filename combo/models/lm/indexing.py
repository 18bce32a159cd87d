"""Making the index of a corpus."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from combo.base.arrays import Indices
from combo.base.errors import ComboError
from combo.base.limits import MAX_LM_SHARDS
from combo.base.ngrams import Numbered
from combo.base.progress import track
from combo.io.parallel import map_ordered
from combo.io.store import write_model
from combo.models.lm._suffixes import sort_suffixes
from combo.models.lm.index import INDEX, VOCABULARY_FILE, array_file
from combo.models.lm.text import Faults, Piece, Text, no_words, pieces
from combo.models.lm.tokenizer import RAW, Tokenizer
from combo.options.shared import AnyPath

_PIECE_CHARACTERS = 1 << 19
_LARGEST_SHARD = 1_000_000_000


class ShardSize(NamedTuple):
    file: str
    sentences: int
    words: int


def build_index(
    text: Text,
    output: AnyPath,
    tokenizer: Tokenizer = RAW,
    shard_words: int = 20_000_000,
    jobs: int | None = None,
) -> list[ShardSize]:
    """A shard ends with its file, or with the sentence that brings it to `shard_words`."""
    if not 1 <= shard_words <= _LARGEST_SHARD:
        raise ComboError(f"--shard-words must be from 1 to {_LARGEST_SHARD:,}, not {shard_words:,}.")
    with write_model(output, INDEX) as draft:
        writer = _ShardWriter(draft.folder, shard_words)
        faults = Faults()
        numbering = partial(_number, tokenizer)
        for file, numbered, found in map_ordered(numbering, pieces(text, _PIECE_CHARACTERS), jobs):
            if file is not None:
                writer.begin(file)
            writer.add(numbered)
            faults.merge(found)
        writer.flush()
        faults.report()
        if not writer.sizes:
            raise no_words(text)
        shards = range(len(writer.sizes))
        sorting = map_ordered(partial(_sort_shard, draft.folder), shards, jobs)
        for _ in track(sorting, "sorting shards", len(shards)):
            pass
        (draft.folder / VOCABULARY_FILE).write_bytes("".join(f"{w}\n" for w in writer.numbers).encode())
        draft.manifest.update(tokenizer=str(tokenizer), shards=[size._asdict() for size in writer.sizes])
    return writer.sizes


def _number(tokenizer: Tokenizer, piece: Piece) -> tuple[str | None, Numbered, Faults]:
    """First comes the name of the file, if the piece begins one."""
    return Path(piece.name).name if piece.first_line == 1 else None, *piece.numbered(tokenizer)


class _ShardWriter:
    def __init__(self, folder: Path, shard_words: int) -> None:
        self._folder, self._shard_words = folder, shard_words
        self._parts: list[Indices] = []
        self._file, self._words = "", 0
        self.numbers: dict[str, int] = {}
        self.sizes: list[ShardSize] = []

    def begin(self, file: str) -> None:
        self.flush()
        self._file = file

    def add(self, text: Numbered) -> None:
        numbers = self.numbers
        ids = np.array([numbers.setdefault(word, len(numbers) + 1) for word in text.vocabulary], np.uint32)
        offsets = text.offsets
        ended = np.insert(ids[text.symbols], offsets[1:], 0)
        start, last = 0, len(offsets) - 1
        while start < last:
            stop = min(int(np.searchsorted(offsets, offsets[start] + self._shard_words - self._words)), last)
            self._parts.append(ended[offsets[start] + start : offsets[stop] + stop])
            self._words += int(offsets[stop] - offsets[start])
            if self._words >= self._shard_words:
                self.flush()
            start = stop

    def flush(self) -> None:
        if self._parts:
            if len(self.sizes) == MAX_LM_SHARDS:
                raise ComboError(
                    f"the index would be past the limit of {MAX_LM_SHARDS} shards. "
                    "Raise --shard-words, or join small files."
                )
            text = np.concatenate(self._parts)
            np.save(self._folder / array_file(len(self.sizes), "text"), text)
            self.sizes.append(ShardSize(self._file, len(text) - self._words, self._words))
            self._parts, self._words = [], 0


def _sort_shard(folder: Path, shard: int) -> None:
    text = np.load(folder / array_file(shard, "text"))
    np.save(folder / array_file(shard, "suffixes"), sort_suffixes(text))
    np.save(folder / array_file(shard, "starts"), np.cumsum([0, 0, *np.bincount(text)[1:]], dtype=np.int64))
