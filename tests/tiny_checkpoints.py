"""Checkpoints in the formats of COMET and MetricX, a few dimensions wide. Each weight follows from its name."""

import json
import string
import struct
import zlib

import numpy as np

import combo
from combo.toolkit import metric_named

# Written for the project: a source, its translations and a reference.
SEGMENTS = [
    (
        "Der Arzt kaufte ein Auto.",
        ["The doctor bought a car.", "The physician has purchased an automobile today.", ""],
        "The doctor bought the car.",
    ),
    ("Straße <s>12</s> 你好", ["Street  <b>12</b> hello", "the <pad> road"], "Road 12, hello"),
    ("Es regnet. " * 9, ["It is raining. " * 90 + "The end.", "Rain."], "It rains, and it rains."),
]
PIECES = ["▁", "▁the", "▁The", "▁a", "ing", "er", "ai", *string.ascii_letters, *string.digits, *".,:<>/"]
WIDTH, LAYERS = 16, 3

_USUAL = {"layer_norm": False, "hidden_sizes": [12, 6], "encoder_model": "XLM-RoBERTa"}
COMETS = {
    name: {"class_identifier": kind, **_USUAL, **settings}
    for name, kind, settings in [
        ("da", "regression_metric", {"layer_transformation": "sparsemax"}),
        ("mini", "regression_metric", {"encoder_model": "MiniLM", "layer": 2, "pool": "max"}),
        ("first", "regression_metric", {"pool": "default", "hidden_sizes": [5]}),
        ("qe", "referenceless_regression_metric", {"layer_norm": True, "final_activation": "Sigmoid"}),
        (
            "kiwi",
            "unified_metric",
            {"input_segments": ["mt", "src"], "layer_transformation": "sparsemax_patch"},
        ),
        ("xl", "unified_metric", {"input_segments": ["mt", "src"], "encoder_model": "XLM-RoBERTa-XL"}),
        ("unite", "unified_metric", {"layer_norm": True}),
        ("sourceless", "unified_metric", {"input_segments": ["mt", "ref"], "sent_layer": LAYERS}),
    ]
}
ENCODER = {
    "vocab_size": len(PIECES) + 5,
    "hidden_size": WIDTH,
    "num_hidden_layers": LAYERS,
    "num_attention_heads": 2,
    "intermediate_size": 20,
    "max_position_embeddings": 66,
    "type_vocab_size": 1,
    "layer_norm_eps": 1e-5,
    "pad_token_id": 1,
}
MT5 = {
    "model_type": "mt5",
    "vocab_size": 250_112,
    "d_model": 8,
    "d_kv": 4,
    "d_ff": 12,
    "num_heads": 2,
    "num_layers": 2,
    "num_decoder_layers": 2,
    "feed_forward_proj": "gated-gelu",
    "tie_word_embeddings": False,
}


def segments():
    return [
        combo.Segment(list(map(combo.Hypothesis, texts)), source, [reference])
        for source, texts, reference in SEGMENTS
    ]


def scores(spec):
    return np.concatenate(metric_named(spec).judged_scores(segments())).tolist()


def weight(name, shape):
    import torch

    values = np.random.RandomState(zlib.crc32(name.encode())).standard_normal(shape)
    is_scale = name.endswith("gamma") or name.lower().endswith("norm.weight")
    values = 1 + values / 5 if is_scale else values / np.sqrt(shape[-1])
    return torch.tensor(values * (10 if name == "lm_head.weight" else 1), dtype=torch.float32)


def write_encoder_files(folder):
    from tokenizers import Tokenizer, models, pre_tokenizers, processors

    special = ["<s>", "<pad>", "</s>", "<unk>"]
    tokenizer = Tokenizer(models.Unigram([(piece, -1.0) for piece in [*special, *PIECES, "<mask>"]], 3))
    tokenizer.add_special_tokens(special)
    tokenizer.pre_tokenizer = pre_tokenizers.Metaspace()
    tokenizer.post_processor = processors.RobertaProcessing(("</s>", 2), ("<s>", 0))
    folder.mkdir(parents=True, exist_ok=True)
    tokenizer.save(str(folder / "tokenizer.json"))
    (folder / "config.json").write_text(json.dumps(ENCODER))


def write_comet(folder, name, beside=None, **changed):
    """`beside` is saved with the weights."""
    import torch
    import transformers
    import yaml

    settings = COMETS[name] | changed
    family = {"XLM-RoBERTa-XL": "XLMRobertaXL", "MiniLM": "Bert"}.get(settings["encoder_model"], "XLMRoberta")
    kind = getattr(transformers, f"{family}Model")
    encoder = kind(kind.config_class(**ENCODER), add_pooling_layer=False)
    shapes = {f"encoder.model.{key}": value.shape for key, value in encoder.named_parameters()}
    mixing = ["gamma", *(f"scalar_parameters.{layer}" for layer in range(LAYERS + 1))]
    shapes |= {f"layerwise_attention.{key}": (1,) for key in mixing}
    parts = {"regression_metric": 6, "referenceless_regression_metric": 4}.get(
        settings["class_identifier"], 1
    )
    sizes = [parts * WIDTH, *settings["hidden_sizes"], 1]
    for place, size in enumerate(sizes[1:]):
        shapes[f"estimator.ff.{3 * place}.weight"] = (size, sizes[place])
        shapes[f"estimator.ff.{3 * place}.bias"] = (size,)
    write_encoder_files(folder)
    (folder / "hparams.yaml").write_text(yaml.safe_dump(settings))
    if settings.get("layer_transformation") == "sparsemax_patch":  # as published: only the YAML has the mark
        settings["layer_transformation"] = "sparsemax"
    saved = {
        "state_dict": {key: weight(key, shape) for key, shape in shapes.items()},
        "hyper_parameters": settings,
    }
    (folder / "checkpoints").mkdir(exist_ok=True)
    torch.save(saved | (beside or {}), folder / "checkpoints/model.ckpt")
    return folder


def write_sentencepiece(folder):
    """As a protocol buffer: for each piece its text, score and type, and then the number of the unknown one."""

    def field(tag, content):
        return bytes([tag, len(content)]) + content

    typed = [("<pad>", 3), ("</s>", 3), ("<unk>", 2), *((piece, 1) for piece in PIECES)]
    pieces = (field(0x0A, text.encode()) + struct.pack("<BfBB", 0x15, -1, 0x18, kind) for text, kind in typed)
    unknown = field(0x12, bytes([0xC0, 0x02, 2]))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "spiece.model").write_bytes(b"".join(field(0x0A, piece) for piece in pieces) + unknown)


def metricx_weights():
    import transformers

    network = transformers.MT5Model(transformers.MT5Config(**MT5 | {"vocab_size": 1}))
    shapes = {key: value.shape for key, value in network.named_parameters() if "embed_tokens" not in key}
    shapes |= dict.fromkeys(["shared.weight", "lm_head.weight"], (MT5["vocab_size"], MT5["d_model"]))
    return {key: weight(key, shape) for key, shape in shapes.items()}


def write_metricx(folder):
    import torch

    write_sentencepiece(folder)
    (folder / "config.json").write_text(json.dumps(MT5))
    torch.save(metricx_weights(), folder / "pytorch_model.bin")
    return folder
