"""Moses's own pipeline on Multi30k, as the peer of the phrase-based and Hiero engines.

MOSES names a built Moses (its folder, with bin/ and scripts/), and FAST_ALIGN and LMPLZ those programs.
"""

import gzip
import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import Usage
from benchmarks.engines.multi30k import FOLDER, Argument, once, work
from combo.io.parallel import worker_count

CORES = worker_count(None)


class Peer(NamedTuple):
    home: Path
    folder: Path
    """Of its corpus, links and models."""
    training: list[Usage]

    def shell(self, name: str, *command: Argument, redirection: str = "") -> Usage:
        """Run in its folder."""
        line = f"cd {shlex.quote(str(self.folder))} && {shlex.join(map(str, command))} {redirection}"
        return once(f"moses.{name}", "sh", "-c", line)

    def train_model(self, name: str, *options: Argument) -> Usage:
        """From the links to a moses.ini, in the folder `name`."""
        common = "-first-step 4 -corpus train -f de -e en -alignment links -alignment-file train -parallel"
        script, model = self.home / "scripts/training/train-model.perl", self.folder / name
        (model / "model").mkdir(parents=True, exist_ok=True)
        return self.shell(
            name, "perl", script, *common.split(), "-root-dir", model, "-lm", f"0:4:{self.folder}/lm.arpa:8",
            "-cores", CORES, "-score-options", "--GoodTuring", *options,
        )  # fmt: skip

    def tune(self, name: str, search: str, *filtering: str) -> Usage:
        """Eight rounds of batch MIRA on val."""
        return self.shell(
            f"{name}.tune", "perl", self.home / "scripts/training/mert-moses.pl", FOLDER / "val.de", FOLDER / "val.en",
            self.home / "bin/moses", self.folder / name / "model/moses.ini", "--mertdir", self.home / "bin",
            "--working-dir", self.folder / name / "tuning", "--batch-mira", "--maximum-iterations", 8,
            "--decoder-flags", f"-threads {CORES} -v 0 {search}", "--filtercmd", self._filter(name, filtering),
            redirection="> tuning.log",
        )  # fmt: skip

    def filtered(self, name: str, *filtering: str) -> Path:
        """The tuned moses.ini, with its tables cut down to the test set."""
        text = FOLDER / "test2016.de"
        self.shell(
            f"{name}.filter", self._filter(name, filtering), f"{name}/test", f"{name}/tuning/moses.ini", text
        )
        return self.folder / name / "test/moses.ini"

    def decoding(self, ini: Path, search: str) -> list[Argument]:
        flags = f"-v 0 -threads {CORES} {search}".split()
        return [self.home / "bin/moses", "-f", ini, "-i", FOLDER / "test2016.de", *flags]

    def _filter(self, name: str, options: Sequence[str]) -> Path:
        """A script, since mert-moses.pl takes a filter without options."""
        script, own = (
            self.folder / f"{name}.filter.sh",
            self.home / "scripts/training/filter-model-given-input.pl",
        )
        script.write_text(f'#!/bin/sh\nexec {shlex.join(["perl", str(own), *options])} "$@"\n')
        script.chmod(0o755)
        return script


def aligned() -> Peer | None:
    """With the corpus aligned and the language model made. None if a program is not named."""
    if not all(map(os.environ.get, ("MOSES", "FAST_ALIGN", "LMPLZ"))):
        print("Set MOSES, FAST_ALIGN and LMPLZ to measure Moses in the same run.\n")
        return None
    peer, aligner = (
        Peer(Path(os.environ["MOSES"]).resolve(), work() / "moses", []),
        Path(os.environ["FAST_ALIGN"]),
    )
    peer.folder.mkdir(exist_ok=True)
    sides = [gzip.decompress((FOLDER / f"train.{side}.gz").read_bytes()) for side in ("de", "en")]
    pairs = b"".join(b"%s ||| %s\n" % pair for pair in zip(*map(bytes.splitlines, sides), strict=True))
    for name, data in zip(("train.de", "train.en", "pairs"), (*sides, pairs), strict=True):
        (peer.folder / name).write_bytes(data)
    join = ["-i", "forward", "-j", "backward", "-c", "grow-diag-final-and"]
    peer.training.extend(
        [
            peer.shell("forward", aligner, "-i", "pairs", "-d", "-o", "-v", redirection="> forward"),
            peer.shell("backward", aligner, "-i", "pairs", "-d", "-o", "-v", "-r", redirection="> backward"),
            peer.shell("links", aligner.with_name("atools"), *join, redirection="> train.links"),
            peer.shell("lm", os.environ["LMPLZ"], "-o", 4, "-S", "1G", redirection="< train.en > lm.arpa"),
        ]
    )
    return peer
