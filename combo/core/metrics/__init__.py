"""Looking up a metric, and what is done with any metric. The built-in ones are plugins."""

from combo.core.metrics.metric import Metric, metric_named, metrics_named

__all__ = ["Metric", "metric_named", "metrics_named"]
