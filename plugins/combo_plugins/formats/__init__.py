"""Built-in formats."""

from combo import Register, hookimpl


@hookimpl
def register_formats(register: Register) -> None:
    """In the order in which they are asked whether a file is theirs."""
    register("xml", "combo_plugins.formats.markup:WmtXml")
    register("sgml", "combo_plugins.formats.markup:MtevalSgml")
    register("moses", "combo_plugins.formats.nbest:Moses")
    register("marian", "combo_plugins.formats.nbest:Marian")
    register("joshua", "combo_plugins.formats.nbest:Joshua")
    register("cdec", "combo_plugins.formats.nbest:Cdec")
    register("zmert", "combo_plugins.formats.nbest:Zmert")
    register("fairseq", "combo_plugins.formats.fairseq:Fairseq")
    register("jsonl", "combo_plugins.formats.jsonl:Jsonl")
    register("plf", "combo_plugins.formats.lattices:Plf")
    register("plf-prob", "combo_plugins.formats.lattices:PlfProb")
    register("slf", "combo_plugins.formats.lattices:Slf")
    register("openfst", "combo_plugins.formats.lattices:OpenFst")
    register("kaldi", "combo_plugins.formats.lattices:Kaldi")
    register("cn", "combo_plugins.formats.lattices:ConfusionNetwork")
    register("tsv", "combo_plugins.formats.table:Tsv")
    register("csv", "combo_plugins.formats.table:Csv")
    register("text", "combo_plugins.formats.text:Text")
