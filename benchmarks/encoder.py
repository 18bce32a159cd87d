"""fine-tuning an encoder on MLQE; it is long, so it runs only when it is named"""

import os
import sys
import tempfile
from pathlib import Path

from benchmarks.common import target
from benchmarks.qe import evaluated, mlqe, show, trained_and_tested
from combo.models import neural

AIMS = {"ro-en": 0.87, "en-zh": 0.44}
SETTINGS = f"model={neural.DEFAULT_EMBEDDING},epochs=2,layers=6"


def run() -> None:
    """ENCODER holds other options for the encoder, such as model=NAME,epochs=3."""
    if "encoder" not in sys.argv[1:] or not neural.available():
        print("Nothing is measured. This needs the neural extra, and `make bench ONLY=encoder`.")
        return
    encoder = f"encoder:{os.environ.get('ENCODER') or SETTINGS}"
    options = ["-f", "embedding", "--regressor", "auto", "--regressor", encoder]
    results = {}
    for pair in AIMS:
        train, dev, test = ([*mlqe(pair, part), "--scores", "z_mean"] for part in ("train", "dev", "test20"))
        with tempfile.TemporaryDirectory() as folder:
            model = Path(folder) / "model"
            results[pair] = trained_and_tested(model, [*train, *options], test)
            results[pair]["dev_pearson"] = evaluated(["-m", model, *dev])["pearson"]
    show(results, "dev_pearson", "pearson", "spearman", "mae")
    for pair, aim in AIMS.items():
        reached = results[pair]["pearson"]
        target(f"Pearson on MLQE {pair} with an encoder reaches {aim}", f"{reached:.3f}", reached >= aim)
