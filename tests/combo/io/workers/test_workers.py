"""One process, forked workers, spawned workers and a Dask cluster must be impossible to tell apart."""

import os
import random
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial
from itertools import count, islice
from pathlib import Path

import dask.config
import psutil
import pytest
import typer.main

import combo
import worker_tasks
from benchmarks.loopback import Loopback
from combo.cli.app import make_app
from combo.io.parallel import map_ordered
from combo.io.workers import dask_client, local
from helpers import noisy_engines

TESTS = str(Path(worker_tasks.__file__).parent)
HASTY = {"distributed.comm.timeouts.connect": "1s"}
linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with Loopback(tmp_path_factory.mktemp("dask"), PYTHONPATH=TESTS) as loopback:
        yield loopback


@pytest.fixture
def dask_cluster(shared):
    shared.grow(2)
    return shared


@pytest.fixture(params=["fork", "spawn", "dask"])
def workers(request, monkeypatch):
    """Inside the test, two jobs mean this kind of workers."""
    monkeypatch.setattr(local, "FORKS", local.FORKS and request.param == "fork")
    with combo.cluster(request.getfixturevalue("dask_cluster").address if request.param == "dask" else None):
        yield request.param


TEST = "test/engines -s test/source.txt"
TUNE = "tune/engines -s tune/source.txt -r tune/reference.txt"
BITEXT = "-s corpus/train.de -t corpus/train.en"
QE = "-s qe/test/source.txt -t qe/test/mt.txt --token-scores qe/test/token-scores.txt"
ENGINE = (
    f"{BITEXT} --first 150 --classes 0 --dev-source tune/source.txt --dev-target tune/reference.txt --nbest 5"
)
WORK = {
    "combining": [
        f"combine {TEST} --format jsonl --report report.html",
        f"combine {TEST} --method confusion --nbest 3",
        f"combine {TEST} --method flexible --format jsonl",
        "rerank nbest/list.nbest --weights nbest/weights.ini --nbest 3",
        "evaluate test/engines -r test/reference.txt --oracle --json",
    ],
    "tuning": [f"tune {TUNE} --method confusion -o model", f"combine {TEST} -m model --nbest 2"],
    "n-grams": [
        "lm train corpus/train.en --order 3 -o en.arpa",
        "lm classes corpus/train.en --classes 10 -o classes",
        "lm index corpus/train.en --shard-words 700 -o index",
        f"features {TEST} --lm en.arpa -f lm:path=classes -f counts:path=index -f counts:path=index,shards=2",
        f"combine {TEST} --method confusion -f counts:path=index --nbest 3",
    ],
    "alignment": [
        f"align train {BITEXT} -o aligner",
        f"align apply {BITEXT} -m aligner",
        f"features {TEST} -f lexicon:model=aligner -f alignment:model=aligner",
        f"qe filter {BITEXT} --dropped dropped.tsv",
    ],
    "estimation": [
        "qe train -i qe/train.tsv --first 60 --regressor linear -o estimator",
        f"qe predict -m estimator {QE} --format jsonl",
    ],
    "engines": [
        f"train phrase {ENGINE} --rounds 2 -o phrase",
        "translate -m phrase test/source.txt --nbest 3",
        f"train hiero {ENGINE} --rounds 0 -o hiero",
        "translate -m hiero test/source.txt --nbest 3",
    ],
}
SMALL = {
    "combo.io.parallel.BATCH_HYPOTHESES": 40,
    "combo.flow.tuning.lists._BATCH": 7,
    "combo.models.lm.counting._LARGEST_SHARD": 5000,
    "combo.smt.aligned.SHARD_TOKENS": 1000,
    "combo.smt.decoding._BATCH": 6,
}


@pytest.mark.parametrize("kind", WORK)
def test_every_kind_of_workers_gives_the_same_bytes(
    kind, dask_cluster, combo_cli, examples, tmp_path, monkeypatch
):
    for name, size in SMALL.items():
        monkeypatch.setattr(name, size)
    if kind == "alignment":  # Elsewhere a worker may itself cut these shards, and would not see the change.
        monkeypatch.setattr("combo.models.align.text.SHARD_CHARACTERS", 12_000)
    used = []
    for kind_of_workers in (local.Forked, local.Spawned, dask_client.Cluster):

        def replies(self, task, items, own=kind_of_workers.replies):
            used.extend([type(self)] * (task is not bool))
            return own(self, task, items)

        monkeypatch.setattr(kind_of_workers, "replies", replies)

    def run(name, *options):
        folder = tmp_path / name
        folder.mkdir()
        for each in examples.iterdir():
            (folder / each.name).symlink_to(each)
        monkeypatch.chdir(folder)
        used.clear()
        found = {command: combo_cli(*command.split(), *options) for command in WORK[kind]}
        made = (
            path for path in Path().rglob("*") if not (examples / path.parts[0]).exists() and path.is_file()
        )
        return {**found, **{path: path.read_bytes() for path in made}}

    alone = run("alone", "-j", 1)
    assert not used
    assert run("two", "-j", 2) == alone
    assert used
    assert run("dask", "--cluster", dask_cluster.address) == alone
    assert set(used) == {dask_client.Cluster} and len(used) >= len(WORK[kind])
    monkeypatch.setattr(local, "FORKS", False)
    assert run("spawned", "-j", 2) == alone
    assert set(used) == {local.Spawned}


def test_every_command_with_jobs_takes_a_cluster():
    def options(command):
        yield {flag for parameter in command.params for flag in parameter.opts}
        for inner in getattr(command, "commands", {}).values():
            yield from options(inner)

    offered = [("-j" in flags, "--cluster" in flags) for flags in options(typer.main.get_command(make_app()))]
    assert set(offered) == {(True, True), (False, False)}


def test_warnings_and_errors_reach_the_caller_in_order(workers):
    results = map_ordered(worker_tasks.moody, ["a", "doubt", "b", "fault", "c"], 2)
    with pytest.warns(combo.ComboWarning, match="^a doubt.$"):
        assert list(islice(results, 3)) == ["a", "doubt", "b"]
    with pytest.raises(combo.ComboError, match=r"^a fault\.$"):
        next(results)
    with pytest.raises(RuntimeError, match=r"(?s)in moody.*ZeroDivisionError"):
        list(map_ordered(worker_tasks.moody, ["a", "bug"], 2))


def test_a_task_is_unpacked_once_in_each_worker(workers):
    seen = set(map_ordered(worker_tasks.Loading(), range(60), 2))
    assert len(seen) == len({process for process, _ in seen} - {os.getpid()}) == 2


def test_work_in_flight_is_bounded(workers):
    endless = count()
    results = map_ordered(abs, endless, 2)
    assert list(islice(results, 1000)) == list(range(1000))
    assert next(endless) <= 1000 + (9 * 32 if workers == "dask" else 10)
    results.close()


def test_relative_paths_and_tasks_that_cannot_travel(dask_cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("here").write_text("found")
    with combo.cluster(dask_cluster.address):
        assert list(map_ordered(partial(worker_tasks.read, Path("here")), [0], 1)) == ["found"]
        with pytest.raises(combo.ComboError, match="cannot be sent to a worker"):
            list(map_ordered(lambda item: item, [0], 1))
        unfinished = map_ordered(abs, count(), 1)
        next(unfinished)
    with pytest.raises(combo.ComboError, match="inside `with combo"):
        list(unfinished)


@linux
def test_a_file_that_a_worker_lacks_is_named(dask_cluster, combo_cli, examples):
    combo_cli("lm", "train", examples / "corpus/train.en", "--order", 2, "-o", "en.arpa", "-j", 1)
    private = "/proc/self/cwd/en.arpa"  # which is another place for each process
    command = ("combine", examples / "test/engines", "--lm", private, "--cluster", dask_cluster.address)
    assert f"cannot find {private}. Put it on storage that all share" in combo_cli(*command, status=1).err
    Path(f"/proc/{dask_cluster.workers[0].pid}/cwd/en.arpa").write_text("an older one")
    assert f"has another version of {private}" in combo_cli(*command, status=1).err


def test_another_version_of_combo_is_refused(dask_cluster, combo_cli, examples, monkeypatch):
    monkeypatch.setattr(dask_client, "VERSION", "99.0")
    error = combo_cli("combine", examples / "test/engines", "--cluster", dask_cluster.address, status=1).err
    assert error.startswith("error: the worker tcp://127.0.0.1:") and "Install Combo 99.0 there" in error


def test_without_dask_the_install_command_is_given(combo_cli, examples, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    error = combo_cli("combine", examples / "test/engines", "--cluster", "127.0.0.1:1", status=1).err
    assert "pip install 'combo-mt[cluster]'" in error


@pytest.mark.parametrize(
    "address", ["127.0.0.1:{}", "tls://127.0.0.1:{}", "nonsense://127.0.0.1:{}", "127.0.0.1:{}x", " "]
)
def test_a_scheduler_that_is_not_there(address, combo_cli, examples):
    with socket.socket() as deaf, dask.config.set(HASTY):
        deaf.bind(("127.0.0.1", 0))
        address = address.format(deaf.getsockname()[1])
        error = combo_cli("combine", examples / "test/engines", "--cluster", address, status=1).err
    assert error.startswith("error: ") and address in error and error.count("\n") == 1


def test_no_workers_then_one_with_threads_then_no_scheduler(tmp_path):
    with Loopback(tmp_path, PYTHONPATH=TESTS) as loopback:
        address = loopback.address
        with (
            dask.config.set(HASTY),
            pytest.raises(combo.ComboError, match="has had no workers"),
            combo.cluster(address),
        ):
            pass
        loopback.grow(1, threads=3)
        with pytest.warns(combo.ComboWarning, match="has 3 threads"), combo.cluster(address):
            assert set(map_ordered(worker_tasks.company, range(4), 1)) == {1}
            results = map_ordered(abs, count(), 1)
            next(results)
            loopback.scheduler.kill()
            with pytest.raises(combo.ComboError, match="lost the connection to the scheduler"):
                list(results)


@contextmanager
def under_way(folder, *arguments):
    """A command that has begun to write its output."""
    with subprocess.Popen([sys.executable, "-m", "combo", *map(str, arguments)], cwd=folder) as client:
        try:
            before = set(folder.glob(".*.tmp"))
            while not any(file.stat().st_size for file in set(folder.glob(".*.tmp")) - before):
                assert client.poll() is None
                time.sleep(0.01)
            yield client
        finally:
            client.kill()


@linux
def test_shards_stay_apart_and_a_killed_client_or_worker_changes_nothing(
    dask_cluster, combo_cli, write, tmp_path
):
    systems, references = noisy_engines(1500)
    for name, texts in systems.items():
        write(f"engines/{name}", texts)
    combo_cli("lm", "index", write("text", references), "--shard-words", 4000, "-o", "index", "-j", 1)
    command = ("features", "engines", "-f", "counts:path=index", "-f", "agreement", "--format", "jsonl")
    expected = combo_cli(*command, "-j", 1).out
    command += ("--cluster", dask_cluster.address, "-o", write("out", "the old output"))

    with under_way(tmp_path, *command) as client:
        client.kill()
    assert (tmp_path / "out").read_text() == "the old output"

    mapped = [
        {Path(each.path).name[0] for each in maps if each.path.startswith(str(tmp_path / "index"))}
        for maps in (psutil.Process(worker.pid).memory_maps() for worker in dask_cluster.workers)
    ]
    assert sorted(map(sorted, mapped)) == [["0", "2"], ["1", "3"]]

    with under_way(tmp_path, *command) as client:
        dask_cluster.workers[0].kill()
        dask_cluster.workers[0].wait()
        assert (tmp_path / "out").read_text() == "the old output"
        assert client.wait(60) == 0
    assert (tmp_path / "out").read_text() == expected


def test_the_item_that_a_worker_died_on_is_run_again(dask_cluster, tmp_path):
    with combo.cluster(dask_cluster.address):
        results = list(map_ordered(partial(worker_tasks.die_once, tmp_path / "died"), range(100), 1))
    assert results == [item * item for item in range(100)]
    died = int((tmp_path / "died").read_text())
    assert next(worker for worker in dask_cluster.workers if worker.pid == died).wait() < 0


def test_shards_move_only_from_a_lost_worker():
    homes = dask_client.rehoused([], ["a", "b", "c"])
    assert dask_client.rehoused(homes, ["a", "b", "c", "d"]) == ["a", "b", "c"]
    assert dask_client.rehoused(homes, ["a", "c", "d"]) == ["a", "d", "c"]
    assert dask_client.rehoused(homes, ["c"]) == ["c", "c", "c"]


@pytest.mark.parametrize("forks", [local.FORKS, False])
def test_a_long_stream_of_items_larger_and_smaller_than_a_pipe_comes_back_whole(forks, monkeypatch):
    monkeypatch.setattr(local, "FORKS", forks)
    sizes = random.Random(1).choices([1, 50_000, 200_000, 400_000, 3_000_000], k=200)

    def items():
        return (bytes([place]) * size for place, size in enumerate(sizes))

    found = map_ordered(worker_tasks.moody, items(), 2)
    assert all(one == other for one, other in zip(found, items(), strict=True))


def test_a_default_timeout_for_sockets_does_not_reach_the_pipes():
    items, before = [bytes(3_000_000)] * 4, socket.getdefaulttimeout()
    socket.setdefaulttimeout(30)
    try:
        assert list(map_ordered(worker_tasks.moody, iter(items), 2)) == items
    finally:
        socket.setdefaulttimeout(before)
