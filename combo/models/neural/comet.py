"""COMET's networks: those that embed each text apart (Rei et al. 2020), and those that read them joined (2022)."""

import json
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import torch
import transformers
from tokenizers import Tokenizer
from torch.nn.functional import linear

from combo.base.arrays import Matrix, Vector
from combo.models.neural.comet_checkpoint import UNIFIED, CometCheckpoint, comet_checkpoint, unsupported
from combo.models.neural.runtime import cut_short, device, in_batches, scoring_threads, threads
from combo.models.neural.weights import Weights, loading, network_with, read_pickle

Triple = tuple[str | None, str, str | None]
"""A source, its translation and a reference."""

_ENCODERS = {"XLM-RoBERTa": "XLMRobertaModel", "XLM-RoBERTa-XL": "XLMRobertaXLModel", "MiniLM": "BertModel"}
_ACTIVATIONS = {"tanh": torch.tanh, "sigmoid": torch.sigmoid}
_DEFAULTS: dict[str, Any] = {
    "encoder_model": "XLM-RoBERTa",
    "pretrained_model": "xlm-roberta-large",
    "layer": "mix",
    "layer_transformation": "softmax",
    "layer_norm": True,
    "pool": "avg",
    "activations": "Tanh",
    "final_activation": None,
}
"""COMET's, for the settings that older checkpoints lack."""
_UNIFIED_DEFAULTS = {"pretrained_model": "microsoft/infoxlm-large", "layer_transformation": "sparsemax"}
_PAIRS = 1024
"""At once in the estimator."""


class _Encoder:
    """From tokens to one vector: a weighted sum of the layers, pooled."""

    def __init__(self, checkpoint: CometCheckpoint, settings: dict[str, Any], weights: Weights) -> None:
        kind, pretrained = settings["encoder_model"], settings["pretrained_model"]
        vocabulary = "FacebookAI/xlm-roberta-base" if kind == "MiniLM" else pretrained
        self._tokenizer = Tokenizer.from_file(str(checkpoint.encoder_file("tokenizer.json", vocabulary)))
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()
        marks: list[Any] = [self._tokenizer.token_to_id(mark) for mark in ("<s>", "</s>", "<pad>")]
        self.start, self.end, self.padding = marks
        config = json.loads(checkpoint.encoder_file("config.json", pretrained).read_bytes())
        own = _under("encoder.model.", weights)
        self._network = network_with(
            getattr(transformers, _ENCODERS[kind]), config, own, add_pooling_layer=False
        )
        known = self._tokenizer.get_vocab_size()
        if None in marks or known > self._network.config.vocab_size:
            raise ValueError("its tokeniser is another encoder's")
        self.window: int = self._network.config.max_position_embeddings - 2
        self._pool, layer = settings["pool"], settings["layer"]
        layers = self._network.config.num_hidden_layers + 1
        if self._pool == "default":  # the first token of the top layer, whatever the other settings
            layer = layers - 1
        self._normalize = layer == "mix" and settings["layer_norm"]
        if layer == "mix":
            self._shares = _layer_shares(weights, layers, settings["layer_transformation"])
        elif layer in range(layers):
            self._shares = {layer: 1.0}
        else:
            raise unsupported(checkpoint.name, "layer", layer)

    def tokens(self, texts: Iterable[str]) -> dict[str, list[int]]:
        """Without the marks of start and end."""
        distinct = list(dict.fromkeys(texts))
        rows = (each.ids for each in self._tokenizer.encode_batch(distinct, add_special_tokens=False))
        return {
            text: cut_short(row, self.window - 4, "COMET") for text, row in zip(distinct, rows, strict=True)
        }

    def __call__(self, rows: Sequence[Sequence[int]]) -> Matrix:
        return in_batches(self._network, rows, self.padding, self._pooled)

    def _pooled(self, given: dict[str, Any]) -> Any:
        output = self._network(**given, output_hidden_states=True)
        layers = [*output.hidden_states[:-1], output.last_hidden_state]
        mask = given["attention_mask"][..., None]
        mixed: Any = 0
        for layer, share in self._shares.items():
            states = layers[layer].float()
            mixed = mixed + share * (_standardized(states, mask) if self._normalize else states)
        padding = (given["input_ids"] == self.padding)[..., None]
        if self._pool == "avg":
            return mixed.masked_fill(padding, 0).sum(1) / mask.sum(1)
        if self._pool == "max":
            return mixed.masked_fill(padding, -torch.inf).amax(1)
        return mixed[:, 0]


class _Estimator:
    """The feed-forward layers from vectors to a score, always in 32 bits."""

    def __init__(self, settings: dict[str, Any], weights: Weights) -> None:
        own = _under("estimator.ff.", weights)
        places = sorted({int(key.partition(".")[0]) for key in own})
        if not places:
            raise ValueError("it lacks the weights of the estimator")
        self._layers = [(own[f"{place}.weight"].float(), own[f"{place}.bias"].float()) for place in places]
        self._activation = _ACTIVATIONS[settings["activations"]]
        self._final = _ACTIVATIONS.get(settings["final_activation"])

    def __call__(self, *parts: Any) -> Matrix:
        """Of the parts joined. They are broadcast, so that one which many pairs share is multiplied once."""
        self._layers = [(weight.to(device()), bias.to(device())) for weight, bias in self._layers]
        (first, values), *rest = self._layers
        with torch.no_grad():
            for part, weight in zip(parts, first.chunk(len(parts), dim=1), strict=True):
                values = values + linear(part, weight)
            for weight, bias in rest:
                values = linear(self._activation(values), weight, bias)
            return (self._final(values) if self._final else values)[..., 0].cpu().numpy().astype(float)


class Regression:
    def __init__(self, encoder: _Encoder, estimator: _Estimator) -> None:
        self._encoder, self._estimator = encoder, estimator

    def embed(self, texts: Iterable[str]) -> dict[str, Vector]:
        encoder = self._encoder
        tokens = encoder.tokens(texts)
        rows = [[encoder.start, *row, encoder.end] for row in tokens.values()]
        return dict(zip(tokens, encoder(rows), strict=True))

    def scores(self, triples: Sequence[Triple]) -> Vector:
        vectors = self.embed(text for triple in triples for text in triple if text is not None)
        scores = []
        for start in range(0, len(triples), _PAIRS):
            sides = [side for side in zip(*triples[start : start + _PAIRS], strict=True) if None not in side]
            scores.append(self._estimate(*(np.array([vectors[text] for text in side]) for side in sides)))
        return np.concatenate(scores)

    def pairwise(self, source: Vector, translations: Matrix, references: Matrix) -> Matrix:
        scores = np.empty((len(translations), len(references)))
        step = max(_PAIRS // max(len(references), 1), 1)
        for start in range(0, len(translations), step):
            rows = slice(start, start + step)
            scores[rows] = self._estimate(source, translations[rows, None], references[None])
        return scores

    def _estimate(self, *vectors: Matrix) -> Matrix:
        with threads(scoring_threads()):
            source, text, *references = (
                torch.tensor(each, dtype=torch.float32, device=device()) for each in vectors
            )
            with_source = text * source, (text - source).abs()
            if not references:
                return self._estimator(text, source, *with_source)
            (reference,) = references
            return self._estimator(text, reference, text * reference, (text - reference).abs(), *with_source)


class Unified:
    """CometKiwi and UniTE."""

    def __init__(self, encoder: _Encoder, estimator: _Estimator) -> None:
        self._encoder, self._estimator = encoder, estimator

    def scores(self, triples: Sequence[Triple]) -> Vector:
        """With both a source and a reference, the mean of the scores with each and with both."""
        tokens = self._encoder.tokens(text for triple in triples for text in triple if text is not None)
        readings = [_readings(triple) for triple in triples]
        distinct = list(dict.fromkeys(reading for own in readings for reading in own))
        vectors = self._encoder([self._joined([tokens[text] for text in reading]) for reading in distinct])
        with threads(scoring_threads()):
            estimates = self._estimator(torch.tensor(vectors, device=device()))
        scores = dict(zip(distinct, estimates, strict=True))
        return np.array([np.mean([scores[reading] for reading in own]) for own in readings])

    def _joined(self, rows: Sequence[Sequence[int]]) -> list[int]:
        encoder = self._encoder
        joined = [
            token for row in rows for token in (encoder.end, *row, encoder.end) if token != encoder.padding
        ]
        return cut_short([encoder.start, *joined[1:]], encoder.window, "COMET")


@lru_cache(maxsize=2)
def open_comet(name: str) -> Regression | Unified:
    checkpoint = comet_checkpoint(name)
    with loading(name):
        saved = read_pickle(checkpoint.weights())
        if not isinstance(saved, dict) or "state_dict" not in saved:
            raise ValueError("its checkpoint has no state_dict")
        settings = _settings(checkpoint, saved.get("hyper_parameters") or checkpoint.settings)
        parts = _Encoder(checkpoint, settings, saved["state_dict"]), _Estimator(settings, saved["state_dict"])
    return Unified(*parts) if checkpoint.kind == UNIFIED else Regression(*parts)


def _settings(checkpoint: CometCheckpoint, saved: dict[str, Any]) -> dict[str, Any]:
    """As in COMET, those that were saved with the weights count, and hparams.yaml only corrects one."""
    if checkpoint.kind == UNIFIED:
        settings = (
            _DEFAULTS | _UNIFIED_DEFAULTS | saved | {"layer": saved.get("sent_layer", "mix"), "pool": "cls"}
        )
    else:
        settings = _DEFAULTS | saved
    # The mark of the published checkpoints that state sparsemax, but were trained with softmax.
    if checkpoint.settings.get("layer_transformation") == "sparsemax_patch":
        settings["layer_transformation"] = "softmax"
    for key in ("activations", "final_activation"):
        if isinstance(settings[key], str):
            settings[key] = settings[key].lower()
    known: dict[str, list[str | None]] = {
        "encoder_model": [*_ENCODERS],
        "pool": ["avg", "max", "cls", "default"],
        "activations": [*_ACTIVATIONS],
        "final_activation": [*_ACTIVATIONS, None],
    }
    for key, choices in known.items():
        if settings[key] not in choices:
            raise unsupported(checkpoint.name, key, settings[key])
    return settings


def _readings(triple: Triple) -> list[tuple[str, ...]]:
    source, text, reference = triple
    others = [other for other in (source, reference) if other is not None]
    singly: list[tuple[str, ...]] = [(text, other) for other in others]
    return [*singly, (text, *others)] if len(others) > 1 else singly


def _under(prefix: str, weights: Weights) -> Weights:
    return {key.removeprefix(prefix): value for key, value in weights.items() if key.startswith(prefix)}


def _layer_shares(weights: Weights, layers: int, transformation: str) -> dict[int, float]:
    own = _under("layerwise_attention.", weights)
    logits = torch.cat([own[f"scalar_parameters.{layer}"] for layer in range(layers)]).double()
    shares = _sparsemax(logits) if transformation == "sparsemax" else logits.softmax(0)
    return {layer: share * own["gamma"].item() for layer, share in enumerate(shares.tolist()) if share}


def _sparsemax(logits: Any) -> Any:
    """The nearest point of the simplex (Martins and Astudillo 2016)."""
    thresholds = (logits.sort(descending=True).values.cumsum(0) - 1) / torch.arange(1, len(logits) + 1)
    return (logits - thresholds.max()).clamp(min=0)


def _standardized(states: Any, mask: Any) -> Any:
    """Over all the tokens and dimensions of each text."""
    count = mask.sum((1, 2), keepdim=True) * states.shape[2]
    centred = states - (states * mask).sum((1, 2), keepdim=True) / count
    return centred / ((centred * mask).square().sum((1, 2), keepdim=True) / count + 1e-12).sqrt()
