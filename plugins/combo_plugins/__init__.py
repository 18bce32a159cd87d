"""Built-in plugins of every kind but features."""

from combo import Register, hookimpl


@hookimpl
def register_decoders(register: Register) -> None:
    register("command", "combo_plugins.decoders.command:Command")
    register("confusion", "combo_plugins.decoders.confusion:Confusion")
    register("flexible", "combo_plugins.decoders.flexible:Flexible")
    register("openai", "combo_plugins.decoders.openai:OpenAI")
    register("scfg", "combo_plugins.decoders.scfg.decoder:Scfg")
    register("phrase", "combo_plugins.decoders.phrase.decoder:Phrase")
    register("transformers", "combo_plugins.decoders.transformers:Transformers")
    register("units", "combo_plugins.decoders.units:Units")


@hookimpl
def register_aligners(register: Register) -> None:
    register("diagonal", "combo_plugins.aligners.diagonal:DiagonalAligner")
    register("embedding", "combo_plugins.aligners.embedding:EmbeddingAligner")
    register("hmm", "combo_plugins.aligners.hmm:HmmAligner")
    register("ibm1", "combo_plugins.aligners.ibm1:Ibm1Aligner")
    register("match", "combo_plugins.aligners.match:Match")
    register("ter", "combo_plugins.aligners.ter:Ter")


@hookimpl
def register_selectors(register: Register) -> None:
    register("embedding_mbr", "combo_plugins.selectors.embedding:EmbeddingMbr")
    register("judge", "combo_plugins.selectors.judge:Judge")
    register("linear", "combo_plugins.selectors.linear:Linear")
    register("mbr", "combo_plugins.selectors.mbr:Mbr")
    register("oracle", "combo_plugins.selectors.oracle:Oracle")


@hookimpl
def register_tuners(register: Register) -> None:
    register("mert", "combo_plugins.tuners.mert:Mert")
    register("mira", "combo_plugins.tuners.mira:Mira")
    register("pro", "combo_plugins.tuners.pro:Pro")
    register("risk", "combo_plugins.tuners.risk:Risk")


@hookimpl
def register_metrics(register: Register) -> None:
    register("bertscore", "combo_plugins.metrics.bertscore:BertScore")
    register("bleu", "combo_plugins.metrics.bleu:Bleu")
    register("chrf", "combo_plugins.metrics.chrf:Chrf")
    register("chrf++", "combo_plugins.metrics.chrf:ChrfPlusPlus")
    register("chrf1", "combo_plugins.metrics.chrf:Chrf1")
    register("comet", "combo_plugins.metrics.comet:Comet")
    register("command", "combo_plugins.metrics.command:Command")
    register("meteor", "combo_plugins.metrics.meteor:Meteor")
    register("metricx", "combo_plugins.metrics.metricx:MetricX")
    register("openai", "combo_plugins.metrics.openai:OpenAI")
    register("qe", "combo_plugins.metrics.qe:Qe")
    register("scores", "combo_plugins.metrics.scores:Scores")
    register("spbleu", "combo_plugins.metrics.bleu:SpBleu")
    register("ter", "combo_plugins.metrics.ter:Ter")


@hookimpl
def register_regressors(register: Register) -> None:
    register("encoder", "combo_plugins.regressors.encoder:Encoder")
    register("linear", "combo_plugins.regressors.standard:Linear")
    register("mlp", "combo_plugins.regressors.standard:Mlp")
    register("svr", "combo_plugins.regressors.standard:Svr")
    register("trees", "combo_plugins.regressors.standard:Trees")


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
