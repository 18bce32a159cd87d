"""Metrics, as per-segment statistics and an aggregate."""

from combo.base.errors import unknown
from combo.base.text.scripts import UNSPACED
from combo.core.metrics.base import Metric
from combo.core.metrics.bleu import Bleu
from combo.core.metrics.chrf import Chrf
from combo.core.metrics.meteor import Meteor
from combo.core.metrics.ter import Ter

__all__ = ["NAMES", "Bleu", "Chrf", "Meteor", "Metric", "Ter", "metric_named"]

NAMES = ("bleu", "chrf", "ter", "meteor")


def metric_named(
    name: str, script: str | None = None, tokenize: str | None = None, language: str | None = None
) -> Metric:
    """A metric set up for text in `script` and `language`. `tokenize` overrides BLEU's tokeniser."""
    match name.lower():
        case "bleu":
            return Bleu(tokenize or ("zh" if script == "Han" else "char" if script in UNSPACED else "13a"))
        case "chrf":
            return Chrf()
        case "ter":
            return Ter(asian=script in ("Han", "Japanese"))
        case "meteor":
            return Meteor(language)
    raise unknown("metric", name, NAMES)
