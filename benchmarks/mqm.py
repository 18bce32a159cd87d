"""choosing by human scores on WMT21 English-German; mean MQM on the test part, where 0 is perfect"""

import numpy as np

import combo
from benchmarks.common import DATA, table, target
from benchmarks.sets import Set
from combo.io.system_scores import read_system_scores

NAME = "wmt21-en-de-mqm"


def run() -> None:
    chosen, folder = Set(NAME), DATA / "combine" / NAME
    judged = combo.tune(chosen.part("tune", references=False), scores=folder / "tune/scores", jobs=None)
    systems = list(judged.systems)
    scores = np.column_stack(list(read_system_scores(folder / "test/scores", systems).values()))
    texts = np.column_stack([chosen.lines("test", f"systems/{system}.txt") for system in systems])
    # Judges gave one text different scores under different systems. Their mean takes the luck out of a tie.
    same = texts[:, :, None] == texts[:, None, :]
    shared = (same * scores[:, None, :]).sum(axis=2) / same.sum(axis=2)
    outputs = {
        "chrF MBR": chosen.combine(method="mbr"),
        "untuned default": chosen.combine(),
        "selection tuned to BLEU": chosen.combine(model=chosen.tune(method="select")),
        "tuned with `--scores`": chosen.combine(model=judged),
    }
    choices = {
        "best engine on tune": np.full(len(texts), systems.index(judged.report.best_system)),
        **{
            name: np.array([systems.index(each.system or "") for each in own])
            for name, own in outputs.items()
        },
        "best engine on test, in hindsight": np.full(len(texts), scores.mean(axis=0).argmax()),
        "oracle": scores.argmax(axis=1),
    }
    rows = np.arange(len(texts))
    means = {name: scores[rows, own].mean() for name, own in choices.items()}

    def describe(name: str) -> list[str]:
        own = choices[name]
        gains = scores[rows, own] - scores[rows, choices["best engine on tune"]]
        gain = f"{gains.mean():+.2f} ± {1.96 * gains.std() / np.sqrt(len(rows)):.2f}"
        bleu = chosen.score(texts[rows, own].tolist())[0]
        return [name, f"{means[name]:.2f}", gain, f"{shared[rows, own].mean():.2f}", f"{bleu:.2f}"]

    table(
        ["choice", "MQM", "gain, 95% interval", "MQM, equal texts averaged", "BLEU"], map(describe, choices)
    )
    print(f"The mean engine has {scores.mean():.2f}. `tune` forecast a gain of {judged.report.gain:+.2f}.")
    ours = means["tuned with `--scores`"]
    for rival in ("chrF MBR", "best engine on tune"):
        target(
            f"`--scores` reaches the MQM of {rival}",
            f"{ours:.2f} to {means[rival]:.2f}",
            ours >= means[rival],
        )
