"""The SentencePiece tokenisers of spBLEU. Nothing is downloaded."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from combo import ComboError
from combo.toolkit import cached_until_changed

SACREBLEU_FILES = {"flores200": "flores200sacrebleuspm", "flores101": "sacrebleu_tokenizer_spm.model"}
"""What sacrebleu calls each model in its cache."""


@dataclass(frozen=True)
class SubwordTokenizer:
    processor: Any
    name: str
    """For a signature: sacrebleu's, or else one made from the file's checksum."""

    def __call__(self, text: str) -> str:
        return " ".join(self.processor.encode(text, out_type=str))


def from_sacrebleu(name: str) -> SubwordTokenizer:
    folder = Path(os.environ.get("SACREBLEU") or Path.home() / ".sacrebleu") / "models"
    if not (path := folder / SACREBLEU_FILES[name]).is_file():
        others = [other for other, file in SACREBLEU_FILES.items() if (folder / file).is_file()]
        at_hand = f" spbleu:model={others[0]} is at hand." if others else ""
        raise ComboError(
            f"spBLEU's tokeniser {name} is not in {folder}, and Combo does not download it. Name its file, as in "
            f"spbleu:path=FILE, or run sacrebleu once with --tokenize {name}, which fetches it.{at_hand}"
        )
    return from_file(path)


@cached_until_changed(maxsize=4)
def from_file(path: Path) -> SubwordTokenizer:
    try:
        model = path.read_bytes()
    except OSError as error:
        raise ComboError(f"cannot read the SentencePiece model {path}: {error.strerror}.") from None
    try:
        import sentencepiece
    except ImportError:
        raise ComboError("spBLEU needs SentencePiece. Run: pip install sentencepiece") from None
    processor = sentencepiece.SentencePieceProcessor()
    try:
        processor.load_from_serialized_proto(model)
    except (RuntimeError, OSError, ValueError):
        raise ComboError(f"{path} is not a SentencePiece model, or is damaged.") from None
    known = {file: name for name, file in SACREBLEU_FILES.items()}
    return SubwordTokenizer(processor, known.get(path.name) or f"spm-{hashlib.sha256(model).hexdigest()[:8]}")
