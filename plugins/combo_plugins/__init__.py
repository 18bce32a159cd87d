"""Built-in decoders, aligners, selectors and tuners."""

from combo import Register, hookimpl
from combo_plugins.formats import register_formats as register_formats
from combo_plugins.metrics import register_metrics as register_metrics
from combo_plugins.regressors import register_regressors as register_regressors


@hookimpl
def register_decoders(register: Register) -> None:
    register("command", "combo_plugins.decoders.command:Command")
    register("confusion", "combo_plugins.decoders.confusion:Confusion")
    register("flexible", "combo_plugins.decoders.flexible:Flexible")
    register("openai", "combo_plugins.decoders.openai:OpenAI")
    register("scfg", "combo_plugins.decoders.scfg.decoder:Scfg")
    register("phrase", "combo_plugins.decoders.phrase.decoder:Phrase")
    register("transformers", "combo_plugins.decoders.transformers:Transformers")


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
    register("linear", "combo_plugins.selectors.linear:Linear")
    register("mbr", "combo_plugins.selectors.mbr:Mbr")
    register("oracle", "combo_plugins.selectors.oracle:Oracle")


@hookimpl
def register_tuners(register: Register) -> None:
    register("mert", "combo_plugins.tuners.mert:Mert")
    register("mira", "combo_plugins.tuners.mira:Mira")
    register("pro", "combo_plugins.tuners.pro:Pro")
    register("risk", "combo_plugins.tuners.risk:Risk")
