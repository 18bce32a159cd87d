"""The aligner of Heafield et al. (2009): METEOR's stages, then artificial links."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from combo.base.arrays import Indices
from combo.base.ngrams import Numbered
from combo.core.matching import Matcher
from combo.core.matching.pairs import pair_links
from combo_plugins.aligners.synonyms import senses_in


@dataclass(frozen=True)
class Match:
    """Links equal words, stems and synonyms in one language, with the fewest crossings.

    `language` chooses the stemmer, in place of the job's language; with neither, words match by their first
    letters. `synonyms` is WordNet's dict folder, or a file with a group of synonyms on each line. `artificial`
    links words that are left over, by their place, shape and spelling.
    """

    language: str | None = None
    synonyms: Path | None = None
    artificial: bool = True

    def __post_init__(self) -> None:
        if self.synonyms:  # A faulty source is refused before any work starts.
            senses_in(self.synonyms, self.language)

    def __call__(self, left: Sequence[str], right: Sequence[str]) -> list[tuple[int, int]]:
        return pair_links(self.all_pairs, left, right)

    def all_pairs(self, words: Numbered, language: str | None = None) -> Indices:
        """[sentence, position]: the position of the token in that sentence that it is linked to, or -1.

        The words must be folded. Links hold in both directions, and a token is linked to itself.
        """
        language = self.language or language
        senses = senses_in(self.synonyms, language) if self.synonyms else None
        return Matcher(language, senses=senses, artificial=self.artificial)(words).all_pairs()
