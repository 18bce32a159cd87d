"""splicing on the WMT sets; gain in BLEU / chrF over the best engine on the test part"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.common import DATA, SETS, table, target
from benchmarks.damage import damage
from benchmarks.sets import Set, pair, ranking
from combo import Model
from combo.base.arrays import Vector
from combo.base.text.quotes import with_quotes

DECODERS = ("units", "confusion", "flexible")


def run() -> None:
    counts: Counter[str] = Counter()
    four = _gains([Set(path.name, group="four") for path in sorted((DATA / "four").iterdir())], counts)
    many = _gains(list(map(Set, SETS)), counts)
    for group, gains, least in ("four/", four, 1.3), ("combine/", many, 1.8):
        mean, worst = gains["auto"].mean(), gains["auto"].min()
        target(f"auto gains {least} BLEU on {group}", f"{mean:+.2f}", mean >= least)
        target(f"no set of {group} loses", f"worst {worst:+.2f}", worst >= 0)
    for method, least in ("confusion", 1.5), ("flexible", 2.1):
        target(
            f"{method} gains {least} BLEU on combine/",
            f"{many[method].mean():+.2f}",
            many[method].mean() >= least,
        )
    splices = counts.pop("splices")
    target("no splice is broken", f"{dict(counts) or 'none'} in {splices:,}", not counts)


def _gains(sets: Sequence[Set], counts: Counter[str]) -> dict[str, Vector]:
    """Shows their table, and returns the gains in BLEU."""
    gains: list[list[Vector]] = []

    def rows() -> Iterator[list[str]]:
        for chosen in sets:
            auto = chosen.tune()
            found = {auto.method: _test(chosen, auto, counts)}
            for method in DECODERS:
                if method not in found:
                    found[method] = _test(chosen, chosen.tune(method=method), counts)
            gains.append(
                [_quotes_alone(chosen, auto), *(found[method] for method in (*DECODERS, auto.method))]
            )
            yield [
                chosen.name,
                *(pair(gain, "+") for gain in gains[-1]),
                auto.method,
                f"{auto.report.gain:+.2f}",
            ]
        yield ["mean", *(pair(gain, "+") for gain in np.mean(gains, axis=0)), "", ""]

    table(
        ["set", "quotes alone", *(f"`{method}`" for method in (*DECODERS, "auto")), "it chose", "forecast"],
        rows(),
    )
    return dict(zip((*DECODERS, "auto"), np.array(gains)[:, 1:, 0].T, strict=True))


def _quotes_alone(chosen: Set, model: Model) -> Vector:
    """What the best engine gains by the references' quotation marks."""
    best, sources = (
        chosen.lines("test", file) for file in (f"systems/{ranking(chosen)[0]}.txt", "source.txt")
    )
    return chosen.gain([_restyled(model, text, source) for text, source in zip(best, sources, strict=True)])


def _restyled(model: Model, text: str, source: str | None) -> str:
    return with_quotes(text, model.job.quotes, source or "") if model.job.quotes else text


def _test(chosen: Set, model: Model, counts: Counter[str]) -> Vector:
    results = chosen.combine(model=model)
    for result, segment in zip(results, chosen.part("test"), strict=True):
        if result.system in DECODERS:
            inputs = [*segment.texts, *(_restyled(model, text, segment.source) for text in segment.texts)]
            faults = list(damage(result.text, inputs))
            counts.update(["splices", *faults])
            if faults:
                print(f"broken, line {segment.index + 1}: {', '.join(faults)}: {result.text}")
    return chosen.gain(results)
