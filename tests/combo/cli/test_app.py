import pytest
from typer.main import get_command

from combo.base import progress
from combo.cli.app import make_app


def commands(command, words=()):
    yield words, hasattr(command, "commands")
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, (*words, name))


def test_every_help_has_an_example_and_every_command_can_be_quiet(combo_cli):
    for words, is_group in commands(get_command(make_app())):
        shown = " ".join(combo_cli(*words, "--help").out.split())
        assert " ".join(["combo", *words]) in shown.partition("Example")[2], words
        assert is_group or "--quiet" in shown, words
        assert "..." not in shown.partition("Commands:")[2], words


def test_an_example_stays_on_one_line(combo_cli):
    (example,) = [line for line in combo_cli("grammar", "coarsen", "--help").lines if "Example" in line]
    assert example.endswith("--dev-target dev.en -o de-en-50")


@pytest.mark.parametrize(("before", "after"), [(["-q"], []), ([], ["--quiet"])])
def test_quiet_leaves_results_and_errors(combo_cli, examples, monkeypatch, before, after):
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0)
    alpha = examples / "test/engines/alpha.txt"
    loud = combo_cli("combine", alpha, alpha)
    assert "warning:" in loud.err
    assert "combining: 16 of 16" in loud.err
    assert combo_cli(*before, "combine", alpha, alpha, *after) == (0, loud.out, "")
    assert combo_cli(*before, "lm", "train", alpha, "-o", "alpha.arpa", *after).err == ""
    assert combo_cli(*before, "combine", "absent.txt", *after, status=1).err.startswith("error: ")
    assert "--nbest" in combo_cli(*before, "combine", alpha, *after, "--nbest", "x", status=2).err


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("combo ev", "evaluate"), ("combo lm tr", "train"), ("combo tune --rep", "--report")],
)
def test_completion(combo_cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_COMBO_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", typed)
    monkeypatch.setenv("COMP_CWORD", str(typed.count(" ")))
    assert combo_cli().lines == [offered]
