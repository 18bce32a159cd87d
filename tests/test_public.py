"""What was released stays as it was. Only additions pass."""

import dataclasses
import inspect
import os
import subprocess
import sys
from pathlib import Path

import pytest
import tomllib

import combo
from public_surface import commands, facts, plugins, public_names

FROZEN = Path(__file__).parent / "frozen"
PLUGIN = FROZEN / "plugin-0e73677"


def test_every_fact_of_the_release_holds():
    released = (FROZEN / "public-0e73677.txt").read_text("utf-8").splitlines()
    offered = set(facts())
    lost = [fact for fact in released if fact not in offered]
    subjects = {fact.partition(": ")[0] for fact in lost}
    instead = sorted(fact for fact in offered - set(released) if fact.partition(": ")[0] in subjects)
    assert not lost, "\n".join(["No longer true:", *lost, "Now:", *instead])


def names():
    for name, command in commands():
        yield name, [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
    for name, value in public_names():
        has_arguments = inspect.isfunction(value) or dataclasses.is_dataclass(value)
        arguments = list(inspect.signature(value).parameters.values()) if has_arguments else []
        placed = [f"{n}:{each.name}" for n, each in enumerate(arguments) if each.kind != each.KEYWORD_ONLY]
        yield name, [*placed, *(each.name for each in arguments)]
    for name, plugin in plugins():
        yield name, [field.name for field in dataclasses.fields(plugin) if field.init]


def test_every_listed_name_is_offered():
    offered = dict(names())
    for line in (FROZEN / "public.txt").read_text("utf-8").splitlines():
        name, _, parts = line.partition("\t")
        assert set(parts.split()) <= set(offered[name]), name


def test_errors_and_warnings_keep_their_bases():
    assert issubclass(combo.ComboError, ValueError)
    assert issubclass(combo.ComboWarning, UserWarning)


@pytest.fixture
def with_plugin(write, tmp_path):
    """Runs the command where the release's example package is installed, with the entry points that it declares."""
    project = tomllib.loads((PLUGIN / "pyproject.toml").read_text("utf-8"))["project"]
    points = [f"{name} = {module}" for name, module in project["entry-points"]["combo"].items()]
    write("site/combo_glossary-1.0.dist-info/METADATA", [f"Name: {project['name']}", "Version: 1.0"])
    write("site/combo_glossary-1.0.dist-info/entry_points.txt", ["[combo]", *points])
    write("site/combo_glossary.py", (PLUGIN / "combo_glossary.py").read_bytes())
    write("source.txt", ["Die Stadt baut neue Wohnungen."])
    write("a.txt", ["The city is building new flats."])
    write("b.txt", ["The city is building new flats."])
    write("c.txt", ["The town builds apartments."])

    def call(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", "combo", *map(str, arguments)],
            env={**os.environ, "PYTHONPATH": str(tmp_path / "site")},
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return call


COMBINE = ("combine", "a.txt", "b.txt", "c.txt", "-s", "source.txt")
GLOSSARY = ("-f", f"glossary:path={PLUGIN / 'terms.tsv'}")


def test_the_released_plugins_load(with_plugin):
    assert with_plugin("plugins").count("combo-glossary") == 5
    assert with_plugin(*COMBINE) == "The city is building new flats.\n"


@pytest.mark.parametrize(
    ("options", "chosen"),
    [
        (GLOSSARY, "The town builds apartments."),
        (
            (*GLOSSARY, "--decoder", "replace:old=flats,new=apartments"),
            "The city is building new apartments.",
        ),
        (("--selector", "fitting:width=27"), "The town builds apartments."),
    ],
    ids=["feature", "decoder", "selector"],
)
def test_a_released_plugin_changes_the_choice(with_plugin, options, chosen):
    assert with_plugin(*COMBINE, *options) == f"{chosen}\n"


def test_the_released_aligner_serves_a_decoder(with_plugin, write):
    """Each system has one wrong word, so the right sentence can only be a splice."""
    write("a.txt", ["One town is building many new flats this year."])
    write("b.txt", ["The town is buying many new flats this year."])
    write("c.txt", ["The town is building many new flats this week."])
    spliced = with_plugin(*COMBINE, "--decoder", "confusion:aligner=identical")
    assert spliced == "The town is building many new flats this year.\n"


def test_the_released_tuner_tunes(with_plugin, write):
    """The engine prefers the wrong text, and only a feature tells the right one."""
    right, wrong = "The town builds apartments this year.", "A city is making some flats."
    entries = ((wrong, 0, -1), (right, 1, -9))
    lines = [
        f"{n} ||| {text} ||| hint= {hint} ||| {score}" for n in range(40) for text, hint, score in entries
    ]
    write("list.nbest", lines)
    write("reference.txt", [right] * 40)
    tune = ("tune", "list.nbest", "-r", "reference.txt", "--method", "select", "-o", "model")
    with_plugin(*tune, "--tuner", "guess")
    assert with_plugin("rerank", "list.nbest", "-m", "model").splitlines() == [right] * 40
    # Tuning might find that without the plugin. Only a call of the plugin draws this impossible sample.
    with pytest.raises(AssertionError, match="negative dimensions"):
        with_plugin(*tune, "--tuner", "guess:tries=-1")
