import bz2
import errno
import gzip
import lzma
import os
import stat

import pytest

from combo.base.errors import ComboError
from combo.io.output import one_line, open_output


def save(path, text="Grüße\n"):
    with open_output(path) as stream:
        stream.write(text)


@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".bz2", bz2), (".xz", lzma)])
def test_compression_is_reproducible(tmp_path, suffix, module):
    save(tmp_path / f"a{suffix}"), save(tmp_path / f"b{suffix}")
    packed = (tmp_path / f"a{suffix}").read_bytes()
    assert module.decompress(packed) == "Grüße\n".encode()
    assert packed == (tmp_path / f"b{suffix}").read_bytes()
    assert suffix != ".gz" or packed[4:8] == bytes(4)


@pytest.mark.parametrize("name", ["out", "out.gz"])
def test_an_interruption_leaves_the_old_file(write, tmp_path, name):
    path = write(name, "old")
    with pytest.raises(KeyboardInterrupt), open_output(path) as stream:
        stream.write("new" * 100_000)
        raise KeyboardInterrupt
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.parametrize("size", [1, 1_000_000])
def test_a_full_disk_leaves_the_old_file(write, tmp_path, monkeypatch, size):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = write("out", "old")
    with monkeypatch.context() as patch, pytest.raises(ComboError, match="out: the disk is full"):
        patch.setattr(os, "write", full)
        save(path, "x" * size)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_bad_paths_fail_on_opening(tmp_path):
    with pytest.raises(ComboError, match=r"absent/out: the folder .*absent does not exist"):
        open_output(tmp_path / "absent" / "out").__enter__()
    with pytest.raises(ComboError, match="it is a folder"):
        open_output(tmp_path).__enter__()


def test_links_and_permissions(write, tmp_path):
    (target := write("target", "old")).chmod(0o640)
    (link := tmp_path / "link").symlink_to(target)
    save(link, "new"), save(tmp_path / "fresh")
    assert (link.is_symlink(), target.read_text(), stat.S_IMODE(target.stat().st_mode)) == (
        True,
        "new",
        0o640,
    )
    assert (tmp_path / "fresh").stat().st_mode == write("usual", "").stat().st_mode


def test_a_named_pipe_is_written_through(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    save(pipe, "through")
    assert (os.read(reader, 99), pipe.is_fifo()) == (b"through", True)
    os.close(reader)


def test_a_forked_worker_does_not_repeat_buffered_text(tmp_path):
    with open_output(tmp_path / "out") as stream:
        stream.write("once")
        if (child := os.fork()) == 0:
            stream.flush()
            os._exit(0)
        os.waitpid(child, 0)
    assert (tmp_path / "out").read_text() == "once"


def test_one_line():
    assert one_line("a\r\n\nb\nc\rd\u2028e") == "a b c\rd\u2028e"
