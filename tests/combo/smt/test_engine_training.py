"""From parallel text to translations, through the commands and the API."""

import json
import random
import shutil
from itertools import product

import numpy as np
import pytest
import sacrebleu

import combo
from combo.core.graph import Hypergraph
from combo.io.lattices.lattice_reader import read_lattices
from combo.smt.lattice_input import InputLattice, source_of

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

QUICK = {"classes": 0, "rounds": 0}


@pytest.fixture(scope="module")
def corpus(examples):
    return [(examples / "corpus" / f"train.{side}").read_text("utf-8").splitlines() for side in ("de", "en")]


@pytest.fixture(scope="module")
def model(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("engines") / "de-en"
    source, target = corpus
    combo.train("phrase", source[:300], target[:300], output=folder, dev_source=source[300:340],
                dev_target=target[300:340], classes=10, rounds=3)  # fmt: skip
    return folder


def manifest(folder):
    return json.loads((folder / "model.json").read_text())


def texts(source, **options):
    (lists,) = combo.translate(source, **options).values()
    return [each[0].text for each in lists]


def test_new_sentences_come_out_cased_and_spaced(model, corpus, combo_cli, write):
    source, target = (side[340:] for side in corpus)
    lines = combo_cli("translate", "-m", model, write("in.de", [*source, "", " "])).lines
    assert lines[-2:] == ["", ""]
    assert sum(map(str.__eq__, lines, target)) >= 0.8 * len(target)
    assert lines[:-2] == texts(source, model=model)


def test_the_reported_score_is_sacrebleus(model, corpus):
    source, target = (side[300:340] for side in corpus)
    metric = sacrebleu.BLEU()
    expected, tuning = metric.corpus_score(texts(source, model=model), [target]), manifest(model)["tuning"]
    assert (tuning["score"], tuning["signature"]) == (
        pytest.approx(expected.score),
        str(metric.get_signature()),
    )


def test_lists_are_distinct_and_their_scores_add_up(model, corpus, combo_cli, write):
    combo_cli("translate", "-m", model, write("in.de", corpus[0][340:345]), "--nbest", 20, "-o", "lists")
    weights = manifest(model)["weights"]
    for segment in combo.read("lists"):
        assert len(set(segment.texts)) == len(segment) > 5
        totals = [
            sum(weights.get(name, 0) * value for name, value in h.features.items())
            for h in segment.hypotheses
        ]
        assert totals == pytest.approx([each.score for each in segment.hypotheses], abs=1e-2)
        assert all(each.alignment for each in segment.hypotheses)


def test_the_search_lattice_holds_the_best_path(combo_cli, write, corpus):
    combo.train("phrase", *corpus, output="m", tokenized=True, **QUICK)
    best = combo_cli("translate", "-m", "m", write("in.de", corpus[0][:3])).lines
    combo_cli("translate", "-m", "m", "in.de", "--format", "openfst", "-o", "out.fst")
    assert [each.graph.best(each.weights).text for each in read_lattices(["out.fst"])] == best


def test_a_model_is_an_engine_like_any_other(model, corpus, combo_cli, write):
    write("in.de", corpus[0][340:350]), write("blank.txt", ["."] * 10)
    own = combo_cli("translate", "-m", model, "in.de").lines
    arguments = ["-s", "in.de", "--engine", f"smt=phrase:model={model}", write("other.txt", own), "blank.txt"]
    rows = [
        json.loads(line) for line in combo_cli("combine", *arguments, "--nbest", 3, "--format", "jsonl").lines
    ]
    assert [row["text"] for row in rows] == own
    assert "smt" in json.dumps(rows[0])


def test_workers_and_memory_change_nothing(corpus, tmp_path, monkeypatch):
    monkeypatch.setattr("combo.smt.aligned.SHARD_TOKENS", 500)
    for name, jobs, memory in (("one", 1, "1G"), ("two", 2, "200M")):
        if jobs == 2:
            monkeypatch.setattr("combo.io.spill._OVERHEAD", 100 << 20)  # so that everything goes to disk
        combo.train(
            "phrase:sparse=true",
            *corpus,
            output=tmp_path / name,
            jobs=jobs,
            memory=memory,
            classes=5,
            rounds=2,
        )
    assert manifest(tmp_path / "one")["pairs"] == 380
    for file in (tmp_path / "one").iterdir():
        assert file.read_bytes() == (tmp_path / "two" / file.name).read_bytes(), file.name


def tuned_on_choices(folder, method, choose_training, choose_dev, **options):
    """`b` is B or C, as the functions say. Returns how many of 25 sentences are right, before and after tuning."""
    source = [f"{left} b {right} z" for left, right in product("adefg", repeat=2)]
    target = [line.upper().replace("B", choose_training(turn)) for turn in range(6) for line in source]
    wanted = [line.upper().replace("B", choose_dev(line)) for line in source]
    (folder / "links").write_text("0-0 1-1 2-2 3-3\n" * len(target))
    model = folder / "m"
    combo.train(
        method, source * 6, target, output=model, tokenized=True, alignments=folder / "links", **QUICK
    )
    before = sum(map(str.__eq__, texts(source, model=model), wanted))
    combo.retune(model, source, wanted, output=model, rounds=4, nbest=10, **options)
    return before, sum(map(str.__eq__, texts(source, model=model), wanted))


@pytest.mark.parametrize(
    "tuner, metric", [("risk", "bleu"), ("mira", "meteor"), ("pro", "chrf"), ("mert:restarts=0", "ter")]
)
def test_tuning_follows_the_references(tmp_path, tuner, metric):
    choices = (lambda turn: "BBC"[turn % 3], lambda line: "C")
    assert tuned_on_choices(tmp_path, "phrase:phrase_length=1", *choices, tuner=tuner, metric=metric) == (
        0,
        25,
    )


@pytest.mark.parametrize("tuner", ["risk", "mira", "pro"])
def test_sparse_features_learn_what_dense_ones_cannot(tmp_path, tuner):
    """B and C are equally likely everywhere, and the references choose by the word before."""
    choices = (lambda turn: "BC"[turn % 2], lambda line: "BC"[line[0] in "ad"])
    assert tuned_on_choices(tmp_path, "phrase:phrase_length=1", *choices, tuner=tuner)[1] <= 15
    assert tuned_on_choices(tmp_path, "phrase:phrase_length=1,sparse=true", *choices, tuner=tuner)[1] == 25


def test_pseudo_references_count_in_tuning_but_not_in_the_score(model, corpus, tmp_path):
    source, target = (side[300:340] for side in corpus)
    short = [" ".join(line.split()[:3]) for line in target]
    trained = combo.retune(model, source, short, output=tmp_path / "m", pseudo_references=[target], rounds=2)
    assert sum(map(str.__eq__, texts(source, model=tmp_path / "m"), target)) > 30
    assert trained.tuning["score"] < 50 and "nrefs:1" in str(trained)


def test_faulty_pairs_are_counted_and_left_out(combo_cli, write, corpus):
    source = [*corpus[0][:50], "", "<unk> da", "ja " * 150, "ja", "Der\x1fHund"]
    target = [*corpus[1][:50], "yes", "there", "yes " * 150, "yes " * 20, "The dog"]
    err = combo_cli(
        "train", "phrase", "--tokenized", "-s", write("s", source), "-t", write("t", target), "-o", "m"
    ).err
    for notice in (
        "empty side in 1 pair (line 51)",
        "(line 52): left out, as",
        "100 tokens on a side in 1 pair (line 53)",
        "9 times as long as the other in 1 pair (line 54)",
        "too few pairs",
        "51 pairs, and not tuned",
    ):
        assert notice in err


def test_own_alignments_are_pooled(tmp_path, write):
    from combo.smt.rules.table import RuleTable

    files = [write("one", ["", "0-0 1-1"]), write("two", ["", "0-1 1-0"])]
    combo.train(
        "phrase:phrase_length=1",
        ["", "a b"],
        ["z", "x y"],
        output=tmp_path / "m",
        tokenized=True,
        alignments=files,
        **QUICK,
    )
    assert {(*rule.source, *rule.target) for rule in RuleTable(tmp_path / "m/phrases.table")} == set(
        product("ab", "xy")
    )


def test_a_further_language_model_is_followed_when_the_model_moves(combo_cli, write, corpus, tmp_path):
    combo_cli("lm", "train", write("kit/more.en", corpus[1]), "-o", "kit/more.arpa")
    combo.train("phrase", *corpus, output="kit/m", lm="kit/more.arpa", **QUICK)
    shutil.move("kit", "moved")
    (best,) = combo.translate(corpus[0][:1], model="moved/m")["m"][0]
    assert best.features["lm2"] < 0
    combo.retune("moved/m", corpus[0][:9], corpus[1][:9], output="elsewhere", rounds=1)
    (tmp_path / "moved/more.arpa").write_text("changed")
    assert "has changed" in combo_cli("translate", "-m", "elsewhere", write("in", ["a"]), status=1).err


def test_a_translation_memory_trains(combo_cli, write, corpus):
    units = "".join(
        f'<tu><tuv xml:lang="de"><seg>{source}</seg></tuv><tuv xml:lang="en-GB"><seg>{target}</seg></tuv></tu>\n'
        for source, target in zip(*corpus, strict=True)
    )
    write("memory.tmx", f'<tmx version="1.4"><header srclang="de"/><body>\n{units}</body></tmx>')
    err = combo_cli("train", "phrase", "-s", "memory.tmx", "--classes", 0, "--rounds", 1, "-o", "m").err
    assert "380 pairs, and tuned on 20 more" in err
    assert texts(corpus[0][:3], model="m") == corpus[1][:3]


def test_an_exported_model_translates_alike(combo_cli, write, corpus):
    options = {"tokenized": True, "split_compounds": False, **QUICK}
    combo.train("phrase", corpus[0][:150], corpus[1][:150], output="m", **options)
    assert combo_cli("export", "-m", "m", "-o", "moses").err == ""
    ours, theirs = (
        combo.translate(corpus[0][:20], model=path).popitem()[1] for path in ("m", "moses/moses.ini")
    )
    assert [each[0].text for each in ours] == [each[0].text for each in theirs]
    assert [each[0].score for each in ours] == pytest.approx([each[0].score for each in theirs], abs=1e-3)
    assert "left alone" in combo_cli("export", "-m", "m", "-o", "moses", status=1).err


def test_lattices_are_translated(model, corpus, combo_cli, write):
    words = corpus[0][0].rstrip(".").split()
    slots = [f"(('{word}',-0.1,1),('Xyzzy',-0.05,1),)," for word in words]
    write("in.plf", ["(" + "".join(slots) + "(('*EPS*',-9,1),('.',0,1),),)", "()"])
    assert combo_cli("translate", "-m", model, "in.plf").lines == [*texts(corpus[0][:1], model=model), ""]


def test_removing_empty_arcs_keeps_each_string_and_its_best_score():
    rng = random.Random(4)
    for _ in range(80):
        spans = [(i, i + 1) for i in range(4)] + [sorted(rng.sample(range(5), 2)) for _ in range(4)]
        arcs = [(*span, rng.choices("abc", k=rng.choice([0, 0, 1, 1, 2]))) for span in spans]
        graph = Hypergraph.lattice(arcs, np.array([[rng.random()] for _ in arcs]), ["x"], 4)
        source = source_of(
            InputLattice(graph.arcs(), ("x",), graph.features.tolist(), graph.features[:, 0].tolist()),
            str.split,
            None,
        )
        assert all(arc.start < arc.end and source.words[arc.position] == arc.word for arc in source.arcs)
        plain = [(arc.start, arc.end, [arc.word]) for arc in source.arcs]
        after = Hypergraph.lattice(plain, np.array([arc.scores for arc in source.arcs]), ["x"])
        before, found = (
            {d.text: d.score for d in each.derivations(np.ones(1)) if d.text} for each in (graph, after)
        )
        assert found == pytest.approx(before)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("train phrases -s s -t t -o m", "training method"),
        ("train phrase:phrase_length=0 -s s -t t -o m", "phrase_length must be"),
        ("train phrase -s s -t short -o m", "short has 1"),
        ("train phrase -s s -t t -o m --dev-source s", "needs both"),
        ("train phrase -s s -t t -o m --dev-source s --dev-target short", "short has 1 lines but s has 2"),
        ("train phrase -s s -t t -o m --alignments links", "Add --tokenized"),
        ("train phrase -s s -t t -o m --alignments links --tokenized", "links, line 2: the link 5-0"),
        ("train phrase -s s -t t -o m --aligner ter", "does not learn"),
        ("train phrase -s s -t t -o m --tuner best", "tuner"),
        ("train phrase -s s -t t -o m --lm nothing", "no such language model"),
        ("train phrase -s s -t t -o m --memory 1M", "at least 200M"),
        ("train phrase -s s -t t -o s", "is a file"),
        ("translate -m s s", "not a model"),
        ("translate -m MODEL s --search width=3", "option of phrase"),
        ("translate -m MODEL s --weight fluency=3", "feature"),
        ("translate -m MODEL s --weight lm=nan", "finite"),
        ("translate -m MODEL s --nbest 3 --format text", "one translation of each"),
        ("translate --engine phrase:model=s s", "not a model"),
    ],
)
def test_mistakes_are_named_and_leave_nothing(combo_cli, write, model, tmp_path, arguments, message):
    write("s", ["a b", "c"]), write("t", ["x y", "z"]), write("short", ["x"]), write("links", ["0-0", "5-0"])
    assert message in combo_cli(*arguments.replace("MODEL", str(model)).split(), status=1).err
    assert sorted(file.name for file in tmp_path.iterdir()) == ["links", "s", "short", "t"]


def test_each_damaged_file_is_reported(model, combo_cli, write, tmp_path):
    write("in", ["Der Hund"])
    for name in set(manifest(model)["files"]) - {"lm.arpa", "classes.arpa"}:
        shutil.copytree(model, tmp_path / name / "m")
        (tmp_path / name / "m" / name).write_bytes((model / name).read_bytes()[:13])
        assert "damaged" in combo_cli("translate", "-m", tmp_path / name / "m", "in", status=1).err, name


def test_the_command_trains_on_all_cores(combo_cli, write, corpus, monkeypatch):
    asked = set()
    monkeypatch.setattr("combo.io.parallel.worker_count", lambda jobs: asked.add(jobs) or 1)
    text = "-s", write("s", corpus[0][:30]), "-t", write("t", corpus[1][:30])
    combo_cli("train", "phrase", *text, "--classes", 0, "--rounds", 0, "-o", "m")
    assert None in asked
