"""The checker passes the built-in plugins, and catches each of these deliberately broken ones."""

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from combo import Hypothesis, testing
from combo.core.plugins.registry import KINDS, installed
from combo.io.formats.options import LATTICE_FORMATS
from combo.options.declaring import REQUIRED, options_of

SELF_CONTAINED = [
    (kind, name)
    for kind in KINDS
    for name in installed().entries[kind]
    if all(option.default is not REQUIRED for option in options_of(installed().find(kind, name)).values())
    # These have tests of their own, on sample files and on small networks.
    and name not in (*LATTICE_FORMATS, "spbleu")
    # These need a judge, and are tested with one.
    and name not in ("judge", "judges")
    and "neural extra" not in installed().find(kind, name).__doc__
]
CALLS = itertools.count()
FAULTS = {
    "feature": {
        "shape": lambda segment: segment.lengths,
        "NaN or infinity": lambda segment: np.where(segment.lengths, 1, np.nan)[:, None],
        "ZeroDivisionError": lambda segment: np.full((len(segment), 1), 1 / segment.source_length),
        "from run to run": lambda segment: np.full((len(segment), 1), next(CALLS)),
        "changed the segment": lambda segment: segment.tokens[0].append("x") or np.zeros((len(segment), 1)),
    },
    "decoder": {
        "no Hypothesis": lambda segment, weights: ["text"],
        "not all in `columns`": lambda segment, weights: [Hypothesis("a", features={"other": 1})],
    },
    "selector": {"IndexError": lambda segment, features, weights: features[:, 0]},
    "aligner": {"outside": lambda left, right: [(0, 0)], "twice": lambda left, right: [(0, 0)] * 2},
    "tuner": {
        "did not improve": lambda pool, start, random: start,
        "one seed": lambda pool, start, random: np.array([1, 0, 1e-9 * next(CALLS)]),
        "changed its input": lambda pool, start, random: np.add(start, 1, out=start),
    },
}


@dataclass
class Broken:
    """Does what FAULTS says."""

    kind: str
    fault: str
    columns = ("broken",)

    def __call__(self, *arguments):
        return FAULTS[self.kind][self.fault](*arguments)


@pytest.mark.parametrize(("kind", "name"), SELF_CONTAINED)
def test_built_in_plugins_pass(kind, name):
    assert getattr(testing, f"check_{kind}")(name) is None


@pytest.mark.parametrize(("kind", "fault"), [(kind, fault) for kind in FAULTS for fault in FAULTS[kind]])
def test_faults_are_caught(kind, fault):
    with pytest.raises(AssertionError, match=fault):
        getattr(testing, f"check_{kind}")(Broken(kind, fault))


@dataclass
class Batched:
    """Has one fault that shows only on an estimator's rows."""

    fault: str
    columns = word_columns = ("a",)
    batched = True

    def __call__(self, batch):
        return batch.lengths[:, None] - batch.lengths.mean() * (self.fault == "other rows")

    def known(self, batch):
        return True if self.fault == "`known`" else batch.lengths > 0

    def words(self, batch):
        return np.zeros((len(batch) if self.fault == "`words`" else int(batch.lengths.sum()), 1))


@pytest.mark.parametrize("fault", ["other rows", "`known`", "`words`"])
def test_faults_on_rows_are_caught(fault):
    testing.check_feature(Batched("none"))
    with pytest.raises(AssertionError, match=fault):
        testing.check_feature(Batched(fault))


@pytest.mark.parametrize(
    "spec",
    [
        "adequacy:model={}/words,stems=true",
        "cohesion:model={}/words,stems=true",
        "source_lm:path={}/source.arpa",
        "target_lm:path={}/target.arpa",
    ],
)
@pytest.mark.filterwarnings("ignore::combo.ComboWarning")
def test_features_on_an_estimators_models_pass(spec):
    assert testing.check_feature(spec.format(Path(__file__).parents[1] / "qe/frozen/model")) is None


@pytest.mark.parametrize(
    ("members", "fault"),
    [
        ({}, "cannot be pickled"),
        ({"columns": "name"}, "tuple of names"),
        ({"columns": ("a", "a")}, "one name"),
        ({"weights": {"b": 1}}, "column that it lacks"),
        ({"__doc__": None}, "no docstring"),
        ({"__annotations__": {"sizes": tuple}, "sizes": ()}, "option sizes"),
        ({"fit": lambda self, segments: {"a": {}}, "restore": lambda self, state: self}, "numpy arrays"),
        ({"learn": lambda self, batch: {}}, "no `restore`"),
        ({"learn": lambda self, batch: {"a": [1]}, "restore": lambda self, state: self}, "`learn` must"),
    ],
)
def test_faults_of_form_are_caught(members, fault):
    sound = {
        "__doc__": "Local.",
        "columns": ("a",),
        "__call__": lambda self, segment: segment.lengths[:, None],
    }
    with pytest.raises(AssertionError, match=fault):
        testing.check_feature(dataclass(type("Local", (), {**sound, **members}))())
