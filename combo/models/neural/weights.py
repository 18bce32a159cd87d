"""Networks from files of weights that transformers cannot open itself. Nothing in such a file is ever run."""

import json
import pickle
import re
import zipfile
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import safetensors.torch
import torch

from combo.base.errors import ComboError, listing
from combo.models.neural.repository import cannot_load, file_of
from combo.models.neural.runtime import in_16_bits, quietly, threads

Weights = dict[str, Any]

_ENCODER_LAYER = re.compile(r"encoder\.(?:layer|block)\.(\d+)\.")
_TRAINING_RECORDS = (
    *("pytorch_lightning.", "lightning.", "lightning_fabric.", "torchmetrics.", "comet."),
    *("argparse.", "jsonargparse.", "pathlib.", "datetime."),
    *("numpy.dtype", "numpy.core.multiarray.scalar", "numpy._core.multiarray.scalar"),
)
"""What a trainer saves beside the tensors: its callbacks, its settings and their best scores."""


class _Unread:
    """Stands in for an object of a trainer's, whose own class is neither imported nor called."""

    def __init__(self, *arguments: Any) -> None:
        pass

    def __setstate__(self, state: Any) -> None:
        pass


@contextmanager
def loading(name: str | Path) -> Iterator[None]:
    with quietly(), threads(1):
        try:
            yield
        except ComboError:
            raise
        except Exception as error:  # Each library, and each kind of file, has errors of its own.
            raise cannot_load(name, error) from error


def read_pickle(path: Path) -> Any:
    """Tensors and plain values, through torch's restricted reader. The tensors are mapped, not copied."""
    zipped = zipfile.is_zipfile(path)
    named = torch.serialization.get_unsafe_globals_in_checkpoint(path) if zipped else []
    if strange := sorted(name for name in named if not name.startswith(_TRAINING_RECORDS)):
        raise ComboError(
            f"{path} is refused: it calls {listing(map(repr, strange), 3)}, so loading it could run code. "
            "Fetch the checkpoint again from its makers."
        )
    stand_ins: list[Any] = [
        (OrderedDict if name.endswith(".AttributeDict") else _Unread, name) for name in named
    ]
    try:
        with torch.serialization.safe_globals(stand_ins):
            return torch.load(path, map_location="cpu", weights_only=True, mmap=zipped)
    except pickle.UnpicklingError:  # Its own message advises loading the file without the restriction.
        raise ComboError(
            f"{path} is refused: it is damaged, or holds more than tensors and plain values. "
            "Fetch the checkpoint again from its makers."
        ) from None


def read_weights(name: str) -> Weights:
    """Of a Hugging Face model, in one file or in shards."""
    wholes = ("model.safetensors", "pytorch_model.bin")
    files = [file_of(name, *(whole + end for whole in wholes for end in ("", ".index.json")))]
    if files[0].suffix == ".json":
        shards = set(json.loads(files[0].read_bytes())["weight_map"].values())
        files = [file_of(name, Path(shard).name) for shard in sorted(shards)]
    weights: Weights = {}
    for file in files:
        weights |= safetensors.torch.load_file(file) if file.suffix == ".safetensors" else read_pickle(file)
    return weights


def network_with(kind: Any, settings: dict[str, Any], weights: Weights, **options: Any) -> Any:
    """A network of transformers, for inference. The library alone would fill in missing weights at random."""
    config = kind.config_class.from_dict(settings)
    blocks = filter(None, map(_ENCODER_LAYER.match, weights))
    if (depth := len({block[1] for block in blocks})) != config.num_hidden_layers:
        raise ValueError(
            f"its weights have {depth} layers, and config.json states {config.num_hidden_layers}"
        )
    with torch.device("meta"):
        shapes = {key: value.shape for key, value in kind(config, **options).named_parameters()}
    if missing := [key for key in shapes if key not in weights]:
        raise ValueError(f"it lacks the weights {listing(missing, 3)}")
    if misfits := [key for key, shape in shapes.items() if weights[key].shape != shape]:
        raise ValueError(f"{misfits[0]} does not have the size that config.json states")
    dtype = torch.bfloat16 if in_16_bits() else torch.float32
    return kind.from_pretrained(None, config=config, state_dict=weights, dtype=dtype, **options).eval()
