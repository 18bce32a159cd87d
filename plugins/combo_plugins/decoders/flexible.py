"""System combination with flexible word ordering (Heafield, Hanneman and Lavie 2009)."""

from dataclasses import dataclass
from typing import Literal

from combo.core.plugins.spec import at_least
from combo_plugins.decoders.splicing._search import Search
from combo_plugins.decoders.splicing.splicer import Found, Splicer


@dataclass
class Flexible(Splicer):
    """Follows one engine's sentence, and may switch to another's at any word.

    Taking a word uses up those linked to it. `phrases` are stretches that it may not leave. Words that lag more
    than `radius` behind expire: by `synchronize`=length, or by alignment where less than `threshold` of the
    confidence keeps step with them. `resume` lets it go on from any word linked to the last one.
    docs/combine/splicing.md has the other options.
    """

    sentences: int = 10
    beam: int = 25
    phrases: Literal["none", "punctuation", "alignment", "both"] = "none"
    synchronize: Literal["alignment", "length"] = "alignment"
    radius: int = 5
    threshold: float = 0.5
    resume: bool = True

    name = "flexible"
    path_weights = {"alignment": 0.0}

    def __post_init__(self) -> None:
        super().__post_init__()
        at_least(0, self, "radius", "threshold")

    def search(self, search: Search) -> Found:
        return search.flexible(
            alignment_phrases=self.phrases in ("alignment", "both"),
            punctuation_phrases=self.phrases in ("punctuation", "both"),
            by_alignment=self.synchronize == "alignment",
            resume=self.resume,
            radius=min(self.radius, 1_000_000),
            threshold=self.threshold,
            width=self.beam,
            count=self.nbest,
        )
