"""Where IRSTLM reads an ARPA file otherwise than kenlm does."""

import math
import re
import tempfile
from itertools import chain
from pathlib import Path

from combo.errors import ComboError
from combo.formats.output import write_errors
from combo.lm.kenlm_file import read_blocks
from combo.lm.search import SearchModel, open_for_search

DICTIONARY = 10**7
"""The probability of <unk> is shared among this many words, less those that the model knows."""

_WORDS = re.compile(rb"^(ngram\s+1\s*=\s*)(\d+)", re.MULTILINE)
_UNKNOWN = re.compile(rb"^(-?[0-9]+\.?[0-9]*)\s+<unk>.*\n", re.MULTILINE)


def open_irstlm(path: Path, penalty: float) -> SearchModel:
    """The model need not list </s>, which is then an unknown word, and pays their `penalty` (a natural log)."""
    blocks, head = read_blocks(path), bytearray()
    for block in blocks:
        head += block
        if b"\\2-grams:" in head[-len(block) - 9 :]:
            break
    unknown = _UNKNOWN.search(head)
    if b"</s>" in head or not unknown:
        return open_for_search(path)
    head[unknown.end() : unknown.end()] = b"%f\t</s>\n" % (float(unknown[1]) + penalty / math.log(10))
    with tempfile.NamedTemporaryFile(prefix="combo-") as copy:
        with write_errors(copy.name):
            copy.writelines(chain([_WORDS.sub(lambda n: b"%s%d" % (n[1], int(n[2]) + 1), head, 1)], blocks))
            copy.flush()
        try:
            return open_for_search(copy.name)
        except ComboError as error:
            raise ComboError(str(error).replace(copy.name, str(path))) from None
