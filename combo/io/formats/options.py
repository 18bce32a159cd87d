"""The names of the formats."""

LIST_FORMATS = ("moses", "marian", "joshua", "cdec", "zmert")
"""Dialects of `id ||| text ||| features ||| total`. One reader takes them all."""

DOCUMENT_FORMATS = ("jsonl", "csv", "tsv", "xml", "sgml")
FORMATS = ("text", *LIST_FORMATS, "fairseq", *DOCUMENT_FORMATS)

LATTICE_FORMATS = ("plf", "plf-prob", "slf", "openfst", "kaldi", "cn")
