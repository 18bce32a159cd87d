"""A chat server on loopback, and small programs, for the tests of engines."""

import json
import shlex
import sys
import threading
import time
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


def choice(content, finish="stop", tokens=None, refusal=None):
    logprobs = tokens and {
        "content": [{"token": t, "logprob": p, "bytes": list(t.encode())} for t, p in tokens]
    }
    message = {"role": "assistant", "content": content, "refusal": refusal}
    return {"index": 0, "finish_reason": finish, "message": message, "logprobs": logprobs}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        self.body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.source = self.body["messages"][-1]["content"]
        with server.lock:
            self.time = time.monotonic()
            server.requests.append(self)
            self.attempt = server.asked[self.source]
            server.asked[self.source] += 1
        server.behaviour(self)

    def send(self, body, status=200, **headers):
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content_Length": len(data), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(data)

    def answer(self, *choices):
        """By default, the prompt in capitals."""
        self.send({"object": "chat.completion", "choices": list(choices) or [choice(self.source.upper())]})

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.lock, self.requests, self.asked = threading.Lock(), [], Counter()
        self.behaviour = Handler.answer
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.spec = f"openai:url={self.url},model=m,prompt={{source}}"

    def handle_error(self, *_):
        """Clients hang up on purpose."""


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr("combo.flow.engines.chat_client.FIRST_WAIT", 0.005)
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("COMBO_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("OPENAI_API_KEY", raising=False)
    return tmp_path / "cache" / "replies.sqlite"


@pytest.fixture
def program(write):
    """The spec of a Python program that finds its input in `lines`, and notes each run in runs.log."""

    def make(code, name="engine.py"):
        start = (
            "import os, sys, time\n"
            "lines = sys.stdin.buffer.read().decode().split('\\n')[:-1]\n"
            "with open(os.path.dirname(__file__) + '/runs.log', 'a') as log: print(len(lines), file=log)\n"
        )
        return f"command:run={shlex.join([sys.executable, '-SEX', 'utf8', str(write(name, start + code))])}"

    return make
