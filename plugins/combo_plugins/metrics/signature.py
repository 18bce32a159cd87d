"""The settings under which sacrebleu gives the same figure."""


def sacrebleu_signature(metric_name: str, reference_count: int, **settings: object) -> str:
    import sacrebleu

    metric = getattr(sacrebleu, metric_name)(references=[["a"]] * reference_count, **settings)
    return str(metric.get_signature())
