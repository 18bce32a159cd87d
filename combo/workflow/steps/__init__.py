"""The kinds of step. Their modules import the heavy libraries only when a task runs."""

from combo.workflow.planner import Data, Step
from combo.workflow.steps.combining import Combine, Rerank
from combo.workflow.steps.engines import Train, Translate
from combo.workflow.steps.models import Align, Lm
from combo.workflow.steps.scoring import Estimate, Evaluate, Qe
from combo.workflow.steps.sets import Files

KINDS: dict[str, type[Step]] = {
    "data": Data,
    "files": Files,
    "train": Train,
    "translate": Translate,
    "lm": Lm,
    "align": Align,
    "qe": Qe,
    "combine": Combine,
    "rerank": Rerank,
    "estimate": Estimate,
    "evaluate": Evaluate,
}
