"""`translate`. Outside engines and statistical models each import only their own machinery."""

from functools import partial
from typing import TYPE_CHECKING, Any

from combo.api.inputs import as_planned, as_texts, search_options
from combo.api.operation import accepted, operation, with_plugins
from combo.core.hypothesis import Hypothesis
from combo.core.plugins.given import given_plugin
from combo.core.plugins.spec import Spec
from combo.io.formats.detect import output_format
from combo.io.formats.protocol import Format
from combo.options.combining import Translate
from combo.options.idle import warn_of_idle
from combo.options.reading import OptionalSystemFiles, ReadOptions, SourceFile

if TYPE_CHECKING:
    from combo.smt.decoding import Decoding


@operation(Translate)
def translate(options: Translate) -> dict[str, list[list[Hypothesis]]]:
    """Each engine's n-best list for each segment, in the shape that `combine` and `tune` take as `systems`.

    `model` is named after its folder. Or `engines` maps a name to a spec, such as "command:run=apertium en-es";
    `cache` is then True for the usual folder, or False for none. Where an engine failed, its list holds an empty text.
    """
    if options.model:
        from combo.smt.decoding import translated
        from combo.smt.passages import Passages

        passages = Passages.of(as_texts(options.source, "source")).parsed(options.source_trees)
        decoding = _decoding(options).of(passages)
        task = partial(translated, decoding.name, options.nbest or 1)
        return {decoding.name: list(decoding.map(task, passages, options.jobs, "translating", len(passages)))}
    corpus = as_planned(None, options.source, engines=options, nbest=options.nbest).run()
    lists: dict[str, list[list[Hypothesis]]] = {name: [] for name in corpus.systems}
    for segment in corpus:
        for name, own in lists.items():
            own.append([each for each in segment.hypotheses if each.system == name][: options.nbest])
    return lists


def write_translated(source: SourceFile, output: str | None, format: str | None, **keywords: Any) -> None:
    """`combo translate`."""
    options = accepted(Translate(source, **keywords))
    write = _write_from_model if options.model else _write_from_engines
    write(options, with_plugins(source), output, format and given_plugin("format", format))


def _write_from_model(
    options: Translate, source: SourceFile, output: str | None, format: str | Spec | None
) -> None:
    from combo.smt.passages import read_passages
    from combo.smt.translation_writer import FORMATS, write_translations

    nbest = options.nbest or 1
    format = output_format(format, output, "moses" if options.nbest else "text", FORMATS, source.input_format)
    Format.of(format).check_holds(nbest=options.nbest)
    decoding = _decoding(options)
    passages = read_passages(source.path, source.only(ReadOptions), decoding.input_format)
    passages = passages.parsed(options.source_trees, source.encoding, source.first)
    write_translations(decoding.of(passages), passages, format, nbest, output, options.jobs)


def _write_from_engines(
    options: Translate, source: SourceFile, output: str | None, format: str | Spec | None
) -> None:
    from combo.flow.engines.files import check_output, write_output
    from combo.io.formats.text_writer import check_files_of

    count = len(options.engines or ())
    lists = "moses" if count == 1 else "jsonl"
    usual = lists if options.nbest else "text"
    format = output_format(format, output, usual, ("text", "moses", "jsonl"), source.input_format)
    check_output(count, format, options.nbest, output)
    planned = as_planned(source.only(OptionalSystemFiles), source.path, engines=options, nbest=options.nbest)
    if format == "text" and count > 1 and output:
        check_files_of(planned.systems, output)
    write_output(planned.run(), format, options.nbest, output)


def _decoding(options: Translate) -> "Decoding":
    from combo.smt.decoding import Decoding
    from combo.smt.engine import engine_for

    assert options.model
    engine = engine_for(options.model, search_options(options.search))
    decoding = Decoding(engine, weights=options.weights or {})
    warn_of_idle(options, reads_trees=lambda: decoding.translator.wants_trees)
    return decoding
