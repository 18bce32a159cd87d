"""A signal's handler runs inside long native work, and a closed terminal leaves nothing behind."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import kenlm
import numpy as np
import pytest

from combo.base.ngrams import NgramTable
from combo.models.lm import interruptible
from combo.models.lm._exchange import Exchange
from helpers import noisy_engines

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs terminals, timers and /proc")
LM = Path(__file__).parent / "combo/models/lm/frozen"


@contextmanager
def on_timer(handler):
    before = signal.signal(signal.SIGVTALRM, handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.001, 0.001)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def pairwise_scores():
    symbols = np.random.default_rng(0).integers(0, 50, 40_000, np.int32)
    table, rows = NgramTable.of_symbols(symbols, np.arange(0, 40_001, 40), 4), np.arange(1000)
    return lambda: table.bleu(rows, rows)


def word_classes():
    bigrams = np.random.default_rng(0).integers(1, 3000, (100_000, 3), np.uint32)
    exchange = Exchange(bigrams, np.arange(3000, dtype=np.uint32) % 1000, 1000)
    return lambda: exchange.improve(np.arange(3000))


@pytest.mark.parametrize("prepare", [pairwise_scores, word_classes])
def test_handlers_run_during_one_native_call(prepare):
    """Otherwise all the signals of the call would come to one run of the handler, at its end."""
    work, runs = prepare(), []
    with on_timer(lambda *_: runs.append(1)):
        work()
    assert len(runs) > 3


@pytest.mark.parametrize("name", ["banks.arpa", "small.binary"])
def test_kenlm_reads_the_same_through_the_pipe(name, monkeypatch):
    monkeypatch.setattr(interruptible, "LEAST_BYTES", 0)
    model = interruptible.read_interruptibly(kenlm.Model, LM / name)
    assert model.score("the bank") == kenlm.Model(str(LM / name)).score("the bank")


def test_a_signal_cuts_the_pipe_short_and_the_file_is_read_again(write):
    path, sizes = write("large", bytes(interruptible.LEAST_BYTES)), []

    def read(name):
        signal.raise_signal(signal.SIGVTALRM)
        sizes.append(len(Path(name).read_bytes()))
        if sizes[-1] < interruptible.LEAST_BYTES:
            raise OSError("cut short")

    with on_timer(lambda *_: None):
        interruptible.read_interruptibly(read, path)
    assert sizes[0] < sizes[1] == interruptible.LEAST_BYTES


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("nohup", [False, True])
def test_a_closed_terminal(write, tmp_path, jobs, nohup):
    for name, lines in noisy_engines(100)[0].items():
        write(f"engines/{name}", lines * 50)
    old = write("out/best.txt", ["old"])
    ours, theirs = os.openpty()
    start = (
        "import os, sys; os.close(os.open(os.ttyname(2), os.O_RDWR)); os.execvp(sys.argv[1], sys.argv[1:])"
    )
    combine = [sys.executable, "-m", "combo", "combine", tmp_path / "engines", "-j", jobs, "-o", old]
    command = [sys.executable, "-c", start, *(["nohup"] if nohup else []), *combine]
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=theirs, start_new_session=True
    ) as process:
        os.close(theirs)
        while not list(old.parent.glob(".*")):
            assert process.poll() is None
            time.sleep(0.01)
        os.close(ours)
    assert process.returncode == (0 if nohup else 129)
    assert [len(path.read_text().splitlines()) for path in old.parent.iterdir()] == [5000 if nohup else 1]
