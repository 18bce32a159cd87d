"""`evaluate --by`, `--lowercase`, and what it says of case and of MeCab."""

import json

import pytest
import sacrebleu

import combo
from helpers import noisy_engines

SYSTEMS, REFERENCES = noisy_engines(30, (0.4, 0.1))
SYSTEMS["e0"][:2] = ["", REFERENCES[1].split()[0]]
DOCUMENTS = [(f"d{place % 3}", "news" if place % 3 else "social") for place in range(30)]
CASED = ["The ferry to Oslo leaves at noon.", "My sister repairs old bikes.", "Is the Louvre open today?"]
LOWER = [text.lower() for text in CASED]


def peers(**bleu):
    return {"bleu": sacrebleu.BLEU(**bleu), "chrf": sacrebleu.CHRF(), "ter": sacrebleu.TER()}


@pytest.fixture
def files(write):
    for name, texts in SYSTEMS.items():
        write(f"systems/{name}", texts)
    write("documents", ["\t".join(each) for each in DOCUMENTS])
    return "evaluate", "systems", "-r", write("reference", REFERENCES)


def test_segments_have_sacrebleus_sentence_scores():
    frame = combo.evaluate(SYSTEMS, REFERENCES, by="segment").to_pandas()
    assert list(frame) == ["segment", "system", "bleu", "chrf", "ter"]
    assert len(frame) == 60
    for name, peer in peers(effective_order=True).items():
        pairs = zip(frame["system"], frame["segment"] - 1, strict=True)
        expected = [peer.sentence_score(SYSTEMS[system][at], [REFERENCES[at]]).score for system, at in pairs]
        assert list(frame[name]) == pytest.approx(expected)


@pytest.mark.parametrize(("by", "field", "groups"), [("document", 0, 3), ("domain", 1, 2)])
def test_a_group_is_scored_as_a_test_set(combo_cli, files, by, field, groups):
    result = json.loads(combo_cli(*files, "--documents", "documents", "--by", by, "--json").out)
    assert [row["system"] for row in result["breakdown"]] == ["e1", "e0"] * groups
    for row in result["breakdown"]:
        places = [place for place, each in enumerate(DOCUMENTS) if each[field] == row[by]]
        texts, references = ([side[at] for at in places] for side in (SYSTEMS[row["system"]], REFERENCES))
        assert row["segments"] == len(places)
        for name, peer in peers().items():
            assert row[name] == pytest.approx(peer.corpus_score(texts, [references]).score)


def test_a_domain_has_the_intervals_that_it_has_alone():
    rows = combo.evaluate(SYSTEMS, REFERENCES, documents=DOCUMENTS, by="domain", baseline="e0").records()
    social = {name: texts[::3] for name, texts in SYSTEMS.items()}
    alone = next(combo.evaluate(social, REFERENCES[::3], baseline="e0").records())
    assert next(rows) == {"domain": "social", "segments": 10, **alone}


def test_the_table_has_the_groups_and_then_the_whole(combo_cli, files):
    lines = combo_cli(*files, "--documents", "documents", "--by", "document", "--metric", "chrf").lines
    score = sacrebleu.corpus_chrf(SYSTEMS["e1"][::3], [REFERENCES[::3]]).score
    assert lines[0].split() == ["document", "segments", "system", "chrF"]
    assert lines[1].split() == ["d0", "10", "e1", f"{score:.2f}"]
    assert lines[8:] == combo_cli(*files, "--metric", "chrf").lines


def test_segments_keep_their_numbers_when_others_are_left_out():
    with pytest.warns(combo.ComboWarning, match="left out 1"):
        result = combo.evaluate(CASED, [CASED[0], "", CASED[2]], skip_blank_references=True, by="segment")
    assert [row["segment"] for row in result.records()] == [1, 3]


def test_segments_without_a_domain_are_not_lost():
    with pytest.warns(combo.ComboWarning, match="2 of the 3 segments have no domain"):
        result = combo.evaluate(CASED, CASED, documents=["a", ("b", "news"), None], by="domain")
    assert [(row["domain"], row["segments"]) for row in result.records()] == [(None, 2), ("news", 1)]


@pytest.mark.parametrize("by", ["document", "domain"])
def test_input_that_names_no_groups(combo_cli, files, by):
    message = combo_cli(*files, "--by", by, status=1).err
    assert f"needs each segment's {by}" in message
    assert "--documents" in message


def test_lowercase_equals_sacrebleus():
    texts = ["the ferry to OSLO goes at noon.", "my Sister mends old bikes.", "is the louvre open today?"]
    result = combo.evaluate(texts, CASED, lowercase=True, metrics="bleu,chrf++,ter")
    lowered = sacrebleu.BLEU(lowercase=True), sacrebleu.CHRF(word_order=2, lowercase=True), sacrebleu.TER()
    for name, peer in zip(result.names, lowered, strict=True):
        assert result.scores["system"][name].score == pytest.approx(peer.corpus_score(texts, [CASED]).score)
        assert result.signatures[name] == str(peer.get_signature())


@pytest.mark.parametrize(
    ("texts", "references", "options", "warning"),
    [
        (LOWER, CASED, (), "the translations of a are in lower case but the references are not"),
        (CASED, LOWER, (), "the references are in lower case but the translations of a are not"),
        ([*LOWER * 9, "an UNK token"], [*CASED * 9, "A word"], (), "pass --lowercase"),
        (LOWER, CASED, ("--lowercase",), None),
        (LOWER, CASED, ("--metric", "ter"), None),
        (LOWER, LOWER, (), None),
        (["我买了一部新的 phone 手机"], ["我买了一部新的 Phone 手机"], (), None),
        (CASED, CASED, ("--lowercase", "--metric", "ter"), "--lowercase has no effect"),
    ],
)
def test_case_on_one_side(combo_cli, write, texts, references, options, warning):
    errors = combo_cli("evaluate", write("a", texts), "-r", write("r", references), *options).err
    assert warning in errors if warning else not errors


@pytest.mark.parametrize(
    ("text", "options", "tokenizer"),
    [
        ("フェリーは正午に出ます。", {}, "ja-mecab"),
        ("배는 정오에 떠납니다.", {}, "ko-mecab"),
        ("東京都庁", {"language": "ja"}, "ja-mecab"),
        ("フェリーは正午に出ます。", {"tokenize": "char"}, None),
        ("フェリーは正午に出ます。", {"metrics": "chrf"}, None),
        ("渡轮中午出发。", {}, None),
    ],
)
def test_a_note_where_sacrebleu_would_choose_mecab(text, options, tokenizer):
    result = combo.evaluate([text], [text], **options)
    assert tokenizer in str(result) and "not comparable" in result.notes[0] if tokenizer else not result.notes
