import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from combo.models.align._table import PairTable
from combo.models.lm._words import number_words

ROOT = Path(__file__).parent.parent


def test_all_native_modules_load_together():
    """nanobind knows a C++ class by its name, so two modules must not bind classes of one name."""
    homes = [ROOT / "combo", ROOT / "plugins/combo_plugins", ROOT / "features/combo_features"]
    stems = [file.relative_to(home.parent).with_suffix("") for home in homes for file in home.rglob("_*.cpp")]
    assert len(stems) > 10
    script = "".join(f"import {'.'.join(stem.parts)}\n" for stem in stems)
    done = subprocess.run([sys.executable, "-W", "error", "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@given(st.integers(0, 10_000), st.lists(st.integers(0, 700), max_size=5), st.sampled_from([0, 13, 25]))
def test_the_hash_map_sums_as_a_counter_does(seed, batch_sizes, shift):
    """Thousands of keys make it grow and collide. With a shift, they differ only in their high bits."""
    random, table, expected = np.random.default_rng(seed), PairTable(), Counter()
    for size in batch_sizes:
        cells = random.integers(0, 64, (size, 2), np.int32) << shift
        counts = random.integers(1, 9, size)
        table.add(cells, np.column_stack([counts, -counts]).astype(np.float32))
        for (row, column), count in zip(cells.tolist(), counts.tolist(), strict=True):
            expected[row, column] += count
    cells, values = table.arrays()
    found = sorted(zip(map(tuple, cells.tolist()), values.tolist(), strict=True))
    assert found == sorted((cell, [count, -count]) for cell, count in expected.items())


@given(st.integers(0, 10_000), st.integers(1, 3000))
def test_the_hash_index_numbers_words_by_first_use(seed, size):
    words = [f"{number:x}" for number in np.random.default_rng(seed).integers(0, size, 2 * size)]
    ids = {word: number for number, word in enumerate(dict.fromkeys(words))}
    symbols, _, vocabulary = number_words([" ".join(words)])
    assert (symbols.tolist(), vocabulary) == ([ids[word] for word in words], list(ids))
