"""A local model, a program and a chat server as engines, English to German."""

import json
import os
import shlex
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

from sacrebleu import corpus_bleu, corpus_chrf

from benchmarks.common import COMBO, DATA, measure, table, target
from combo.models.neural import available

SEGMENTS = int(os.environ.get("COMBO_SEGMENTS", 200))
RAW = DATA / "multi30k" / "raw"
T5 = "transformers:model=google-t5/t5-small,prompt=translate English to German: {source},threads=1"


@contextmanager
def chat_server(answers: Mapping[str, str]) -> Iterator[str]:
    """A spec for a server on loopback that knows these translations."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            message = {"content": answers[request["messages"][-1]["content"]]}
            self.send_response(200)
            self.end_headers()
            self.wfile.write(
                json.dumps({"choices": [{"message": message, "finish_reason": "stop"}]}).encode()
            )

        def log_message(self, format: str, *_: object) -> None:
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"openai:url=http://127.0.0.1:{server.server_port}/v1,model=t5,prompt={{source}},key_env="
        server.shutdown()


def phrase_engine(model: Path) -> str:
    """A spec for a program that translates with an untuned phrase-based model."""
    sides = "-s", RAW / "train.en.gz", "-t", RAW / "train.de.gz"
    measure(COMBO, "train", "phrase", *sides, "--rounds", 0, "--classes", 0, "-j", 1, "-o", model)
    return f"command:run={shlex.join([COMBO, 'translate', '-m', str(model), '-j', '1'])}"


def run() -> None:
    """With COMBO_CACHE set, the engines' replies are kept there, and a run that was stopped goes on."""
    if not available():
        return print('skipped: this needs the neural extra. pip install ".[neural]"')
    source, reference = (
        (RAW / f"val.{each}").read_text("utf-8").splitlines()[:SEGMENTS] for each in ("en", "de")
    )
    with tempfile.TemporaryDirectory() as folder:
        options = "--first", SEGMENTS, "--cache", os.environ.get("COMBO_CACHE", folder)

        def output(command: str, *specs: str) -> list[str]:
            engines = [word for spec in specs for word in ("--engine", spec)]
            return measure(COMBO, *command.split(), RAW / "val.en", *engines, *options).out.split("\n")[:-1]

        greedy, program = output("translate", f"{T5},beam=1"), phrase_engine(Path(folder, "model"))
        samples = f"{T5},sample=true,n=16"
        with chat_server(dict(zip(source, greedy, strict=True))) as server:
            together = output("combine -j 1 -s", T5, program, server)
        # The server is gone, so its lines can only come from the cache.
        again, served = output("combine -j 1 -s", T5, program, server), output("translate", server)
        outputs = {
            "`transformers`: t5-small, beam of 4": output("translate", T5),
            "`openai`: a loopback server with t5-small's greedy output": served,
            "`command`: `combo translate` with a phrase-based model": output("translate", program),
            "all three in one untuned `combine`": together,
            "t5-small, the likeliest of 16 samples": output("translate", samples),
            "t5-small, `--method mbr` over those": output("combine -j 1 --method mbr -s", samples),
            "t5-small, `--method select` over those": output("combine -j 1 -s", samples),
        }
    rows = (
        [
            name,
            *(f"{metric(own, [reference]).score:.1f}" for metric in (corpus_bleu, corpus_chrf)),
            own.count(""),
        ]
        for name, own in outputs.items()
    )
    table(["output", "BLEU", "chrF", "empty lines"], rows)
    target("the server's lines are the model's own", f"{len(served)} lines", served == greedy)
    target("a run from the cache repeats the first", f"{len(again)} lines", again == together)
