"""Constituents from dependencies, in the style of Universal Dependencies or of spaCy's English models."""

from combo.io.trees import Dependencies, Tree, nested, top_down

_PHRASES = {
    **dict.fromkeys(("NOUN", "PROPN", "PRON", "NUM"), "NP"),
    **dict.fromkeys(("VERB", "AUX"), "VP"),
    **{"ADJ": "ADJP", "ADV": "ADVP", "ADP": "PP", "SCONJ": "SBAR"},
}
_PARTS_OF_A_NAME = {"compound", "flat", "fixed", "nummod", "det", "expl"}

# A head takes its dependents in layers, from the inside out, and each layer is a constituent.
_CORE, _MODIFIED, _ADPOSITION, _COPULA, _CLAUSE, _SUBORDINATE, _CONJOINED = range(7)
_LAYERS = {
    "case": _ADPOSITION,
    "cop": _COPULA,
    **dict.fromkeys(("nsubj", "nsubjpass", "csubj", "csubjpass", "sb"), _CLAUSE),
    "mark": _SUBORDINATE,
    "cc": _CONJOINED,
}
_LABELS = {_ADPOSITION: "PP", _COPULA: "VP", _CLAUSE: "S", _SUBORDINATE: "SBAR"}


def constituents(parse: Dependencies) -> Tree:
    """Each word under its tag, each head under the phrases that it projects, and all under ROOT."""
    if not parse.words:
        return Tree()
    order = top_down(parse.heads)
    relations = [relation.partition(":")[0].lower() for relation in parse.relations]
    tags = [tag if tag.strip("_") else "X" for tag in parse.tags]
    spans = [(tag, word, word + 1) for word, tag in enumerate(tags)]
    for head, left, right in _projective(parse.heads, order):
        label = _PHRASES.get(tags[head], "XP")
        left_layers = _layers([relations[word] for word, _ in left], after_noun=False)
        right_layers = _layers([relations[word] for word, _ in right], after_noun=label == "NP")
        layers = {layer for layer in left_layers + right_layers if layer is not None}
        if label == "NP" and relations[head] not in _PARTS_OF_A_NAME:
            layers.add(_CORE)
        ranked = sorted(layers or ({_CORE} if left or right else ()))
        start, end = head, head + 1
        for layer in ranked:
            # Punctuation at the edge, which has no layer, joins the outermost.
            taken = {layer, None} if layer == ranked[-1] else {layer}
            start = min(
                [start, *(edge for (_, edge), at in zip(left, left_layers, strict=True) if at in taken)]
            )
            end = max(
                [end, *(edge for (_, edge), at in zip(right, right_layers, strict=True) if at in taken)]
            )
            label = _LABELS.get(layer, label)
            spans.append((label, start, end))
    spans.append(("ROOT", 0, len(tags)))
    return nested(parse.words, reversed(spans))


def _layers(relations: list[str], after_noun: bool) -> list[int | None]:
    """The layer of each dependent on one side, nearest first. Punctuation goes with what lies beyond it."""
    layers: list[int | None] = []
    reached = _CORE
    for place, relation in enumerate(relations):
        if relation != "punct":
            usual = _MODIFIED if after_noun and relation not in _PARTS_OF_A_NAME else _CORE
            reached = max(reached, _LAYERS.get(relation, usual))
            layers += [reached] * (place + 1 - len(layers))
    return layers + [None] * (len(relations) - len(layers))


_Side = list[tuple[int, int]]
"""Dependents, nearest first, each with the far edge of its phrase."""


def _projective(heads: tuple[int, ...], order: list[int]) -> list[tuple[int, _Side, _Side]]:
    """Each head, bottom up, with its dependents on the left and on the right.

    A dependent that other words cut off from its head goes to the lowest ancestor that reaches it.
    """
    sizes = [1] * len(heads)
    for word in reversed(order):
        if heads[word] >= 0:
            sizes[heads[word]] += sizes[word]
    # Numbered depth first, a word's descendants are the `size - 1` that follow it.
    numbers = [0] * len(heads)
    free = {-1: 0}
    for word in order:
        numbers[word] = free[heads[word]]
        free[heads[word]] += sizes[word]
        free[word] = numbers[word] + 1
    ending: dict[int, tuple[int, int]] = {}
    starting: dict[int, tuple[int, int]] = {}
    found = []
    for head in reversed(order):
        sides, edges = [], []
        for edge, phrases in ((head, ending), (head + 1, starting)):
            side: _Side = []
            while edge in phrases and 0 < numbers[phrases[edge][0]] - numbers[head] < sizes[head]:
                side.append(phrases[edge])
                edge = phrases[edge][1]
            sides.append(side)
            edges.append(edge)
        start, end = edges
        ending[end], starting[start] = (head, start), (head, end)
        found.append((head, sides[0], sides[1]))
    return found
