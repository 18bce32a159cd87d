"""The names and extensions of the built-in formats."""

LIST_FORMATS = ("moses", "marian", "joshua", "cdec", "zmert")
"""Dialects of `id ||| text ||| features ||| total`. One reader takes them all."""

DOCUMENT_FORMATS = ("jsonl", "csv", "tsv", "xml", "sgml")
FORMATS = ("text", *LIST_FORMATS, "fairseq", *DOCUMENT_FORMATS)

LATTICE_FORMATS = ("plf", "plf-prob", "slf", "openfst", "kaldi", "cn")
FST_FORMATS = ("openfst", "kaldi")

EXTENSIONS = {
    *(".txt", ".text", ".out", ".hyp"),
    *(".nbest", ".kbest", ".moses", ".marian", ".joshua", ".cdec", ".fairseq"),
    *(".jsonl", ".ndjson", ".json", ".csv", ".tsv", ".tab", ".xml", ".sgm", ".sgml"),
    *(".plf", ".slf", ".fst", ".kaldi"),
}
