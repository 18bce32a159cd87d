"""Options that several operations take, and the types of their values."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Annotated, Any, Protocol, TypeAlias

from combo.base.errors import ComboError, warn
from combo.options.declaring import Flag, several
from combo.options.idle import Needs


class Savable(Protocol):
    def save(self, path: "AnyPath") -> None: ...


AnyPath: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = AnyPath | Iterable[AnyPath]
Names: TypeAlias = str | Iterable[str]
Model: TypeAlias = Savable | AnyPath
"""One in memory, or its folder."""
Plugin: TypeAlias = Any
"""A spec, the text `module:Class`, a class or an object."""
Plugins: TypeAlias = Any
"""One plugin, or a list."""

FILES = tuple[str, ...]


def named_weights(flag: str, example: str, given: Any) -> Mapping[str, float]:
    """A mapping, or texts that are each NAME=WEIGHT."""
    if hasattr(given, "items"):
        return dict(given.items())
    weights = {}
    for text in map(str, several(given)):
        name, _, weight = text.rpartition("=")
        if name in weights:
            warn(f"{flag} names {name} more than once, and only the last counts.")
        try:
            weights[name] = float(weight)
        except ValueError:
            raise ComboError(f"cannot read {flag} {text}. Write NAME=WEIGHT, as in {example}.") from None
    return weights


def weights_flag(name: str, help: str, example: str) -> Flag:
    normalize = partial(named_weights, name, example)
    return Flag("NAME=W", help, name, written=Mapping[str, float], normalize=normalize)


def review_size(given: int | str) -> int | str:
    """A count as a number, or a share as text that ends in %."""
    text = str(given).replace(" ", "")
    if re.fullmatch(r"[0-9]{1,12}", text):
        return int(text)
    if re.fullmatch(r"([0-9]{1,3}(\.[0-9]{0,9})?|\.[0-9]{1,9})%", text) and float(text[:-1]) <= 100:
        return text
    raise ComboError(
        f"--review takes a number of segments, such as 50, or a share of them, such as 20%; not '{given}'."
    )


def size_in_bytes(size: int | str) -> int:
    """From a size such as 500M or 1.5GB."""
    if not isinstance(size, str):
        return size
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([KMGT])(?:I?B)?", size.strip().upper())
    if not match:
        raise ComboError(f"--memory must be a size with a unit, such as 500M or 4G, not '{size}'.")
    return int(float(match[1]) * 1024 ** " KMGT".index(match[2]))


def memory_flag(default: str) -> Flag:
    help = "Counts that would not fit in this go to TMPDIR."
    return Flag("SIZE", help, default=default, normalize=size_in_bytes)


def output_flag(metavar: str, help: str, **more: Any) -> Flag:
    return Flag(metavar, help, "-o --output", is_output=True, **more)


def model_flag(help: str, metavar: str = "MODEL") -> Flag:
    return Flag(metavar, help, "-m --model")


OUTPUT = output_flag("OUT", "Write here, not to standard output.", default=None)
Output = Annotated[AnyPath | None, OUTPUT]
ModelFolder = Annotated[AnyPath, output_flag("MODEL", "The folder to write.")]
Report = Annotated[
    AnyPath | None, Flag("FILE.html", "Also write a report to open in a browser.", is_output=True)
]
Jobs = Annotated[
    int | None, Flag("N", "Workers. Default: all cores. Never changes a result.", "-j --jobs", default=None)
]

SOURCE = Flag("FILE", "The text that was translated.", "-s --source", default=None)
REFERENCES = Flag("FILE", "A reference translation. Repeat for several.", "-r --reference", written=FILES)
Language = Annotated[
    str | None, Flag("LANG", "The target language. Default: its script is detected.", "-l --language")
]
Tokenized = Annotated[bool, Flag("", "The text is tokenised: split it at spaces only.")]

Features = Annotated[
    Plugins,
    Flag(
        "SPEC",
        "Add a feature: name, name:key=value,key=value or module:Class. Repeatable.",
        "-f --feature",
        plugin="feature",
    ),
]
Cache = Annotated[
    bool | AnyPath,
    Flag(
        "FOLDER",
        "For the replies of engines and judges. Default: $COMBO_CACHE or ~/.cache/combo.",
        default=None,
        is_output=True,
    ),
]
Judges = Annotated[
    Plugins,
    Flag(
        "SPEC",
        "A metric that scores quality without a reference: scores:path=..., command:run=..., openai:url=..., "
        "comet, metricx or qe:model=... Repeatable.",
        "--judge",
        plugin="metric",
    ),
]
Review = Annotated[
    int | str | None,
    Flag("N|P%", "Mark so many segments for review, those with the highest risk.", normalize=review_size),
]
LanguageModels = Annotated[
    Paths, Flag("FILE", "A language model: ARPA, kenlm binary or a folder from combo lm. Repeatable.")
]
Metric = Annotated[Plugin, Flag("SPEC", "bleu, chrf, ter, meteor or another plugin.", plugin="metric")]
Tokenize = Annotated[
    str | None, Flag("NAME", "BLEU's tokeniser: 13a, zh, char, intl or none. Default: by script.")
]
Tuner = Annotated[Plugin, Flag("SPEC", "risk, mert, mira or pro.", plugin="tuner")]
SEED = Flag("N", "For whatever draws at random.", least=0)
Seed = Annotated[int, SEED]
TOKENIZE_NEEDS = Needs("tokenize", "has_bleu", "without BLEU, or where its spec names a tokeniser")
SEED_NEEDS = Needs(
    "seed",
    lambda options: getattr(options.tuner, "name", str(options.tuner).partition(":")[0]) != "risk",
    "with the tuner risk, which draws nothing at random",
)
UNREAD_TREES = "this model reads no parses, so {} only keeps it from splitting a line into sentences."
Search = Annotated[
    Mapping[str, Any] | str | None,
    Flag(
        "KEY=VALUE,...",
        "Options of the model's decoder. `combo plugins phrase` and `combo plugins scfg` list them.",
        written=Mapping[str, str | int | float | bool],
        repeatable=False,
    ),
]
