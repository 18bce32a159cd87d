"""Damages a good file of each kind that Combo parses. The command must succeed or refuse, and never crash.

COMBO_FUZZ is the number of damaged files for each kind, and COMBO_FUZZ_SEED chooses them. The file that failed is
left in the test's folder.
"""

import os
import random
import re
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

from combo import ComboError, Hypothesis, Segment
from combo.cli import run
from combo.toolkit import metric_named
from tiny_checkpoints import scores, write_comet

ROOT = Path(__file__).parent.parent
TRIES, SEED = int(os.environ.get("COMBO_FUZZ", 6)), os.environ.get("COMBO_FUZZ_SEED", "0")

PARAGRAPHS = (
    'source\ta\tb\tc\nSay "yes", if you can. Go now.\tSag "ja", wenn du kannst. Geh jetzt.\t'
    "Sagen Sie „ja“, wenn Sie können. Geh nun.\tSag „ja“, wenn du magst. <b>Geh</b> nun.\n"
)
WRITTEN = {
    **dict.fromkeys(("units.tsv", "flexible.tsv"), PARAGRAPHS + PARAGRAPHS.partition("\n")[2]),
    "in.de": "Der Arzt hat den <b>Brief</b> gelesen.\nmaison bleue\n",
    "in.en": "The doctor has read the letter.\nblue house\n",
    "in.docs": "letter\tmedical\nhouse\n",
    "links": "0-0 1-1 2?2\n0-1 1-0\n",
    "in.csv": 'id;source;a;b\n1;Haus;"a ""big""\nhouse";home\n2;Tür;door;gate\n',
    "in.jsonl": '{"id": 1, "source": "x", "hypotheses": [{"system": "a", "text": "y z", "features": {"f": 1}}]}\n',
    "in.sgm": '<tstset setid="s"><doc docid="d" sysid="a"><seg id="1">a &amp; b</seg></doc></tstset>\n',
    "in.fairseq": "S-0\tHaus\nH-0\t-0.5\thouse\nD-0\t-0.5\thouse\nP-0\t-0.4 -0.1\n",
    "in.scored": "a house\t-0.5\nthe house\t-1.5\na door\t-0.25\n\t-inf\n",
    "in.beams": "a house\tthe house\na door\tthe door\n",
    "in.sockeye": '{"score": 1, "scores": [[1], [2]], "sentence_id": 1, '
    '"translation": "a", "translations": ["a", "b"]}\n',
    "in.documents": '{"doc_id": "b", "hypothesis": "y"}\n{"doc_id": "a", "hypothesis": "x"}\n',
    "in.testset": '{"doc_id": "a", "src_text": "v", "refs": {"A": {"ref": "x"}}}\n{"doc_id": "b", "src_text": "w"}\n',
    "in.mqm": "system\tseg_id\trater\tsource\ttarget\tcategory\tseverity\n"
    "a\t1\tr\tHaus\t<v>home</v>\tStyle\tMinor\nb\t1\tr\tHaus\thouse\tNo-error\tNo-error\n",
    "in.tsv": "English\tDeepL (formal, 2)\tcontext\tde-DE\nblue house\tblaues Haus\tblaues Heim\tein blaues Haus\n",
    "in.xml": '<dataset><doc id="a"><ref><seg id="1">x</seg></ref><hyp system="s"><seg id="1">x</seg></hyp></doc>'
    '<doc id="b" testsuite="t"><hyp system="s"><seg id="1">y</seg></hyp></doc></dataset>\n',
    "in.metricx": '{"hypothesis": "The doctor has read the letter.", "prediction": 1}\n'
    '{"source": "", "hypothesis": "blue house", "prediction": 2.5}\n',
    "in.tmx": '<tmx><header srclang="de"/><body><tu><tuv xml:lang="de"><seg>ein <ph>&lt;b&gt;</ph>Haus</seg></tuv>'
    '<tuv xml:lang="en"><seg>a house</seg></tuv></tu></body></tmx>\n',
    "in.trees": "(S (NP (D Der) (N Arzt)) (V hat) (NP (D den) (N Brief)) (V gelesen) (P .))\n"
    "(NP (N maison) (A bleue))\n",
    "in.conllu": "1\tDer\t_\tDET\t_\t_\t0\troot\t_\t_\n\n"
    "1\tmaison\t_\tNOUN\t_\t_\t0\troot\t_\t_\n2\tbleue\t_\tADJ\t_\t_\t1\tamod\t_\t_\n\n",
    "reviewed.csv": '\ufeff"id";"source";"text";"action";"original"\r\n'
    + "".join(f'{n};"Haus {n}";"\'=a ""big""\nhouse";edited;home\r\n' for n in range(12)),
    "reviewed.jsonl": "".join(f'{{"id": {n}, "text": "a house", "review": true}}\n' for n in range(12)),
    "reviewed.tsv": "".join(f"Haus {n}\tthe house\n" for n in range(12)),
    "houses.tsv": "source\ta\tb\n" + "".join(f"Haus {n}\tthe house\thome\n" for n in range(12)),
    "in.cn": "maison 0.5 mai 0.5\nbleue 0.2 *EPS* 0.8\n\n",
    "in.fst": "0 1 a a 0.5\n1 2 b b\n0 2 c c 2\n2\n",
    "p.toml": '[data.test]\nsource = "in.de"\ntarget = ["in.en"]\n[files.a]\npath = "in.en"\n'
    '[combine.b]\nsystems = ["a"]\nweights = { x = 1 }\nfeatures = "mbr:utility=chrf"\n[evaluate.c]\n',
}
COPIED = {
    **{name: f"examples/{name}" for name in ("nbest", "lattices", "moses", "grammars")},
    **{name: f"tests/combo/models/{name}/frozen" for name in ("lm", "align")},
    "smt": "tests/combo/smt/frozen",
    "select": "tests/combo/flow/frozen/select/model",
    "systems.tsv": "tests/combo/flow/frozen.tsv",
}
TRAIN = "--classes 0 --rounds 0 --order 2 -o out -j 1"
CASES = {
    **{f"in.{end}": "convert {} --to jsonl" for end in ("csv", "jsonl", "sgm", "fairseq")},
    **{f"in.{end}": "convert {} --to jsonl" for end in ("beams", "sockeye", "tsv")},
    "in.docs": "convert in.en --documents {} --to xml",
    "in.scored": "convert {} --per-source 2 --to jsonl",
    **dict.fromkeys(("in.documents", "in.testset"), "evaluate in.documents -r in.testset -j 1"),
    "in.mqm": "features {0} -f scores:path={0} -j 1",
    **{f"reviewed.{end}": "tune houses.tsv --reviewed {} -o out -j 1" for end in ("csv", "jsonl", "tsv")},
    "in.xml": "evaluate {} -j 1",
    "in.metricx": "features in.en -f scores:path={} -j 1",
    **dict.fromkeys(("in.cn", "in.fst", "lattices/door.slf", "lattices/door.kaldi"), "lattice nbest {} -n 3"),
    **dict.fromkeys(("in.trees", "in.conllu"), f"train samt -s in.en -t in.de --target-trees {{}} {TRAIN}"),
    **{
        f"nbest/{name}": "rerank nbest/list.nbest --weights nbest/weights.ini -j 1"
        for name in ("list.nbest", "weights.ini")
    },
    **{
        f"moses/{name}": "translate -m moses/moses.ini moses/source.txt -j 1"
        for name in ("moses.ini", "phrase-table", "lm.arpa")
    },
    **{
        f"grammars/{name}": "translate -m grammars/joshua.config in.de -j 1"
        for name in ("joshua.config", "grammar")
    },
    **{
        f"smt/{name}": f"translate -m smt/{name.split('/')[0]} smt/source.txt --nbest 2 -j 1"
        for name in (
            *("phrase/phrases.table", "phrase/lm.table", "phrase/classes.table", "phrase/model.json"),
            *("phrase/reordering-rules.json", "phrase/target-text.json", "phrase/compounds.tsv"),
            *("tree/rules.table", "tree/model.json"),
        )
    },
    "lattices/speech.plf": "translate -m smt/hiero {} -j 1",
    "grammars/german.xfer": "translate -m {} in.de -j 1",
    "in.de": "translate -m smt/phrase {} -j 1",
    "in.tmx": f"train phrase -s {{}} {TRAIN}",
    "links": "align symmetrize {0} {0}",
    "lm/index/0.suffixes.npy": "features lm/text.txt -f counts:path=lm/index -j 1",
    "align/hmm/model.json": "align apply -m align/hmm -s in.de -t in.en -j 1",
    "select/model.json": "combine systems.tsv -m select -j 1",
    **{f"{method}.tsv": f"combine {{}} --method {method} -l de -j 1" for method in ("units", "flexible")},
    "p.toml": "run {} --dry-run",
}
ODD = [
    *b"-1 0 1e999 nan 4294967296 99999999999999999999 0.5 null true".split(),
    *b'[] {} "" ||| ( ) [ ] < > & # = , ; :: \\ " \''.split(),
    *(b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", "²\u2028é中".encode()),
]


def damaged(content, chance):
    """With a few of its pieces replaced. A binary file mostly keeps its size, since that is checked first."""
    if b"\0" in content and chance.random() < 0.9:
        changed = bytearray(content)
        for _ in range(chance.choice((1, 3, 30))):
            place = chance.randrange(chance.choice((128, len(content))))
            changed[place] = chance.choice((0, 1, 127, 255, chance.randrange(256)))
        return bytes(changed)
    pieces = re.findall(rb'"\w*"|[\w.-]+|.', content, re.DOTALL)
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(pieces) + 1)
        other = chance.randrange(len(pieces) + 1)
        new = (
            [chance.choice(ODD)]
            if chance.random() < 0.6
            else pieces[other : other + chance.choice((1, 1, 8))]
        )
        pieces[start : start + chance.choice((0, 1, 1, 1, 1, 4, len(pieces)))] = new
    return b"".join(pieces)


@pytest.mark.parametrize("name", CASES)
def test_a_damaged_file_is_read_or_refused(name, combo_cli, write, capfd):
    for file, text in WRITTEN.items():
        write(file, text)
    for copy, original in COPIED.items():
        (shutil.copytree if (ROOT / original).is_dir() else shutil.copy)(ROOT / original, copy)
    command, file, chance = CASES[name].format(name).split(), Path(name), random.Random(SEED + name)
    combo_cli(*command)
    content = file.read_bytes()
    for _ in range(TRIES):
        file.unlink()  # A table may still be mapped.
        file.write_bytes(damaged(content, chance))
        status, errors = run(command), capfd.readouterr().err
        assert status == 0 or (status == 1 and "error: " in errors and "out of memory" not in errors)


ERRORS = '"errors": [{"span": "a ... house", "category": "style", "reason": "odd", "severity": "major"}]'
REPLIES = {
    "openai:url=http://127.0.0.1,model=m": f"<think>{{}}</think>```json\n{{{ERRORS}}}\n```",
    "openai:url=http://127.0.0.1,model=m,mode=compare": f'{{"translations": [{{"number": 1, {ERRORS}, "score": 50}}]}}',
    "command:run=cat reply": f'{{"score": 50, {ERRORS}}}\n',
}


@pytest.mark.parametrize("spec", REPLIES)
def test_a_damaged_reply_of_a_judge_is_read_or_refused(spec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file, chance = Path("reply"), random.Random(SEED + spec)
    monkeypatch.delenv("OPENAI_API_KEY", raising=False)
    monkeypatch.setattr(
        "combo.toolkit.ChatClient.complete",
        lambda *_: [{"message": {"content": file.read_text("utf-8", "replace")}}],
    )
    judge, segments = metric_named(spec).plugin, [Segment([Hypothesis("a blue house")], "maison bleue")]
    file.write_text(REPLIES[spec])
    assert judge.judge(segments)[0][0].issues[0].kind == "judge"
    for _ in range(5 * TRIES):
        file.write_bytes(damaged(REPLIES[spec].encode(), chance))
        with suppress(ComboError):
            (verdict,) = judge.judge(segments)
            if not isinstance(verdict, ComboError):
                assert all(issue.detail.isprintable() for issue in verdict[0].issues)
                assert spec.startswith("command") or -25 <= verdict[0].score <= 100


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["hparams.yaml", "config.json", "checkpoints/model.ckpt"])
def test_a_damaged_checkpoint_is_read_or_refused(name, require_networks, tmp_path):
    require_networks()
    chance = random.Random(SEED + name)
    for attempt in range(TRIES):
        folder = write_comet(tmp_path / str(attempt), "kiwi")
        (folder / name).write_bytes(damaged((folder / name).read_bytes(), chance))
        with suppress(ComboError):
            scores(f"comet:path={folder}")
