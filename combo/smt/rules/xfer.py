"""Stat-XFER's notation for lexical entries and transfer rules (Hanneman et al. 2008).

    {NP,1}
    NP::NP [DET N ADJ] -> [DET ADJ N] ( (X1::Y1) (X2::Y3) (X3::Y2) (*score* 0.6) )
    N::N |: ["maison"] -> ["house"]

docs/train/syntax.md describes it for users.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from combo.base.limits import MAX_GRAMMAR_FEATURES
from combo.base.progress import track
from combo.io.lines import Lines
from combo.smt.rules.table import CONTROL, GAP, MOST_SYMBOLS, Rule

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|;.*|\{[^{}]*\}|[\[\]()"]|(?:[-−–]+>|→)|[^\s\[\]()";]+')
_ARROW = re.compile(r"[-−–]+>|→|::")
_LINK = re.compile(r"X([0-9]{1,9})::Y([0-9]{1,9})", re.IGNORECASE)
_NESTING = {"[": 1, "(": 1, "]": -1, ")": -1}
_EXAMPLE = 'NP::NP [N "de" NP] -> [NP N] ( (X1::Y2) (X3::Y1) (*score* 0.5) )'


_Entry = tuple[Rule, dict[str, float]]
"""A rule, and its scores by name."""


class XferGrammar:
    """Can be read many times, in constant memory. Labels are pairs, as in NP::NP.

    Each (*name* probability) is a column of natural logs, which is 0 for a rule that leaves it out.
    """

    def __init__(self, lines: Lines) -> None:
        self._lines = lines

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """Reads the whole file once."""
        names: dict[str, None] = {}
        for number, (_, scores) in self._entries():
            names.update(dict.fromkeys(scores))
            if len(names) > MAX_GRAMMAR_FEATURES:
                raise self._lines.error(
                    number, f"the rules pass the limit of {MAX_GRAMMAR_FEATURES} different scores."
                )
        return tuple(names)

    def __iter__(self) -> Iterator[Rule]:
        columns = self.columns
        for _, (rule, scores) in self._entries():
            yield rule._replace(values=[scores.get(name, 0.0) for name in columns])

    def _entries(self) -> Iterator[tuple[int, _Entry]]:
        for number, tokens in self._statements():
            try:
                entry = _entry(tokens)
            except ValueError as error:
                raise self._lines.error(number, f"{error}. Write each rule as in {_EXAMPLE}") from None
            yield number, entry

    def _statements(self) -> Iterator[tuple[int, list[str]]]:
        """Each rule's first line and tokens. The next begins at a label outside all brackets."""
        first = depth = 0
        tokens: list[str] = []
        for number, line in enumerate(track(self._lines, "reading transfer rules"), 1):
            if CONTROL.search(line):
                raise self._lines.error(number, "the line holds a control character. Remove it.")
            for token in _TOKEN.findall(line):
                if token[0] == ";" or (token[0] == "{" and not depth):
                    continue
                is_complete = not depth and tokens and tokens[-1] in "])"
                if is_complete and token != "(" and not _ARROW.fullmatch(token):
                    yield first, tokens
                    tokens = []
                first = first if tokens else number
                tokens.append(token)
                depth += _NESTING.get(token, 0)
                if depth < 0 or token == '"' or len(tokens) > 20 * MOST_SYMBOLS:
                    raise self._lines.error(first, "the rule's brackets or quotes do not pair up.")
        if depth:
            raise self._lines.error(first, "a bracket of this rule is never closed.")
        if tokens:
            yield first, tokens


def _entry(tokens: list[str]) -> _Entry:
    rest = iter(tokens)
    head = "".join(_until(rest, "[")).removesuffix("→").removesuffix("->").removesuffix("|:")
    halves = head.split("::") if "::" in head else head.split(":")
    if not (len(halves) in (1, 2) and all(halves)) or set(head) & set('"()]'):
        raise ValueError(f"'{head[:30]}' is not a label such as NP::NP")
    source = _side(_until(rest, "]"))
    if not _ARROW.fullmatch("".join(_until(rest, "["))):
        raise ValueError("the two sides need -> between them")
    target = _side(_until(rest, "]"))
    if not source or max(len(source), len(target)) > MOST_SYMBOLS:
        raise ValueError(f"a rule needs a source side, and may have at most {MOST_SYMBOLS} symbols on a side")
    links, scores = _body(list(rest))
    for start, end in links:
        if not (0 <= start < len(source) and 0 <= end < len(target)):
            raise ValueError(f"(X{start + 1}::Y{end + 1}) points outside the rule")
        if (source[start][0] == GAP) != (target[end][0] == GAP):
            raise ValueError(f"(X{start + 1}::Y{end + 1}) links a word to a label")
    links = _completed(source, target, links)
    for start, end in links:
        if source[start][0] == GAP:
            source[start] = target[end] = f"{source[start]}::{target[end][1:]}"
    return Rule(f"{halves[0]}::{halves[-1]}", source, target, links, ()), scores


def _until(tokens: Iterator[str], last: str) -> list[str]:
    taken: list[str] = []
    for token in tokens:
        if token == last:
            return taken
        taken.append(token)
    raise ValueError(f"a {last} is missing")


def _side(tokens: list[str]) -> list[str]:
    side: list[str] = []
    for token in tokens:
        if token[0] == '"':
            side += filter(None, re.split("[ \t]", re.sub(r"\\(.)", r"\1", token[1:-1])))
        elif token in "[()":
            raise ValueError(f"a {token} that is a word needs quotes")
        else:
            side.append(GAP + token)
    return side


def _body(tokens: list[str]) -> tuple[list[tuple[int, int]], dict[str, float]]:
    links = set()
    scores = {}
    for item in filter(None, map(str.split, re.split(r"[()]", " ".join(tokens)))):
        if link := _LINK.fullmatch("".join(item)):
            links.add((int(link[1]) - 1, int(link[2]) - 1))
        elif len(item) == 2 and re.fullmatch(r"\*[^*=]+\*", item[0]):
            try:
                scores[item[0][1:-1]] = math.log(float(item[1]))
            except ValueError:
                scores[item[0][1:-1]] = math.nan
            if not math.isfinite(scores[item[0][1:-1]]):
                raise ValueError(f"the score '{item[1][:30]}' is not a number above 0")
        else:
            raise ValueError(
                f"({' '.join(item)[:30]}) is neither a link nor a score, and unification is not supported"
            )
    return sorted(links), scores


def _completed(source: list[str], target: list[str], links: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """With the links that go without saying: of a label that is left once on each side, and of a lone word."""
    if not links and len(source) == 1 and GAP not in {token[0] for token in (*source, *target)}:
        return [(0, end) for end in range(len(target))]
    linked_starts, linked_ends = {start for start, _ in links}, {end for _, end in links}
    for start, token in enumerate(source):
        if token[0] != GAP or start in linked_starts:
            continue
        ends = [end for end, other in enumerate(target) if other == token and end not in linked_ends]
        if len(ends) == 1:
            links.append((start, ends[0]))
    for n, side in enumerate((source, target)):
        counts = Counter(link[n] for link in links)
        for place, token in enumerate(side):
            if token[0] == GAP and counts[place] != 1:
                raise ValueError(
                    f"{'XY'[n]}{place + 1}, {token[1:]}, needs exactly one link; or quotes, if it is a word"
                )
    return sorted(links)
