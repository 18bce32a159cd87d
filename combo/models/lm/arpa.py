"""Writing ARPA files, and the comment that says how their text was tokenised."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import IO

import numpy as np

from combo.base.arrays import Indices, Matrix
from combo.models.lm._arpa import Speller
from combo.models.lm.tokenizer import TOKENIZED, Tokenizer

DATA = b"\\data\\"
_COMMENT = "# combo: "


def write_arpa(
    out: IO[bytes],
    tokenizer: Tokenizer,
    vocabulary: Sequence[str],
    sizes: Sequence[int],
    orders: Iterable[Iterable[tuple[Indices, Matrix]]],
) -> None:
    """Each order is given as blocks of n-grams, with their log probabilities and backoffs."""
    spellings = [word.encode() for word in vocabulary]
    speller = Speller(b"".join(spellings), np.cumsum([0, *map(len, spellings)]))
    del spellings
    if tokenizer != TOKENIZED:  # which is what a file with no comment means
        out.write(f"{_COMMENT}{tokenizer}\n".encode())
    out.write(DATA + b"\n" + b"".join(b"ngram %d=%d\n" % pair for pair in enumerate(sizes, 1)))
    # The helper spells one block while the last is written and the next made.
    with ThreadPoolExecutor(1) as helper:
        for n, blocks in enumerate(orders, 1):
            spelled = helper.submit(str.encode, f"\n\\{n}-grams:\n")
            for ngrams, numbers in blocks:
                last, spelled = spelled, helper.submit(speller.lines, ngrams, numbers)
                out.write(last.result())
            out.write(spelled.result())
    out.write(b"\n\\end\\\n")


def stated_tokenizer(preamble: bytes) -> Tokenizer:
    """From what stands before the counts."""
    _, found, rest = preamble.decode(errors="replace").partition(_COMMENT)
    return Tokenizer.parse(rest.partition("\n")[0]) if found else TOKENIZED
