"""Loading networks, and running them in batches on the best device at hand."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import cache
from multiprocessing import parent_process
from pathlib import Path
from typing import Any

import numpy as np
import torch
import transformers

from combo.base import progress
from combo.base.arrays import Matrix
from combo.base.errors import ComboError, warn
from combo.io.parallel import worker_count
from combo.models.neural.repository import first_line, is_local, not_a_folder

# Workers are forked, and neither CUDA nor the tokenisers' threads survive that. So the parent starts neither.
os.environ.setdefault("PYTORCH_NVML_BASED_CUDA_CHECK", "1")
os.environ.setdefault("TOKENIZERS_PARALLELISM", "false")

BATCH_TOKENS = 1024
"""With padding, on a CPU."""
_GPU_FACTOR = 8
_LONGEST_WINDOW = 2048


@cache
def device() -> Any:
    """COMBO_DEVICE, or else a GPU if there is one. It belongs to the machine, so no model saves it."""
    best = "cuda" if torch.cuda.is_available() else "mps" if torch.backends.mps.is_available() else "cpu"
    name = os.environ.get("COMBO_DEVICE") or best
    try:
        return torch.zeros(1, device=name).device
    except (RuntimeError, AssertionError, ImportError) as error:
        raise ComboError(
            f"cannot use the device '{name}': {first_line(error)} Set COMBO_DEVICE to cpu, cuda, cuda:N or mps; "
            "with a GPU, pass -j 1."
        ) from None


@contextmanager
def threads(count: int) -> Iterator[None]:
    """With one, a forked worker never waits for its parent's threads, and sums round alike in any process."""
    before = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    except torch.OutOfMemoryError:
        raise ComboError("the GPU is out of memory. Pass -j 1, or set COMBO_DEVICE=cpu.") from None
    finally:
        torch.set_num_threads(before)


def _all_threads() -> int:
    stated = os.environ.get("OMP_NUM_THREADS", "")
    return max(int(stated), 1) if stated.isdecimal() else worker_count(None)


def scoring_threads() -> int:
    """For a network so large that a run waits for little else: all cores, unless workers share them."""
    return _all_threads() if parent_process() is None else 1


def on_all_cores(work: Callable[[], None]) -> None:
    """Or on OMP_NUM_THREADS. OpenMP's pool belongs to a thread and dies in a fork, so a worker takes a new thread."""

    def run() -> None:
        with threads(_all_threads()), torch.random.fork_rng([]):
            work()

    if parent_process() is None:
        return run()
    with ThreadPoolExecutor(1) as fresh:
        fresh.submit(run).result()


def in_16_bits() -> bool:
    return os.environ.get("COMBO_BFLOAT16") == "1"


def precision() -> Any:
    """A context in which products are taken in 16 bits, if COMBO_BFLOAT16=1 asks for that."""
    return torch.autocast(device().type, torch.bfloat16) if in_16_bits() else nullcontext()


@contextmanager
def running(network: Any, thread_count: int = 1) -> Iterator[Any]:
    """The network on its device, for inference."""
    with threads(thread_count), torch.no_grad(), precision():
        yield network if next(network.parameters()).device == device() else network.to(device())


@contextmanager
def quietly() -> Iterator[None]:
    """Without the library's progress bars, and its notes on the weights that a task does not use."""
    logging = transformers.logging
    verbosity, bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if bars:
            logging.enable_progress_bar()


def load(loader: Any, name: str, **options: Any) -> Any:
    """loader(name), from a folder or the Hugging Face cache, or else from the hub. Runs no code of the model's."""
    local = is_local(name)
    if local and not Path(name).is_dir():
        raise not_a_folder(name)
    with quietly(), threads(1):
        try:
            try:
                return loader(name, local_files_only=True, trust_remote_code=False, **options)
            except Exception:
                if local:
                    raise
            if progress.enabled:
                print(f"fetching {name}", file=sys.stderr)
            return loader(name, trust_remote_code=False, **options)
        except Exception as error:  # Each library, and each kind of file, has errors of its own.
            remedy = "Check its files." if local else "Check the name and the connection, or give a folder."
            raise ComboError(f"cannot load the network {name}: {first_line(error)} {remedy}") from error


def load_tokenizer(name: str, network: Any, **options: Any) -> Any:
    def loader(name: str, **options: Any) -> Any:
        return check_tokenizer(transformers.AutoTokenizer.from_pretrained(name, **options), network)

    return load(loader, name, **options)


def check_tokenizer(tokenizer: Any, network: Any) -> Any:
    """Where only the weights are on disk, the library makes up a tokeniser that knows no word."""
    if 2 * len(tokenizer) < network.get_input_embeddings().num_embeddings:
        raise FileNotFoundError("its tokeniser's files are missing")
    return tokenizer


def window_of(tokenizer: Any, config: Any) -> int:
    """The most tokens that a network is given at once."""
    positions = getattr(config, "max_position_embeddings", None) or _LONGEST_WINDOW
    return min(tokenizer.model_max_length, positions - 2, _LONGEST_WINDOW)  # RoBERTa reserves two positions


def batches(rows: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """The places of rows of like length, so that little is padding."""
    most = BATCH_TOKENS * (1 if device().type == "cpu" else _GPU_FACTOR)
    batch: list[int] = []
    for place in sorted(range(len(rows)), key=lambda place: len(rows[place])):
        if batch and (len(batch) + 1) * len(rows[place]) > most:
            yield batch
            batch = []
        batch.append(place)
    if batch:
        yield batch


def padded(rows: Sequence[Sequence[int]], padding: int | None) -> dict[str, Any]:
    """A network's input, on the device."""
    width = max(map(len, rows))
    ids = [[*row, *[padding or 0] * (width - len(row))] for row in rows]
    mask = [[1] * len(row) + [0] * (width - len(row)) for row in rows]
    return {
        "input_ids": torch.tensor(ids, device=device()),
        "attention_mask": torch.tensor(mask, device=device()),
    }


def in_batches(
    network: Any, rows: Sequence[Sequence[int]], padding: int, read: Callable[[dict[str, Any]], Any]
) -> Matrix:
    """What `read` makes of each row, in their order, when it is given batches of like length."""
    results: dict[int, Any] = {}
    for batch in batches(rows):
        with running(network, scoring_threads()):
            values = read(padded([rows[place] for place in batch], padding))
        results.update(zip(batch, values.float().cpu().numpy().copy(), strict=True))
    return np.array([results[place] for place in range(len(rows))])


def cut_short(row: list[int], most: int, metric: str) -> list[int]:
    if len(row) > most:
        _warn_once(
            f"some segments are too long for {metric}, so it does not read their ends. Split them if you can."
        )
    return row[:most]


_warn_once = cache(warn)
