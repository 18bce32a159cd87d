"""Language models as the engines' searches take them. search.hpp is the native face.

Asking kenlm through Python costs a microsecond, which would be most of a search's time. So an ARPA file is
compiled into a native table, and only what cannot be goes through the memo.
"""

from collections.abc import Callable, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combo.io.folder import MANIFEST
from combo.io.store import read_model
from combo.models.lm._compiling import Compiler
from combo.models.lm.arpa import DATA, stated_tokenizer
from combo.models.lm.base import LanguageModel
from combo.models.lm.class_model import ARPA_FILE, CLASS_MODEL, emissions, read_members
from combo.models.lm.kenlm_file import read_blocks
from combo.models.lm.mixture import MIXTURE
from combo.models.lm.opening import open_lm
from combo.models.lm.tokenizer import TOKENIZED, Tokenizer
from combo.options.shared import AnyPath

_MOST_NGRAMS = 50_000_000
"""Compiling takes three times the memory that kenlm does."""


class SearchModel(NamedTuple):
    """Has a `table` or a `model`."""

    table: NDArray[np.uint8] | None = None
    members: Sequence[tuple[str, str, float]] = ()
    """If the table is over classes: each word, its class, and the log10 that it adds."""
    model: LanguageModel | None = None
    spell: Callable[[str], str] | None = None
    """From the engine's spelling of a word to the model's."""


def open_for_search(path: AnyPath) -> SearchModel:
    """Whatever `open_lm` opens."""
    path = Path(path)
    found = None
    if path.is_file() and path.name != MANIFEST:
        found = compiled(path)
    elif path.exists():
        with read_model(path, MIXTURE, CLASS_MODEL) as stored:
            if stored.manifest["kind"] == CLASS_MODEL and (found := compiled(stored.file(ARPA_FILE))):
                spell = _speller(Tokenizer.parse(stored.manifest["tokenizer"]))
                found = found._replace(members=emissions(read_members(stored)), spell=spell)
    if found:
        return found
    model = open_lm(path)
    return SearchModel(model=model, spell=_speller(model.tokenizer))


def compiled(path: Path) -> SearchModel | None:
    """None unless the file is a regular ARPA model of moderate size."""
    blocks = read_blocks(path)
    compiler = Compiler(_MOST_NGRAMS)
    head = next(blocks, b"")
    try:
        for block in chain([head], blocks):
            compiler.feed(block)
        return SearchModel(compiler.finish(), spell=_speller(stated_tokenizer(head.partition(DATA)[0])))
    except ValueError:
        return None


def _speller(tokenizer: Tokenizer) -> Callable[[str], str] | None:
    return None if tokenizer == TOKENIZED else tokenizer.word
