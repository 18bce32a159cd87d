"""Which feature families the user's inputs allow, and what more input would add."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from combo.core.plugins.spec import Spec
from combo.qe.batch import Row

MOST_ENGINE_FEATURES = 50


class Evidence(NamedTuple):
    description: str
    option: str
    adds: str
    is_in: Callable[[Row], object]


EVIDENCE = {
    "token_scores": Evidence(
        "token scores",
        "--token-scores",
        "the engine's own confidence, often the best evidence",
        lambda row: row.hypothesis.token_scores,
    ),
    "others": Evidence(
        "other engines' translations",
        "--others",
        "agreement with other engines",
        lambda row: any(each.system != row.hypothesis.system for each in row.segment.hypotheses),
    ),
    "nbest": Evidence(
        "n-best lists",
        "an n-best list for -t",
        "agreement and diversity within the list",
        lambda row: any(
            each.rank and each.system == row.hypothesis.system for each in row.segment.hypotheses
        ),
    ),
    "decoder": Evidence(
        "the decoder's scores",
        "a list with scores for -t",
        "the decoder's features",
        lambda row: row.hypothesis.score is not None or row.hypothesis.features,
    ),
    "trees": Evidence("the source's trees", "--source-trees", "its clause structure", lambda row: row.tree),
    "parses": Evidence(
        "the source's dependency parses", "--source-parses", "cohesion", lambda row: row.parse
    ),
    "subwords": Evidence("the engine's subwords", "--subwords", "", lambda row: row.subwords),
}


def evidence_in(rows: Sequence[Row]) -> tuple[str, ...]:
    return tuple(name for name, evidence in EVIDENCE.items() if any(map(evidence.is_in, rows)))


def has_word_labels(rows: Sequence[Row]) -> bool:
    return any(row.tags or row.post_edit is not None for row in rows)


def families(rows: Sequence[Row], models: Mapping[str, Path], stems: bool) -> list[Spec]:
    """`models` has the paths of `source_lm`, `target_lm` and `word_model`, which may be one of `stems`."""
    words = {"model": models["word_model"], "stems": stems}
    specs = [
        *(Spec(name, {"path": models[name]}) for name in ("source_lm", "target_lm")),
        Spec("adequacy", words),
        *map(Spec, ("length_class", "frequency", "surface", "overlap", "carried", "wording")),
    ]
    named = Counter(name for row in rows for name in row.hypothesis.features if len(name.split()) == 1)
    optional = {
        "token_scores": [Spec("token_scores")],
        "others": [Spec("peers")],
        "nbest": [*map(Spec, ("agreement", "position", "posterior", "length", "diversity"))],
        "decoder": [Spec("per_phrase", {"names": " ".join(dict(named.most_common(MOST_ENGINE_FEATURES)))})],
        "trees": [Spec("clauses")],
        "parses": [Spec("cohesion", words)],
    }
    specs += [spec for name in evidence_in(rows) for spec in optional.get(name, ())]
    if has_word_labels(rows):
        specs.append(Spec("error_rate"))
    return specs


def advice(rows: Sequence[Row], given_models: Sequence[str]) -> list[tuple[str, str]]:
    """The options that were not used, and what each would add."""
    evidence = evidence_in(rows)
    more = [(each.option, each.adds) for name, each in EVIDENCE.items() if name not in evidence and each.adds]
    if not has_word_labels(rows):
        more.append(("--post-edits or --tags", "OK and BAD tags for words"))
    elif "token_scores" in evidence and "subwords" not in evidence:
        more.append(("--subwords", "the exact token scores of each word"))
    flags = {"target_lm": "--lm", "source_lm": "--source-lm", "word_model": "--word-model"}
    if unused := [flag for name, flag in flags.items() if name not in given_models]:
        more.append((", ".join(unused), "models of more text than the training file"))
    return more
