"""A parser's output as constituency trees over the engine's own tokens."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate

from combo.base.errors import ComboError
from combo.base.limits import MAX_RECORD_CHARACTERS
from combo.base.text.normalize import fold
from combo.io.lines import Lines
from combo.io.trees import Tree, nested, read_conllu, read_trees
from combo.options.shared import AnyPath
from combo.smt.constituents import constituents

_CONLLU_WORD = re.compile(r"\d+(\t[^\t]*){7}|1( +\S+){9}\s*$")
_FUNCTION_TAGS = re.compile(r"(?<=[A-Za-z])[-=].*")
_ESCAPES = {
    **{"-lrb-": "(", "-rrb-": ")", "-lsb-": "[", "-rsb-": "]", "-lcb-": "{", "-rcb-": "}"},
    **{"``": '"', "''": '"', "`": "'", "@-@": "-", "\\/": "/", "\\*": "*", "…": "..."},
}
_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPES)))


class Parses:
    """The trees of a file, one for each sentence. Can be read many times, in constant memory.

    A failed or malformed parse is an empty tree. `len()` reads the whole file once.
    """

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self.name = lines.name
        head = [line for line in lines.head() if line.strip()]
        self._conllu = any(_CONLLU_WORD.match(line) for line in head)
        if head and not self._conllu and not any(line.lstrip().startswith(("(", "#")) for line in head):
            raise ComboError(
                f"{self.name} holds no parses. Give Penn brackets, as in (S (NP it) (VP works)), or CoNLL-U."
            )

    def __iter__(self) -> Iterator[Tree]:
        if self._conllu:
            return map(constituents, read_conllu(self._lines, forgiving=True, written=True))
        return map(_plainly_labelled, read_trees(self._lines, forgiving=True))

    def __len__(self) -> int:
        return self._counts[0]

    @property
    def filled(self) -> int:
        """The number of trees up to the last that is not empty."""
        return self._counts[1]

    @cached_property
    def _counts(self) -> tuple[int, int]:
        count = filled = 0
        reader = read_conllu if self._conllu else read_trees
        for count, (words, *_) in enumerate(reader(self._lines, forgiving=True), 1):
            filled = count if words else filled
        return count, filled


def read_parses(path: AnyPath, encoding: str | None = None) -> Parses:
    """Penn brackets, or CoNLL-U turned into constituents."""
    return Parses(Lines(path, encoding, MAX_RECORD_CHARACTERS))


@lru_cache(maxsize=1 << 12)
def _plain(label: str) -> str:
    return label if label.startswith("-") else _FUNCTION_TAGS.sub("", label) or "ROOT"


def _plainly_labelled(tree: Tree) -> Tree:
    """NP-SBJ-1 is an NP, and the nameless top is ROOT."""
    if all(_plain(node.label) == node.label for node in tree.nodes):
        return tree
    return Tree(tree.words, tuple(node._replace(label=_plain(node.label)) for node in tree.nodes))


@lru_cache(maxsize=1 << 16)
def _unescaped(word: str) -> str:
    return _ESCAPE.sub(lambda escape: _ESCAPES[escape[0]], _bare(fold(word)))


def _bare(word: str) -> str:
    return "".join(word.casefold().split())


def fitted(tree: Tree, tokens: Sequence[str]) -> Tree | None:
    """The tree with `tokens` as its words, or None if the parse failed or is of another text.

    Case and escapes make no difference. Where the leaves are split otherwise, a token goes to the leaf
    in which it starts, and the pieces of one leaf each take its tag.
    """
    if not tree.nodes or not tokens:
        return None
    if tree.words == tuple(tokens):
        return tree
    # A parser that is given &apos; may cut it into pieces, which then match only as they are written.
    spellings: tuple[Callable[[str], str], ...] = (_unescaped, _bare)
    for spelled in spellings:
        leaves, words = list(map(spelled, tree.words)), list(map(spelled, tokens))
        if leaves == words:
            return Tree(tuple(tokens), tree.nodes)
        if "".join(leaves) == "".join(words):
            return _moved(tree, tokens, leaves, words)
    return None


def _moved(tree: Tree, tokens: Sequence[str], leaves: list[str], words: list[str]) -> Tree:
    starts = [0, *accumulate(map(len, words))][:-1]
    edges = [0, *(bisect_left(starts, offset) for offset in accumulate(map(len, leaves)))]
    edges[-1] = len(tokens)
    return respanned(tree, tokens, edges)


def respanned(tree: Tree, tokens: Sequence[str], edges: Sequence[int]) -> Tree:
    """The tree over other tokens, of which leaf i has those from edges[i] to edges[i + 1]."""
    spans = []
    for place, node in enumerate(tree.nodes):
        start, end = edges[node.start], edges[node.end]
        if start < end:
            spans.append((node.label, start, end))
        lowest = place + 1 == len(tree.nodes) or tree.nodes[place + 1].parent != place
        if lowest and node.end - node.start == 1 and end - start > 1:
            spans += [(node.label, word, word + 1) for word in range(start, end)]
    return nested(tokens, spans)
