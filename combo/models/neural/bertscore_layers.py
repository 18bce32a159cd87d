"""Which layer of a network BERTScore reads."""

from pathlib import Path

_NETWORKS = {
    1: "bert_uncased_l-2_h-128_a-2 bert_uncased_l-2_h-256_a-4 bert_uncased_l-2_h-512_a-8 byt5-small",
    2: "bert_uncased_l-2_h-768_a-12",
    3: "bert_uncased_l-4_h-128_a-2 bert_uncased_l-4_h-256_a-4 bert_uncased_l-4_h-512_a-8 "
    "bert_uncased_l-4_h-768_a-12",
    4: "deberta-v3-small distilbert-base-turkish-cased distilbert-base-uncased-distilled-squad",
    5: "bert_uncased_l-6_h-128_a-2 bert_uncased_l-6_h-256_a-4 bert_uncased_l-6_h-512_a-8 "
    "bert_uncased_l-6_h-768_a-12 distilbert-base-multilingual-cased distilbert-base-uncased "
    "distilroberta-base xlnet-base-cased",
    6: "bart-base bert_uncased_l-8_h-512_a-8 led-base-16384 t5-small xlm-mlm-en-2048",
    7: "bert_uncased_l-8_h-128_a-2 bert_uncased_l-8_h-256_a-4 bert_uncased_l-8_h-768_a-12 "
    "longformer-base-4096 roberta-base-openai-detector xlnet-large-cased",
    8: "albert-xxlarge-v1 albert-xxlarge-v2 bert-base-chinese bert_uncased_l-10_h-128_a-2 "
    "bert_uncased_l-10_h-256_a-4 bert_uncased_l-10_h-768_a-12 bigbird-base-trivia-itc mpnet-base "
    "mt5-small scibert_scivocab_uncased spanbert-base-cased unsup-simcse-roberta-base",
    9: "albert-base-v2 bart-large-xsum bert-base-cased-finetuned-mrpc bert-base-multilingual-cased "
    "bert-base-uncased bert_uncased_l-10_h-512_a-8 bert_uncased_l-12_h-768_a-12 bertweet-base "
    "conv-bert-medium-small deberta-base deberta-base-mnli deberta-v3-base electra-base-discriminator "
    "electra-small-generator scibert_basevocab_uncased scibert_scivocab_cased squeezebert-mnli "
    "squeezebert-mnli-headless squeezebert-uncased xlm-roberta-base",
    10: "albert-base-v1 bart-large bart-large-cnn bert-base-turkish-cased bert_uncased_l-12_h-128_a-2 "
    "bert_uncased_l-12_h-512_a-8 bigbird-roberta-base conv-bert-base conv-bert-small "
    "deberta-v2-xlarge deberta-v3-xsmall electra-base-generator finbert mdeberta-v3-base roberta-base "
    "sup-simcse-bert-base-uncased sup-simcse-roberta-base unsup-simcse-bert-base-uncased "
    "xlm-mlm-100-1280",
    11: "bart-large-mnli bert_uncased_l-12_h-256_a-4 electra-small-discriminator mt5-base t5-base",
    12: "deberta-v3-large mbart-large-50 mbart-large-50-many-to-many-mmt mbart-large-50-one-to-many-mmt "
    "mbart-large-cc25 mbart-large-en-ro",
    13: "albert-xlarge-v2 unsup-simcse-roberta-large",
    14: "albert-large-v2 bigbird-roberta-large electra-large-discriminator longformer-large-4096 "
    "longformer-large-4096-finetuned-triviaqa",
    15: "roberta-large-openai-detector",
    16: "albert-xlarge-v1 deberta-large sup-simcse-roberta-large",
    17: "albert-large-v1 byt5-base deberta-v2-xlarge-mnli roberta-large spanbert-large-cased "
    "xlm-roberta-large",
    18: "bert-large-uncased deberta-large-mnli deberta-v3-large-mnli deberta-xlarge "
    "electra-large-generator sup-simcse-bert-large-uncased unsup-simcse-bert-large-uncased",
    19: "mt5-large roberta-large-mnli",
    21: "deberta-v2-xxlarge",
    22: "deberta-v2-xxlarge-mnli",
    23: "t5-large",
    24: "mt5-xl",
    30: "byt5-large",
    40: "deberta-xlarge-mnli",
}
"""For each layer, the networks in which the authors of BERTScore found it closest to human scores."""
_LAYERS = {name: layer for layer, names in _NETWORKS.items() for name in names.split()}


def best_layer(name: str, depth: int) -> int:
    """By the last part of a network's name or its folder's. Most known ones do best three quarters of the way up."""
    known = _LAYERS.get(Path(name).name.lower())
    return round(0.75 * depth) if known is None or known > depth else known
