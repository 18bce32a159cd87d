"""`combo.grammar`: describing, filtering, coarsening and converting synchronous grammars."""

import os

from combo.api.engine_training import development, tunes_by_language
from combo.api.inputs import pairs_of, search_options
from combo.api.operation import operation
from combo.base.errors import ComboError, unknown
from combo.io.formats.detect import offered_format
from combo.io.texts import open_texts
from combo.options.declaring import options_of, several
from combo.options.grammar import Coarsen, Convert, Draw, Filter, Grammar, Rewriting, Select
from combo.options.idle import warn_of_idle
from combo.options.reading import ReadOptions
from combo.options.training import Tuning
from combo.smt import drawing
from combo.smt.engine import engine_for
from combo.smt.grammar import files, filtering, rewriting
from combo.smt.grammar.shapes import parse_patterns
from combo.smt.grammar.summary import Summary
from combo.smt.passages import Passage

__all__ = ["coarsen", "convert", "draw", "filter", "select", "stats"]

_PICTURES = {"svg": drawing.svg, "dot": drawing.dot, "brackets": lambda derivation, *_: f"{derivation}\n"}


@operation(Grammar)
def stats(options: Grammar) -> Summary:
    """A grammar's rules, counted by `kinds`, `ranks`, `labels` and `patterns`."""
    return Summary.of(_open(options))


@operation(Coarsen)
def coarsen(options: Coarsen) -> str:
    """Merge the labels that behave alike, and the rules that then become the same. Returns a summary."""
    return rewriting.coarsen(_destination(options), options.labels, several(options.keep), options.count)


@operation(Filter)
def filter(options: Filter) -> str:
    """Keep the rules that fit a text, are frequent, or have certain patterns. Returns a summary."""
    wanted = filtering.Filter(
        patterns=parse_patterns(several(options.patterns)),
        dropped_patterns=parse_patterns(several(options.drop_patterns)),
        min_count=options.min_count,
        rare_labels=options.rare_labels,
        top=options.top,
        top_lexicalised=options.top_lexicalised,
        top_abstract=options.top_abstract,
    )
    if wanted == filtering.Filter(patterns=set(), dropped_patterns=set()) and not options.text:
        raise ComboError(
            "say what to keep, as with --text FILE, --min-count N, --top N or --pattern PATTERN."
        )
    warn_of_idle(options, reads_counts=wanted.needs_counts)
    texts = [open_texts(path, "source", options.only(ReadOptions)) for path in several(options.text)]
    return rewriting.filter_rules(_destination(options), wanted, texts, options.count)


@operation(Convert)
def convert(options: Convert) -> str:
    """Write a grammar as text for Joshua or cdec. Returns a summary."""
    destination = rewriting.Destination(_open(options), _name(options.output), options.to)
    return destination.write(lambda part: part.rules)


@operation(Select)
def select(options: Select) -> str:
    """Write the pairs that have source words which are rare in `known`. Returns a summary."""
    from combo.api.filtering import write_choice
    from combo.qe.filtering.selection import judged

    pairs = pairs_of(options)
    known = open_texts(options.known, "source", ReadOptions(encoding=options.encoding))
    return write_choice(judged(known, pairs, options.tokenized, options.enough, options.max_tokens), options)


@operation(Draw)
def draw(options: Draw) -> str:
    """A picture of the tree of rules that translates a sentence."""
    if (format := options.format.lower()) not in _PICTURES:
        raise unknown("drawing format", format, _PICTURES)
    if "derivations" not in options_of(type(engine_for(options.model))):
        raise ComboError(
            f"{options.model} has no grammar, and so makes no trees. Give a hiero, samt or tree model."
        )
    translator = engine_for(
        options.model, {**search_options(options.search), "derivations": True}
    ).translator()
    # Bytes of an argument that are not text become question marks.
    source = translator.source(Passage(options.sentence.encode(errors="replace").decode()))
    found = translator.found(source, translator.weights, options.rank)
    if len(found) < options.rank:
        raise ComboError(f"the search found only {len(found):,} translations. Lower --rank.")
    return _PICTURES[format](found[-1].derivation or "", source.words, found[-1].alignment or ())


def picture_format(given: str | None, output: str | None) -> str:
    return offered_format(given, output, "dot" if (output or "").endswith(".dot") else "svg", _PICTURES)


def _open(options: Grammar) -> files.Grammar:
    grammar = files.open_grammar(os.fspath(options.grammar), options.notation, options.encoding)
    warn_of_idle(options, is_text=grammar.model is None)
    return grammar


def _destination(options: Rewriting) -> rewriting.Destination:
    dev = development(options)
    grammar, output = _open(options), _name(options.output)
    warn_of_idle(
        options,
        reads_language=lambda: tunes_by_language(options),
        reads_trees=grammar.model is None or grammar.model.wants_trees,
    )
    return rewriting.Destination(grammar, output, options.to, dev, options.only(Tuning), options.jobs)


def _name(path: str | os.PathLike[str] | None) -> str | None:
    return None if path is None else os.fspath(path)
