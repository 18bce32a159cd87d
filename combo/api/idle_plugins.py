"""Warning of the options of built-in plugins that their other options leave without effect."""

from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

from combo.core.plugins.registry import installed
from combo.core.plugins.spec import Spec, Unregistered
from combo.options.declaring import options_of
from combo.options.idle import Needs, is_given, warn_of_option

_ONE_NETWORK = (Needs("model", lambda plugin: not plugin.path, "beside path="),)
_OWN_TOKENS = (
    Needs(
        "utility",
        lambda plugin: not str(plugin.utility).startswith("bleu:tokenize="),
        "as a {} BLEU counts Combo's own tokens, so its tokenize= has no effect.",
    ),
)
_NEEDS = {
    ("aligner", "embedding"): _ONE_NETWORK,
    ("decoder", "confusion"): (
        Needs("skeletons reorder", lambda plugin: not plugin.voting, "on the search with voting=true"),
    ),
    ("decoder", "flexible"): (
        Needs("threshold", lambda plugin: plugin.synchronize == "alignment", "with synchronize=length"),
    ),
    ("decoder", "openai"): (
        Needs(
            "language",
            lambda plugin: not plugin.prompt or "{language}" in plugin.prompt + (plugin.system or ""),
            "with a prompt that has no {language}",
        ),
    ),
    ("decoder", "scfg"): (Needs("notation", lambda plugin: plugin.grammar, "without grammar="),),
    ("decoder", "transformers"): (
        Needs("temperature epsilon seed", lambda plugin: plugin.sample, "without sample=true"),
        Needs("beam", lambda plugin: not plugin.sample, "with sample=true"),
    ),
    ("feature", "agreement"): (
        Needs("smoothing", lambda plugin: plugin.kind == "smoothed", "without kind=smoothed"),
    ),
    ("feature", "embedding"): _ONE_NETWORK,
    ("feature", "embedding_mbr"): _ONE_NETWORK,
    ("feature", "mbr"): _OWN_TOKENS,
    ("feature", "neural_lm"): _ONE_NETWORK,
    ("feature", "support"): _OWN_TOKENS,
    ("metric", "bleu"): (Needs("script", lambda plugin: not plugin.tokenize, "beside tokenize="),),
    ("selector", "embedding_mbr"): _ONE_NETWORK,
    ("selector", "mbr"): _OWN_TOKENS,
    ("training", "tree"): (Needs("transfer_rules", lambda plugin: plugin.transfer, "without transfer=true"),),
}


def warn_of_idle_options(kind: str, given: str | Spec, plugin: type | None = None) -> None:
    """`plugin` is the class, where the registry does not hold it."""
    spec = Spec.parse(given)
    if isinstance(spec, Unregistered) or not spec.options or (kind, spec.name) not in _NEEDS:
        return
    plugin = plugin or installed().find(kind, spec.name)
    values, declared = spec.completed(plugin).options, options_of(plugin)
    for rule in _NEEDS[kind, spec.name]:
        assert callable(rule.condition)
        idle = [name for name in rule.names.split() if is_given(declared[name], values[name])]
        if idle and not rule.condition(SimpleNamespace(**values)):
            warn_of_option(f"{spec.name}: {rule.message(idle)}")


def warn_of_idle_search(options: Mapping[str, Any]) -> None:
    """For what is said of the decoder of a model that is named apart."""
    if "model" in options:
        warn_of_option("model= has no effect in --search, since --model names it.")
    if str(options.get("n", 1)) != "1":
        warn_of_option("n= has no effect in --search, which does not set the length of the lists.")
    if "notation" in options and "grammar" not in options:
        warn_of_option("notation= has no effect in --search without grammar=.")


def is_open_to(metrics: Iterable[str | Spec], *settings: str) -> bool:
    """Whether a metric has an option of one of these names, and was not given it."""
    from combo.core.metrics import metric_named

    options = (metric_named(metric).options for metric in metrics)
    return any(name in own and own[name] is None for own in options for name in settings)


def is_built_in(kind: str, spec: Spec) -> bool:
    """Of another's plugin it is not known what it reads."""
    return not isinstance(spec, Unregistered) and installed().entries[kind][spec.name].package == "combo-mt"
