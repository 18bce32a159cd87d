"""What training has to tell."""

from dataclasses import dataclass
from functools import partial

from combo.base.errors import wording
from combo.base.tables import format_table
from combo.options.declaring import options_of
from combo.options.estimating import TrainEstimator
from combo.options.wording import as_keywords

_MEANINGS = {
    "score": "Higher estimates are better.",
    "error": "Lower estimates are better.",
    "time": "Estimates are times: lower is better.",
    "rank": "An estimate is the share of its rivals that a translation beats: higher is better.",
}


@dataclass(frozen=True)
class Summary:
    """Print it to read it."""

    segments: int
    kind: str
    families: list[str]
    regressors: dict[str, dict[str, float]]
    """The held-out `mae` and `pearson` of each and of the `blend`, and its `weight` in that."""
    baseline_mae: float
    """Of always guessing the median."""
    word_mcc: float | None
    advice: dict[str, str]
    """What each option that was not used would add."""
    gap_mcc: float | None = None

    def __str__(self) -> str:
        rows = [
            [name, f"{each['mae']:.3f}", f"{each['pearson']:.3f}", f"{each['weight']:.2f}"]
            for name, each in self.regressors.items()
        ]
        guess = ["(always the median)", f"{self.baseline_mae:.3f}", "", ""]
        parts = [
            f"Trained on {self.segments:,} segments. {_MEANINGS[self.kind]}\nFeatures: {', '.join(self.families)}.",
            format_table([["cross-validated", "MAE", "Pearson", "weight"], *rows, guess]),
        ]
        if self.word_mcc is not None:
            gaps = "" if self.gap_mcc is None else f", and {self.gap_mcc:.3f} for omissions"
            parts.append(f"Word tags: Matthews correlation {self.word_mcc:.3f} on held-out segments{gaps}.")
        if self.advice:
            reword = wording.get() or partial(as_keywords, options_of(TrainEstimator).values())
            advice = [(reword(option), adds) for option, adds in self.advice.items()]
            parts.append(format_table([["more input", "would add"], *advice], text_columns=2))
        return "\n\n".join(parts)
