"""Parses: constituency trees in Penn brackets, and dependency trees in CoNLL-U.

Both are flat, so that no depth of tree can overflow a stack.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from combo.base.limits import MAX_TREE_DEPTH
from combo.io.lines import Lines

# The first branch is a bracket as a word, which some parsers leave unescaped: (PUNCT ().
_PIECE = re.compile(r"\(([^ \t()]+)[ \t]+([()])\)|\([ \t]*([^ \t()]*)|(\))|([^ \t()]+)")
_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_TRACE = "-NONE-"
_NOT_A_WORD = re.compile(r"\d+[-.]\d+")
_RANGE = re.compile(r"(\d{1,9})-(\d{1,9})")
_SENTENCE_COMMENT = re.compile(r"#\s*(sent_id|text)\s*=")


class Node(NamedTuple):
    label: str
    start: int
    end: int
    """It covers words[start:end], and never nothing."""
    parent: int
    """A place in the tree's nodes; -1 for the top."""


class Tree(NamedTuple):
    """A sentence that was not parsed has no words and no nodes."""

    words: tuple[str, ...] = ()
    nodes: tuple[Node, ...] = ()
    """Parents come before their children, and children from left to right."""


class Dependencies(NamedTuple):
    words: tuple[str, ...] = ()
    heads: tuple[int, ...] = ()
    """Places in `words`, from 0; -1 for a root. There is no cycle."""
    tags: tuple[str, ...] = ()
    relations: tuple[str, ...] = ()


class _TooDeep(ValueError):
    pass


def read_trees(lines: Lines, forgiving: bool = False) -> Iterator[Tree]:
    """A tree on each line, where a blank line is a sentence without one; or trees indented over many lines.

    Where each tree has its own line, `forgiving` takes a malformed one for a failed parse.
    """
    indented = any(
        line.count("(") > line.count(")") and after[:1].isspace() and after.strip()
        for line, after in pairwise(lines.head())
    )
    forgiving = forgiving and not indented
    builder, first = _Builder(), 0
    for number, line in enumerate(lines, 1):
        if indented and not line.strip():
            continue
        first = first or number
        try:
            builder.feed(line)
        except ValueError as error:
            if not forgiving or isinstance(error, _TooDeep):
                raise lines.error(number, f"{error}. Write each tree as in (S (NP it) (VP works)).") from None
            builder = _Builder()
        if builder.open and forgiving:
            builder = _Builder()
        if not builder.open:
            yield builder.tree()
            builder, first = _Builder(), 0
        elif not indented:
            break
    if builder.open:
        raise lines.error(
            first, "a bracket is never closed. Write a bracket that is a word as -LRB- or -RRB-."
        )


class _Builder:
    def __init__(self) -> None:
        self.words: list[str] = []
        self.nodes: list[Node] = []
        self.open: list[int] = []
        self.done = False

    def feed(self, line: str) -> None:
        for piece in _PIECE.finditer(line):
            tag, bracket, label, close, word = piece.groups()
            if self.done or not (self.open or label is not None or tag):
                raise ValueError(f"'{piece[0][:30]}' is outside the tree")
            if tag or label is not None:
                self._open(tag or label)
            if (bracket or word) and self.nodes[self.open[-1]].label != _TRACE:
                self.words.append(bracket or _BRACKETS.get(word.upper(), word))
            if tag or close:
                self._close()

    def _open(self, label: str) -> None:
        if len(self.open) == MAX_TREE_DEPTH:
            raise _TooDeep(f"the tree is deeper than the limit of {MAX_TREE_DEPTH:,}")
        self.nodes.append(Node(label, len(self.words), 0, self.open[-1] if self.open else -1))
        self.open.append(len(self.nodes) - 1)

    def _close(self) -> None:
        place = self.open.pop()
        self.done = not self.open
        if self.nodes[place].start == len(self.words):
            self.nodes.pop()  # Its children were as empty, and are gone.
        else:
            self.nodes[place] = self.nodes[place]._replace(end=len(self.words))

    def tree(self) -> Tree:
        return Tree(tuple(self.words), tuple(self.nodes))


def read_conllu(lines: Lines, forgiving: bool = False, written: bool = False) -> Iterator[Dependencies]:
    """Multiword tokens and empty nodes are passed over. A sentence may have an id or a text and no words.

    `forgiving` takes heads that make no tree for a failed parse. With `written`, the words spell the text:
    the two words of "im", "in" and "dem", become "im" and "".
    """
    rows: list[tuple[int, list[str]]] = []
    fused: list[tuple[int, int, str]] = []
    announced = False
    for number, line in enumerate(chain(lines, [""]), 1):
        if not line.strip():
            if rows or announced:
                yield _as_written(_sentence(rows, lines, forgiving), fused)
            rows, fused, announced = [], [], False
        elif line.startswith("#"):
            announced |= bool(_SENTENCE_COMMENT.match(line))
        elif len(cells := line.split("\t") if "\t" in line else line.split()) < 8:
            raise lines.error(number, "too few fields for CoNLL-U, which has ten, separated by tabs.")
        elif not _NOT_A_WORD.fullmatch(cells[0].strip()):
            rows.append((number, [cell.strip(" ") for cell in cells]))
        elif written and (ids := _RANGE.fullmatch(cells[0].strip())):
            fused.append((int(ids[1]) - 1, int(ids[2]), cells[1].strip(" ")))


def _as_written(sentence: Dependencies, fused: list[tuple[int, int, str]]) -> Dependencies:
    words = list(sentence.words)
    for start, end, form in fused:
        if 0 <= start < end <= len(words) and "".join(words[start:end]) != form:
            words[start:end] = [form] + [""] * (end - start - 1)
    return sentence._replace(words=tuple(words))


def _sentence(rows: list[tuple[int, list[str]]], lines: Lines, forgiving: bool) -> Dependencies:
    places = {str(place + 1): place for place in range(-1, len(rows))}
    for place, (number, cells) in enumerate(rows):
        if places.get(cells[0]) != place:
            raise lines.error(
                number, f"word {place + 1} has the id '{cells[0]}'. Put a blank line after each sentence."
            )
        if cells[6] not in places:
            if forgiving:
                return Dependencies()
            raise lines.error(number, f"the head '{cells[6]}' is not a number from 0 to {len(rows)}.")
    heads = tuple(places[cells[6]] for _, cells in rows)
    if len(top_down(heads)) < len(heads):
        if forgiving:
            return Dependencies()
        raise lines.error(rows[0][0], "the heads of this sentence form a cycle. Parse it again.")
    words, tags, relations = (tuple(cells[field] for _, cells in rows) for field in (1, 3, 7))
    return Dependencies(words, heads, tags, relations)


def top_down(heads: Iterable[int]) -> list[int]:
    """The words that hang from a root, each after its head."""
    children: dict[int, list[int]] = {}
    for word, head in enumerate(heads):
        children.setdefault(head, []).append(word)
    order = children.get(-1, [])
    for word in order:
        order += children.get(word, ())
    return order


def nested(words: Iterable[str], spans: Iterable[tuple[str, int, int]]) -> Tree:
    """The tree of (label, start, end) spans that do not cross. Of equal spans, the earlier is the higher."""
    nodes: list[Node] = []
    above: list[int] = []
    for label, start, end in sorted(spans, key=lambda span: (span[1], -span[2])):
        while above and nodes[above[-1]].end <= start:
            above.pop()
        nodes.append(Node(label, start, end, above[-1] if above else -1))
        above.append(len(nodes) - 1)
    return Tree(tuple(words), tuple(nodes))
