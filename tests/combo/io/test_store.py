"""Models that come from others, or are damaged."""

import hashlib
import json
import os
import shutil
from pathlib import Path

import pytest

import combo
from combo.io import changes, checksums

TESTS = Path(__file__).parents[1]
FROZEN = TESTS / "smt/frozen/checksums"
RETUNE = "retune --dev-source de --dev-target en --rounds 0 -j 1 -o out"
KINDS = {
    "combination": ("tune a b c -r en --method confusion -j 1", ["combine a b c -m m -j 1"]),
    "engine": (
        "train phrase -s de -t en --tokenized --rounds 0 --classes 0 -j 1",
        ["translate de -m m -j 1", "export -m m -o out", f"{RETUNE} -m m"],
    ),
    "grammar": (
        "train hiero -s de -t en --tokenized --rounds 0 --classes 0 -j 1",
        ["grammar filter m --text de -j 1 -o out"],
    ),
    "estimator": (
        "qe train -s de -t a --scores scores --regressor linear -j 1",
        ["qe predict -m m -s de -t a -j 1", "qe calibrate -m m -s de -t a --scores scores -j 1 -o out"],
    ),
    "aligner": ("align train -s de -t en -j 1", ["align apply -m m -s de -t en -j 1"]),
    "classes": ("lm classes en --classes 2 -j 1", ["lm score en -m m"]),
    "index": ("lm index en -j 1", ["lm count en -m m"]),
}


@pytest.fixture
def run(combo_cli, write):
    """Among small files to train on."""
    subjects = {"der hund": "the dog", "ein mann": "a man", "die frau": "the woman", "ein kind": "a child"}
    verbs = {"liest": "reads", "isst": "eats", "singt": "sings", "geht": "walks", "lacht": "laughs"}
    ends = {"heute": "today", "hier": "here"}
    write("de", [f"{s} {v} {e} ." for s in subjects for v in verbs for e in ends])
    english = [f"{s} {v} {e} ." for s in subjects.values() for v in verbs.values() for e in ends.values()]
    write("en", english)
    for name, word in zip("abc", ("dog", "reads", "here"), strict=True):
        write(name, [line.replace(word, "thing") for line in english])
    write("scores", [20 if "dog" in line else 80 + place % 7 for place, line in enumerate(english)])
    return lambda command, status=0: combo_cli(*command.split(), status=status)


@pytest.fixture(params=KINDS)
def refusals(request, run):
    """Makes the model m. Gives the errors of the commands that open it."""
    make, uses = KINDS[request.param]
    run(f"{make} -o m")
    for use in uses:
        run(use)
        shutil.rmtree("out", ignore_errors=True)

    def errors():
        found = [run(use, status=1).err for use in uses]
        assert not Path("out").exists()
        return found

    return errors


def edit(change, model="m"):
    path = Path(model, "model.json")
    manifest = json.loads(path.read_text())
    change(manifest)
    path.write_text(json.dumps(manifest))


def as_of_old(model="m"):
    edit(lambda manifest: manifest.pop("checksums"), model)


def data_files():
    return [each for each in sorted(Path("m").rglob("*")) if each.is_file() and each != Path("m/model.json")]


def test_a_file_that_is_changed_or_lost(refusals):
    for file in data_files():
        whole = file.read_bytes()
        file.write_bytes(whole[:-1] + bytes([whole[-1] ^ 1]))
        assert all(f"{file.parts[1]} has changed since it was made" in error for error in refusals())
        file.unlink()
        assert all("is damaged" in error for error in refusals())
        file.write_bytes(whole)


def test_a_link_out_of_the_folder(refusals):
    as_of_old()
    for file in [*data_files(), Path("m/model.json")]:
        file.rename("private")
        file.symlink_to(Path("private").absolute())
        assert all("private, outside it" in error for error in refusals())
        Path("private").replace(file)


def test_a_name_out_of_the_folder(refusals):
    as_of_old()
    for name in ("../de", str(Path("de").absolute()), "..", ""):
        edit(lambda manifest, name=name: manifest["files"].append(name))
        assert all(f"'{name}', which is outside its folder" in error for error in refusals())
        edit(lambda manifest: manifest["files"].pop())


def test_a_pipe_is_not_waited_for(run):
    shutil.copytree(FROZEN, "m")
    Path("m/lm.table").unlink()
    os.mkfifo("m/lm.table")
    assert "lm.table is not a plain file" in run("translate de -m m", status=1).err


def test_links_to_a_model_and_inside_it(run, write):
    shutil.copytree(FROZEN, "m")
    Path("m/lm.table").rename("m/.kept")
    Path("m/lm.table").symlink_to(".kept")
    Path("link").symlink_to("m")
    write("one", ["der mann schläft"])
    assert run("translate one -m link").lines == ["the man sleeps"]


def test_the_frozen_model_with_checksums(run):
    assert combo.translate(["der mann schläft"], model=FROZEN)["checksums"][0][0].text == "the man sleeps"
    run(f"{RETUNE} -m {FROZEN}")
    stated = json.loads(Path("out/model.json").read_text())["checksums"]
    files = [file for file in FROZEN.iterdir() if file.name != "model.json"]
    assert stated == {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


@pytest.mark.parametrize("number", ["NaN", "1e999"])
def test_a_weight_that_is_no_number(run, number):
    shutil.copytree(FROZEN, "m")
    edit(lambda manifest: manifest["weights"].update(lm="?"))
    Path("m/model.json").write_text(Path("m/model.json").read_text().replace('"?"', number))
    assert "not a finite number" in run("translate de -m m", status=1).err


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda pointer: {"path": pointer["path"]}, "relative path with its checksum"),
        (lambda pointer: {**pointer, "path": str(Path("1.arpa").absolute())}, "relative path"),
        (lambda pointer: {**pointer, "path": "../.."}, "relative path"),
        (lambda pointer: {**pointer, "path": "../2.arpa"}, "has changed"),
        (lambda pointer: pointer["path"], "damaged"),
    ],
)
def test_the_parts_of_a_mixture(run, part, message):
    run("lm train a -o 1.arpa")
    run("lm train b -o 2.arpa")
    run("lm interpolate 1.arpa 2.arpa --dev en -o m")
    edit(lambda manifest: manifest["models"].append(part(manifest["models"].pop(0))))
    assert message in run("lm score en -m m", status=1).err


def test_an_estimator_names_no_file_without_a_checksum(run):
    shutil.copytree(TESTS / "qe/frozen/model", "m")
    for path in (str(Path("m/source.arpa").absolute()), "m/source.arpa", "~/source.arpa"):
        edit(lambda manifest, path=path: manifest["features"][0]["options"].update(path=path))
        with pytest.raises(combo.ComboError, match="for source_lm with no checksum"):
            combo.Estimator.load("m")


def splicer_options(manifest):
    return next(step["options"] for step in manifest["steps"] if step["name"] == "confusion")


def test_a_file_inside_an_option_is_pinned(run, write, monkeypatch):
    write("old/same.txt", ["dog, thing"])
    run("tune a b c -r en --decoder confusion:aligner=match:synonyms=old/same.txt -j 1 -o old/m")
    before = run("combine a b c -m old/m").out
    Path("old").rename("new")
    assert run("combine a b c -m new/m").out == before
    write("new/same.txt", ["cat, thing"])
    assert "same.txt has changed" in run("combine a b c -m new/m", status=1).err


def test_a_file_inside_an_option_with_no_checksum(run, write):
    same = str(write("same.txt", ["dog, thing"]))
    run("tune a b c -r en --method confusion -j 1 -o m")

    def opened_with(aligner, status):
        edit(lambda manifest: splicer_options(manifest).update(aligner=aligner))
        return run("combine a b c -m m", status=status).err

    assert "no checksum" in opened_with("match:synonyms=same.txt", 1)
    as_of_old()
    for typed in ("same.txt", same):  # as the release wrote them
        assert "cannot tell whether that has changed" in opened_with(f"match:synonyms={typed}", 0)
    for aligner in (
        {"name": "match", "options": {"synonyms": same}},
        {"name": f"match:synonyms={same}", "options": {}},
    ):
        assert "no checksum" in opened_with(aligner, 1)


@pytest.fixture
def reads(monkeypatch):
    """The files that are read in full. Every file counts as large and settled."""
    read = []
    monkeypatch.setattr(checksums, "_LEAST_BYTES", 0)
    monkeypatch.setattr(changes, "_SETTLED_NANOSECONDS", -(10**9))
    monkeypatch.setattr(checksums, "checksum", lambda path: read.append(path.name) or changes.checksum(path))
    return read


def translate_anew(run, reads, status=0):
    """As a new process would."""
    checksums._remembered.cache_clear()
    reads.clear()
    return run("translate de -m m -j 1", status=status)


def test_a_model_is_read_in_full_only_once(run, reads):
    shutil.copytree(FROZEN, "m")
    translate_anew(run, reads)
    assert reads.count("lm.table") == 1
    translate_anew(run, reads)
    assert not reads
    table = Path("m/lm.table")
    status = table.stat()
    table.write_bytes(bytes(status.st_size))
    os.utime(table, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "lm.table has changed" in translate_anew(run, reads, status=1).err
    assert reads == ["lm.table"]


def test_a_cache_that_is_damaged_or_cannot_be_written(run, reads, monkeypatch):
    shutil.copytree(FROZEN, "m")
    expected = translate_anew(run, reads).out
    for entry in Path(os.environ["COMBO_CACHE"], "checksums").iterdir():
        entry.write_bytes(entry.read_bytes()[:-9] + b"\xff")
    assert translate_anew(run, reads).out == expected
    monkeypatch.setenv("COMBO_CACHE", "de/cache")
    assert translate_anew(run, reads).out == expected
    assert reads.count("lm.table") == 1
