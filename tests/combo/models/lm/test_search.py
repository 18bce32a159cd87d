import random

import pytest

from combo import ComboError
from combo.models.lm._compiling import walk
from combo.models.lm.clustering import train_classes
from combo.models.lm.kneser_ney import train
from combo.models.lm.opening import open_lm
from combo.models.lm.search import SearchModel, open_for_search
from combo.models.lm.tokenizer import TOKENIZED, Tokenizer

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")


def sentences(seed, count, words="abcdefg"):
    rng = random.Random(seed)
    return [rng.choices(words, range(len(words), 0, -1), k=rng.randint(1, 9)) for _ in range(count)]


def assert_like_kenlm(model, path, lengths=True):
    for words in sentences(2, 60, "abcdefgz"):
        expected, (steps, end) = open_lm(path).scores([words]), walk(model, words)
        assert [*(step[0] for step in steps), end] == pytest.approx(expected.log10, abs=1e-5)
        assert [step[2] for step in steps] == [word != "z" for word in words]
        assert not lengths or [step[1] for step in steps] == expected.orders[:-1].tolist()


@pytest.mark.parametrize("order, prune", [(2, ()), (3, ()), (5, ()), (4, (0, 1, 2))])
def test_a_compiled_model_scores_as_kenlm_does(tmp_path, order, prune):
    train(sentences(1, 200), tmp_path / "lm.arpa.gz", order, TOKENIZED, prune, jobs=1)
    model = open_for_search(tmp_path / "lm.arpa.gz")
    assert model.table is not None
    assert_like_kenlm(model, tmp_path / "lm.arpa.gz")
    assert_like_kenlm(SearchModel(model=open_lm(tmp_path / "lm.arpa.gz")), tmp_path / "lm.arpa.gz")


def test_a_missing_suffix_backs_off(write):
    unigrams = "".join(f"-1\t{word}\t-0.25\n" for word in ["<s>", "</s>", "a", "b"])
    counts = "\\data\\\nngram 1=4\nngram 2=1\nngram 3=1\n"
    grams = "\\2-grams:\n-0.5\t<s> a\t-0.125\n\n\\3-grams:\n-0.75\t<s> a b\n\n\\end\\\n"
    model = open_for_search(write("lm.arpa", f"{counts}\n\\1-grams:\n{unigrams}\n{grams}"))
    assert model.table is not None
    steps, end = walk(model, ["a", "b", "a", "b", "z"])
    assert [*(step[0] for step in steps), end] == [-0.5, -0.75, -1.25, -1.25, -100.25, -1]


def test_class_models_and_spellings(tmp_path):
    train_classes(sentences(1, 200), tmp_path / "classes", 3, 3, Tokenizer(False, lowercase=True), jobs=1)
    model = open_for_search(tmp_path / "classes")
    assert model.members
    assert_like_kenlm(model, tmp_path / "classes")
    assert walk(model, ["A", "b"]) == walk(model, ["a", "b"])


def test_what_does_not_compile_gets_the_usual_error(tmp_path, write):
    train(sentences(1, 50), tmp_path / "lm.arpa", 3, TOKENIZED, jobs=1)
    with pytest.raises(ComboError, match="cannot load this language model"):
        open_for_search(write("cut.arpa", (tmp_path / "lm.arpa").read_text()[:900]))
    with pytest.raises(ComboError, match="no such language model"):
        open_for_search(tmp_path / "none")
