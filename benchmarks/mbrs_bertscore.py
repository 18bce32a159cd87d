"""Exact MBR by BERTScore in mbrs, for its own Python to run: the choices and the CPU time, as JSON."""

import json
import sys
import time
from pathlib import Path

if __name__ == "__main__":
    import torch
    from mbrs.decoders import DecoderMBR  # type: ignore[import-not-found]
    from mbrs.metrics import MetricBERTScore  # type: ignore[import-not-found]

    torch.set_num_threads(1)
    model, layer, file = sys.argv[1:]
    metric = MetricBERTScore(MetricBERTScore.Config(model_type=model, num_layers=int(layer), cpu=True))
    decoder, lists = DecoderMBR(DecoderMBR.Config(), metric), json.loads(Path(file).read_text())
    start = time.process_time()
    choices = [decoder.decode(texts, texts).sentence[0] for texts in lists]
    print(json.dumps({"choices": choices, "seconds": time.process_time() - start}))
