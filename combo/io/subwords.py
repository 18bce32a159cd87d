"""Noticing and undoing what was done to text for an engine: subwords, tokenisation and lower-casing."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from combo.base.errors import listing, unknown, warn
from combo.core.segment import Segment

TRAITS = {
    "bpe": "BPE marks (@@)",
    "sentencepiece": "SentencePiece marks (▁)",
    "tokenization": "tokenised text, unlike the other systems",
    "lowercase": "lower-cased text, unlike the other systems",
}
"""What can be undone, and how a warning describes it."""

SAMPLE_SIZE = 100
"""Segments enough to judge a system by."""

_BPE = re.compile(r"(?<=\S)@@(?: |$)")
_ESCAPES = {
    **{"&amp;": "&", "&lt;": "<", "&gt;": ">", "&apos;": "'", "&quot;": '"'},
    **{"&#124;": "|", "&#91;": "[", "&#93;": "]"},
}
_ESCAPE = re.compile("|".join(_ESCAPES))
_JOINER = re.compile(r" @([-/,.])@ ")
_CLOSING = re.compile(r"[.,;:!?%)\]}…،؟।。，、；：！？）」』]+")
_OPENING = frozenset("([{¿¡$£（「『")
_QUOTES = {'"': '"', "'": "'", "“": "”", "„": "“", "‘": "’", "‚": "‘", "«": "»", "»": "«"}
_CLITIC = re.compile(r"['’](?:s|t|m|d|ll|re|ve)|n['’]t", re.IGNORECASE)
ELISION = re.compile(r"(?:[cdjlmnst]|\w*qu|un|[a-z]{1,3}ll)['’]", re.IGNORECASE)
_UNSPACED = re.compile("[\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]")
_WORD = re.compile(r"[^\W\d_]+")
_WORD_IN_SENTENCE = re.compile(r"""((?:^|[.!?]["'”»)]*\s)[\s"'“„‘«(¿¡-]*)?([^\W\d_]+)""")
_VERBATIM = re.compile(r"(\b\w+://\S+|\bwww\.\S+|[\w.+-]{1,64}@\S+|</?\w[^<>]*>|\{\w*\}|%\w|&\w+;)")


def undo_bpe(text: str) -> str:
    return _BPE.sub("", text) if "@@" in text else text


def undo_sentencepiece(text: str) -> str:
    return text.replace(" ", "").replace("▁", " ").strip(" ") if "▁" in text else text


def detokenize(text: str) -> str:
    """Undo Moses's tokenisation and escapes, by rules that hold for most languages."""
    text = _ESCAPE.sub(lambda escape: _ESCAPES[escape[0]], _JOINER.sub(r"\1", text))
    tokens = [token for token in text.split(" ") if token]
    pieces: list[str] = []
    awaited: list[str] = []
    glued, previous = True, ""
    for place, token in enumerate(tokens):
        attaches, opens = False, token in _OPENING or bool(ELISION.fullmatch(token))
        if awaited and token == awaited[-1]:
            awaited.pop()
            attaches = True
        elif token in ("”", "’") or (
            token == "'" and previous.endswith("s") and "'" not in tokens[place + 1 :]
        ):
            attaches = True
        elif token in _QUOTES:
            attaches = place == len(tokens) - 1
            awaited.append(_QUOTES[token])
            opens = True
        else:
            unspaced = _UNSPACED.match(token) and _UNSPACED.match(previous[-1:])
            attaches = bool(_CLOSING.fullmatch(token) or _CLITIC.fullmatch(token) or unspaced)
        pieces.append(token if glued or attaches else f" {token}")
        glued, previous = opens, token
    return "".join(pieces)


def _spellings(guides: Sequence[Iterable[str]]) -> dict[str, str]:
    """Each word in the case it mostly has in the first of `guides` to hold it."""
    spellings: dict[str, str] = {}
    for texts in reversed(guides):
        votes: dict[str, Counter[str]] = defaultdict(Counter)
        for text in texts:
            for start in _WORD_IN_SENTENCE.finditer(text):
                # A capital that starts a sentence says nothing about the word.
                if start[1] is None or not start[2].istitle():
                    votes[start[2].lower()][start[2]] += 1
        spellings.update((word, forms.most_common(1)[0][0]) for word, forms in votes.items())
    return spellings


def _apply_case(text: str, spellings: Mapping[str, str]) -> str:
    verbatim = [span.span() for span in _VERBATIM.finditer(text)]

    def cased(match: re.Match[str]) -> str:
        if any(start <= match.start(2) < end for start, end in verbatim):
            return match[0]
        word = spellings.get(match[2], match[2])
        if match[1] is not None and word.islower():
            word = word[0].title() + word[1:]
        return (match[1] or "") + word

    return _WORD_IN_SENTENCE.sub(cased, text)


def find_traits(texts: Sequence[str]) -> dict[str, bool | None]:
    """For each trait, whether these texts of one system show it. None where they give no sign either way."""
    text = "\n".join(texts[:SAMPLE_SIZE]) + "\n"
    bpe = "@@" in text and bool(_BPE.search(text.replace("\n", " ")))
    sentencepiece = text.startswith("▁") or " ▁" in text or "\n▁" in text
    if bpe or sentencepiece:
        text = "\n".join(undo_sentencepiece(undo_bpe(line)) for line in text.split("\n"))
    stops = sum(map(text.count, (", ", ".\n", ". ")))
    spaced = sum(map(text.count, (" , ", " .\n", " . ")))
    tokenized = " @-@ " in text or " &apos;" in text or (spaced * 2 > stops if stops else None)
    has_case = text.upper() != text
    return {
        "bpe": bpe,
        "sentencepiece": sentencepiece,
        "tokenization": tokenized,
        "lowercase": text.islower() if has_case and not _mostly_uncased(text) else None,
    }


def _mostly_uncased(text: str) -> bool:
    letters = "".join(_WORD.findall(text[:400]))
    return 2 * sum(map(str.__ne__, letters, letters.swapcase())) < len(letters)


def plan_undo(
    samples: Mapping[str, Sequence[str]],
    undo: Collection[str] = (),
    source: Sequence[str] = (),
    references: Sequence[Sequence[str]] = (),
) -> Callable[[Segment], Segment]:
    """Warn of the traits that systems show and `undo` does not name; return what undoes those it names.

    `samples` holds each system's texts, of which the first SAMPLE_SIZE are looked at. The function returned
    changes a segment in place. It treats the source and the references too, but leaves their case.
    """
    for step in undo:
        if step not in TRAITS:
            raise unknown("--undo step", step, TRAITS)
    traits = {system: find_traits(texts) for system, texts in samples.items()}
    for trait, description in TRAITS.items():
        showing = [system for system in traits if traits[system][trait]]
        stands_out = any(found[trait] is False for found in traits.values())
        if showing and trait not in undo and (stands_out or trait in ("bpe", "sentencepiece")):
            verb = "has" if len(showing) == 1 else "have"
            warn(f"{listing(showing)} {verb} {description}. Pass --undo {trait} to restore plain text.")

    def steps(found: Mapping[str, bool | None]) -> list[Callable[[str], str]]:
        # Subword marks speak for themselves line by line, so they are undone even if the sample had none.
        wanted = (
            (undo_bpe, "bpe" in undo),
            (undo_sentencepiece, "sentencepiece" in undo),
            (detokenize, "tokenization" in undo and found["tokenization"]),
        )
        return [step for step, applies in wanted if applies]

    system_steps = {system: steps(found) for system, found in traits.items()}
    source_steps = steps(find_traits(source)) if undo else []
    reference_steps = [steps(find_traits(texts)) for texts in references] if undo else []
    lowered = {system for system in traits if "lowercase" in undo and traits[system]["lowercase"]}
    all_steps = [step for own in (*system_steps.values(), source_steps, *reference_steps) for step in own]
    for trait, applies in (("tokenization", detokenize in all_steps), ("lowercase", lowered)):
        if trait in undo and not applies:
            warn(f"--undo {trait} has no effect, since no text is found to need it.")

    def restore(segment: Segment) -> Segment:
        if segment.source:
            segment.source = _through(source_steps, segment.source)
        if reference_steps:
            segment.references = tuple(map(_through, reference_steps, segment.references))
        for hypothesis in segment.hypotheses:
            text = _through(system_steps.get(hypothesis.system, ()), hypothesis.text)
            if text != hypothesis.text:
                hypothesis.text, hypothesis.alignment = text, None  # The links counted the old tokens.
        if lowered:
            cased = [each.text for each in segment.hypotheses if each.system not in lowered and not each.rank]
            spellings = _spellings([cased, [segment.source or ""]])
            for hypothesis in segment.hypotheses:
                if hypothesis.system in lowered:
                    hypothesis.text = _apply_case(hypothesis.text, spellings)
        return segment

    return restore


def _through(steps: Iterable[Callable[[str], str]], text: str) -> str:
    for step in steps:
        text = step(text)
    return text
