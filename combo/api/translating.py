"""`translate`."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from combo.api.inputs import Engines, as_corpus, as_texts
from combo.base.errors import ComboError
from combo.core.hypothesis import Hypothesis
from combo.flow.engines.naming import make_engines
from combo.io.binary import AnyPath


def translate(
    source: Iterable[str],
    *,
    model: AnyPath | None = None,
    engines: Engines | None = None,
    nbest: int | None = None,
    source_trees: AnyPath | None = None,
    search: Mapping[str, Any] | None = None,
    weights: Mapping[str, float] | None = None,
    cache: bool | AnyPath = True,
    jobs: int | None = 1,
) -> dict[str, list[list[Hypothesis]]]:
    """Each engine's n-best list for each segment, in the shape that `combine` and `tune` take as `systems`.

    `model` is a folder from `train`, a moses.ini or a joshua.config, and is named after its folder. `search` holds
    options of its decoder, and `weights` any that are to replace its own.

    Or `engines` maps a name to a spec, such as "command:run=apertium en-es". `cache` is the folder that keeps their
    replies: True for the usual one, or False for none. Where an engine failed, its list holds an empty text.
    """
    if nbest is not None and nbest < 1:
        raise ComboError(f"nbest must be at least 1, not {nbest}.")
    if model is not None and engines is None:
        from combo.smt.decoding import Decoding, translated
        from combo.smt.engine import engine_for
        from combo.smt.passages import Passages

        passages = Passages.of(as_texts(source, "source")).parsed(source_trees)
        decoding = Decoding(engine_for(model, search), weights=weights or {}).of(passages)
        task = partial(translated, decoding.name, nbest or 1)
        return {decoding.name: list(decoding.map(task, passages, jobs, "translating", len(passages)))}
    if engines is None or model is not None or source_trees or search or weights:
        raise ComboError("give either a model, with any source_trees, search and weights; or engines.")
    corpus = as_corpus(None, source, engines=make_engines(engines, nbest), cache=cache)
    lists: dict[str, list[list[Hypothesis]]] = {name: [] for name in corpus.systems}
    for segment in corpus:
        for name, own in lists.items():
            own.append([each for each in segment.hypotheses if each.system == name][:nbest])
    return lists
