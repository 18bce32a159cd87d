"""Built-in metrics."""

from combo import Register, hookimpl


@hookimpl
def register_metrics(register: Register) -> None:
    register("bleu", "combo_plugins.metrics.bleu:Bleu")
    register("chrf", "combo_plugins.metrics.chrf:Chrf")
    register("chrf1", "combo_plugins.metrics.chrf:Chrf1")
    register("meteor", "combo_plugins.metrics.meteor:Meteor")
    register("ter", "combo_plugins.metrics.ter:Ter")
