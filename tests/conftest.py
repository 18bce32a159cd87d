import os
import signal
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from combo.cli import run
from combo.models import neural

ROOT = Path(__file__).parent.parent

# A shell's background job ignores Ctrl-C, and would hand that on to the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_cache(tmp_path_factory, monkeypatch):
    """No test may write to the user's cache of engines' replies."""
    monkeypatch.setenv("COMBO_CACHE", str(tmp_path_factory.mktemp("cache")))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return self.out.split("\n")[:-1]


@pytest.fixture
def combo_cli(capfd, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        capfd.readouterr()
        outcome = Outcome(run([str(argument) for argument in arguments]), *capfd.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return call


@pytest.fixture
def write(tmp_path):
    """Writes bytes, text or a list of lines to a file in the test's folder."""

    def to(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, list):
            content = "".join(f"{line}\n" for line in content)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return to


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def data():
    """The public data sets described in docs/benchmarks.md."""
    folder = Path(os.environ.get("COMBO_DATA", ROOT.parent / "shared" / "data")).resolve()
    if not folder.is_dir():
        pytest.skip("the public data sets are absent; set COMBO_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def missing():
    """Ends a test for want of something that can be installed: a skip, or with COMBO_TEST_ALL a failure."""

    def end(reason):
        if os.environ.get("COMBO_TEST_ALL"):
            pytest.fail(f"COMBO_TEST_ALL is set, but {reason}", pytrace=False)
        pytest.skip(reason)

    return end


@pytest.fixture(scope="session")
def require_networks(missing):
    """Checks for the neural extra, and that each network is in Hugging Face's cache or can be downloaded."""

    def require(*names):
        if not neural.available():
            missing('the neural extra is not installed: pip install ".[neural]"')
        from huggingface_hub import hf_hub_download

        for name in names:
            try:
                hf_hub_download(name, "config.json")
            except OSError as error:
                missing(f"the network {name} cannot be downloaded: {error}")

    return require
