import re

import pytest

import combo
from helpers import noisy_engines


@pytest.fixture
def engines(write):
    systems, references = noisy_engines(160)
    write("reference", references)
    return [write(name, lines) for name, lines in systems.items()]


def test_a_report_changes_no_result_and_is_the_same_for_any_workers(combo_cli, engines, tmp_path):
    arguments = ["combine", *engines, "--format", "jsonl", "--nbest", 2]
    plain = combo_cli(*arguments, "-j", 1).out
    for jobs in (1, 2):
        assert combo_cli(*arguments, "-j", jobs, "--report", f"{jobs}.html").out == plain
    page = (tmp_path / "1.html").read_text("utf-8")
    assert page == (tmp_path / "2.html").read_text("utf-8")
    policy = re.search('Content-Security-Policy" content="([^"]*)', page)[1]
    assert policy.startswith("default-src 'none';")
    assert not re.search(r"unsafe|\*|https?:", policy)


def test_a_report_changes_no_model(combo_cli, engines, tmp_path):
    arguments = ["tune", *engines, "-r", "reference", "--first", 20, "--method", "select", "-j", 1]
    assert combo_cli(*arguments, "-o", "a").out == combo_cli(*arguments, "-o", "b", "--report", "r.html").out
    assert (tmp_path / "a/model.json").read_bytes() == (tmp_path / "b/model.json").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["combine", "--report", "e0"], "e0 does not end in .html"),
        (["combine", "--report", "absent/r.html"], "the folder absent does not exist"),
        (["evaluate", "--report", "absent/r.html"], "the folder absent does not exist"),
        (["tune", "--report", "absent/r.html", "-o", "m"], "the folder absent does not exist"),
        (["tune", "--report", "m/r.html", "-o", "m"], "--report lies inside it. Put that beside it"),
    ],
)
def test_a_bad_place_is_refused_before_the_work(combo_cli, engines, tmp_path, arguments, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = combo_cli(*arguments, *engines[1:], "-r", "reference", status=1)
    assert (outcome.out, message in outcome.err) == ("", True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_unfinished_run_leaves_the_old_report(write, tmp_path):
    old = write("report.html", "old")
    translations = combo.stream(noisy_engines(10)[0], report=old)
    next(translations)
    translations.close()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
