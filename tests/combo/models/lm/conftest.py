import random
import warnings
from pathlib import Path

import pytest

from combo.models.lm.clustering import train_classes
from combo.models.lm.interpolation import interpolate
from combo.models.lm.kneser_ney import train

# Written for the project.
PETS = ["The cat sleeps.", "The dog sleeps.", "A cat eats.", "A dog eats fish.", "The cat eats the fish."]
BANKS = ["The bank opens.", "A bank closes.", "The market opens late.", "The market closes."]


@pytest.fixture(scope="session")
def zipf_text():
    """Enough varied text for real discounts at orders 1 to 3."""
    generator = random.Random(1)
    words, weights = [f"w{i}" for i in range(600)], [1 / (i + 1) ** 1.2 for i in range(600)]
    return [" ".join(generator.choices(words, weights, k=generator.randint(1, 12))) for _ in range(700)]


@pytest.fixture(scope="session")
def models(tmp_path_factory) -> Path:
    """A folder with a model of each kind."""
    folder = tmp_path_factory.mktemp("models")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        train(PETS, folder / "pets.arpa", order=3)
        train(BANKS, folder / "banks.arpa.gz", order=2)
        train_classes(PETS + BANKS, folder / "classes", classes=4, order=3)
        parts = [folder / name for name in ("pets.arpa", "banks.arpa.gz", "classes")]
        interpolate(parts, ["The cat opens.", "A market sleeps late."], folder / "mixed")
    return folder


@pytest.fixture(scope="session")
def vocabulary():
    return sorted({word for line in PETS + BANKS for word in line.replace(".", " .").split()})
