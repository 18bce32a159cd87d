import math
import pickle

import numpy as np
import pytest

from combo.base.errors import ComboError, ComboWarning
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec
from combo.core.segment import Segment
from combo.models.lm.clustering import train_classes
from combo.models.lm.indexing import build_index
from combo.models.lm.text import Files

ARPA = (
    "\\data\\\nngram 1=5\nngram 2=2\n\n\\1-grams:\n-2\t<unk>\t0\n-99\t<s>\t-0.5\n-1\t</s>\t0\n-0.5\ta\t-0.25\n"
    "-1.5\t.\t0\n\n\\2-grams:\n-0.25\t<s> a\n-0.75\ta .\n\n\\end\\\n"
)


def feature(spec):
    return pickle.loads(pickle.dumps(installed().create("feature", Spec.parse(spec))))


def segment(*texts):
    return Segment([Hypothesis(text) for text in texts])


def test_lm_columns(write):
    path = write("m.arpa", f"# combo: tokenize=true,lowercase=true\n{ARPA}")
    expected = [
        [-2, -2 / 3, 0, 5 / 3, -1, -0.25],
        [-1.5, -1.5, 0, 1, -1.5, -1.5],
        [-3.5, -1.75, 0.5, 1, -2.5, -1],
    ]
    assert feature(f"lm:path={path}")(segment("A.", "", "<s>z")) == pytest.approx(np.array(expected))
    assert feature(f"lm:path={path},lowercase=false")(segment("A."))[0, 2] == pytest.approx(1 / 3)


def test_lm_names_the_mismatch_of_a_foreign_model(write, recwarn):
    path, sample = write("m.arpa", ARPA), [segment("A.", "A a.")] * 5
    feature(f"lm:path={path},tokenize=true,lowercase=true").prepare(sample)
    assert not recwarn
    with pytest.warns(ComboWarning, match="m.arpa does not know 100%.*With tokenize=true,lowercase=true"):
        feature(f"lm:path={path}").prepare(sample)


def test_a_class_model_with_and_without_its_words(tmp_path, write):
    train_classes(["x y", "x z", "x z", "x z"], tmp_path / "m", classes=1)
    both, alone = (feature(f"lm:path={tmp_path / 'm'},emission={on}")(segment("x z")) for on in (True, False))
    assert both[0, 0] - alone[0, 0] == pytest.approx(math.log10(4 / 9 * 3 / 9))  # <unk> is the ninth
    with pytest.raises(ComboError, match="is for class models"):
        feature(f"lm:path={write('m.arpa', ARPA)},emission=false")


def test_counts_uses_the_most_relevant_shard(tmp_path, write):
    build_index(Files([write("one", ["a b c d"]), write("two", ["x y", "a x"])]), tmp_path / "index")
    spec, hypotheses = f"counts:path={tmp_path / 'index'},order=2", segment("x y", "b")
    assert feature(spec)(hypotheses)[:, 0].tolist() == [3, 1]
    expected = [[3, math.log10(1 / 2 * (1 / 4 + 1 / 2) / 2) / 2, math.log(2)], [0, -1, 0]]
    assert feature(f"{spec},shards=1")(hypotheses) == pytest.approx(np.array(expected))
    with pytest.warns(ComboWarning, match="lowercase=true added to -f counts"):
        feature(spec).prepare([segment("A B C D")] * 3)
    with pytest.raises(ComboError, match="order must be from 1"):
        feature(f"counts:path={tmp_path / 'index'},order=0")
