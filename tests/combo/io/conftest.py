import warnings

import pytest

from combo.base.errors import ComboWarning
from combo.io.formats.corpus_reader import read_corpus
from combo.options.reading import ReadOptions


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads a corpus from the test's folder. A warning that the test does not expect is an error."""
    monkeypatch.chdir(tmp_path)

    def call(*systems, source=None, references=(), **options):
        return read_corpus(systems, source, references, ReadOptions(**options))

    with warnings.catch_warnings():
        warnings.simplefilter("error", ComboWarning)
        yield call


@pytest.fixture
def texts():
    """The hypotheses' texts, a list for each segment."""
    return lambda corpus: [[hypothesis.text for hypothesis in segment.hypotheses] for segment in corpus]
