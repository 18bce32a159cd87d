import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest

from combo import ComboError, ComboWarning
from combo.core.plugins.registry import Registry, installed


def point(name, module):
    return EntryPoint(name, module, "combo")


@pytest.mark.parametrize(
    "code",
    [
        "raise ImportError('no GPU')",
        "from combo import hookimpl\n@hookimpl\ndef register_features(register):\n register('x', int); 1 / 0",
        "from combo import hookimpl\n@hookimpl\ndef register_featurs(register): pass",
    ],
)
def test_a_broken_package_is_named_and_the_rest_work(write, tmp_path, monkeypatch, code):
    module = f"broken{len(code)}"
    write(f"{module}.py", code)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(ComboWarning, match="plugins of 'shaky'"):
        registry = Registry([point("shaky", module), point("ours", "combo_features")])
    assert "x" not in registry.entries["feature"]
    assert registry.create("feature", "agreement").kind == "smoothed"


def test_two_plugins_with_one_name():
    with pytest.raises(ComboError, match=r"two features are named .* packages one and two"):
        Registry([point("one", "combo_features"), point("two", "combo_features")])


@pytest.mark.parametrize("entry_name", ["aaa", "zzz"])
def test_a_newer_built_in_gives_way(write, tmp_path, monkeypatch, entry_name):
    """Whichever is registered first. A built-in of the first release does not."""
    hook = (
        "from combo import hookimpl\n@hookimpl\ndef register_metrics(register): register({!r}, 'own:Metric')"
    )
    write("owns_chrfpp.py", hook.format("chrf++")), write("owns_chrf.py", hook.format("chrf"))
    monkeypatch.syspath_prepend(tmp_path)
    built_in = point("combo-mt", "combo_plugins")
    metrics = Registry([built_in, point(entry_name, "owns_chrfpp")]).entries["metric"]
    assert (metrics["chrf++"], metrics["chrf"].package) == (("own:Metric", entry_name), "combo-mt")
    with pytest.raises(ComboError, match="two metrics are named 'chrf'"):
        Registry([built_in, point(entry_name, "owns_chrf")])
    with pytest.raises(ComboError, match=r"two metrics are named 'chrf\+\+'"):
        Registry([built_in, point(entry_name, "owns_chrfpp"), point("zzzz", "owns_chrfpp")])


def test_a_decoder_named_units_keeps_its_name(write, tmp_path, monkeypatch):
    hook = "from combo import hookimpl\n@hookimpl\ndef register_decoders(register): register('units', 'own:Units')"
    write("owns_units.py", hook)
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry([point("combo-mt", "combo_plugins"), point("mine", "owns_units")])
    assert registry.entries["decoder"]["units"] == ("own:Units", "mine")


def test_options_are_typed():
    assert installed().resolve("feature", "agreement:smoothing=1e-2").options == {
        "kind": "smoothed",
        "smoothing": 0.01,
    }
    assert installed().resolve("feature", "lm:path=a,b.arpa").options["path"] == Path.cwd() / "a,b.arpa"


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("agrement", "Did you mean 'agreement'"),
        ("agreement:smothing=1", "Did you mean 'smoothing'"),
        ("agreement:smoothing=much", "smoothing must be a number, not 'much'"),
        ("agreement:smoothing=nan", "must be a number"),
        ("agreement:smoothing=-1", "at least 0"),
        ("agreement:kind=x", "plain or normalized or smoothed"),
        ("agreement:plain", "key=value"),
        ("lm", "needs a path"),
    ],
)
def test_bad_specs(spec, message):
    with pytest.raises(ComboError, match=message):
        installed().create("feature", spec)


def test_listing(combo_cli):
    listed = {tuple(line.split()[:2]) for line in combo_cli("plugins").lines}
    assert {("feature", "mbr"), ("selector", "mbr"), ("tuner", "risk")} <= listed
    assert "plain or normalized or smoothed" in combo_cli("plugins", "agreement").out
    assert "Did you mean 'mert'" in combo_cli("plugins", "mrt", status=1).err


def test_the_example_package_installs_and_works(examples, tmp_path):
    source, site = shutil.copytree(examples / "plugin", tmp_path / "source"), tmp_path / "site"

    def python(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        done = subprocess.run(
            [sys.executable, *arguments], env=environment, capture_output=True, text=True, cwd=tmp_path
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    python(
        "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "--target", site, source
    )
    assert python("-m", "combo", "plugins").count("combo-glossary") == 9

    glossary = f"glossary:path={source / 'terms.tsv'}"
    test = [examples / "test/engines", "-s", examples / "test/source.txt"]
    assert "300 new apartments" in python("-m", "combo", "combine", *test, "-f", glossary)

    tune = [
        examples / "tune/engines",
        "-s",
        examples / "tune/source.txt",
        "-r",
        examples / "tune/reference.txt",
    ]
    plugins = ["-f", glossary, "--decoder", "replace:old=flats,new=apartments", "--tuner", "guess"]
    python("-m", "combo", "tune", *tune, "--method", "select", *plugins, "-o", "model")
    lines = python("-m", "combo", "combine", *test, "-m", "model", "--format", "jsonl").splitlines()
    assert json.loads(lines[4])["text"] == "The city wants to build 300 new apartments next year."
    assert json.loads(lines[4])["system"] == "replace"

    python(
        "-c",
        f"from combo.testing import *; check_feature({glossary!r}); check_decoder('replace:old=house,new=home');"
        "check_aligner('identical'); check_selector('fitting'); check_tuner('guess')",
    )


def test_a_spec_in_quotes_is_the_value_of_another():
    spec = installed().resolve("decoder", "flexible:aligner='match:language=en,artificial=false',beam=7")
    assert spec.options["beam"] == 7
    inner = installed().resolve("aligner", spec.options["aligner"]).options
    assert (inner["language"], inner["artificial"]) == ("en", False)


def test_apostrophes_and_commas_in_a_path_are_part_of_it():
    options = installed().resolve("feature", "lm:path=Ann's, and Bo's/a.arpa,lowercase=true").options
    assert (options["path"].parent.name, options["lowercase"]) == ("Ann's, and Bo's", True)
