"""Replies that were paid for stay usable. This one was written for the project."""

import shutil
from pathlib import Path

import pytest

import combo
from combo_plugins.decoders.openai import OpenAI

SPEC = "openai:url=http://127.0.0.1:8000/v1,model=m,language=English,key_env="
REPLY = combo.Hypothesis("The house.", "llm", 0, -0.5, {"logprob": -1.0, "tokens": 2}, (-0.25, -0.75))


def test_a_frozen_cache_answers_for_the_engine(tmp_path, monkeypatch):
    monkeypatch.setattr(OpenAI, "translate", lambda *_: pytest.fail("the server would be asked again"))
    cache = shutil.copytree(Path(__file__).parent / "frozen", tmp_path / "copy")
    assert combo.translate(["Das Haus."], engines={"llm": SPEC}, cache=cache) == {"llm": [[REPLY]]}
