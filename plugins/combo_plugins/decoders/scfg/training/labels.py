"""Labels for the spans of a sentence that are not constituents (Zollmann and Venugopal 2006)."""

from functools import lru_cache

from combo.io.trees import Tree

Span = tuple[int, int]

# These marks have a meaning in grammar files, or in the labels that are put together from a parser's.
_SPELLED = str.maketrans({",": "COMMA", ":": "COLON", "[": "LSB", "]": "RSB", "|": "BAR", " ": "_"})


@lru_cache(maxsize=1 << 12)
def usable(label: str) -> str:
    return label.translate(_SPELLED)


def span_labels(tree: Tree, longest: int) -> dict[Span, str]:
    """A constituent's label; else A+B; else A/B, an A that lacks a B on its right; else A\\B, on its left.

    A chain of single children is known by its lowest phrase, and a word by its tag. Where several labels of one
    kind fit, the one from the smallest A wins. Labels that are put together span at most `longest` words.
    """
    whole = {(node.start, node.end): usable(node.label) for node in tree.nodes}
    starting: dict[int, list[tuple[int, str]]] = {}
    ending: dict[int, list[tuple[int, str]]] = {}
    by_size = sorted(whole.items(), key=lambda item: item[0][1] - item[0][0])
    for (start, end), label in by_size:
        starting.setdefault(start, []).append((end, label))
        ending.setdefault(end, []).append((start, label))
    labels = dict(whole)
    for (start, end), label in by_size:
        for far, other in starting.get(end, ()):
            if far - start <= longest and (start, far) not in labels:
                labels[start, far] = f"{label}+{other}"
    for (start, end), label in by_size:
        for cut, other in ending[end]:
            if 0 < cut - start <= longest and (start, cut) not in labels:
                labels[start, cut] = f"{label}/{other}"
    for (start, end), label in by_size:
        for cut, other in starting[start]:
            if 0 < end - cut <= longest and (cut, end) not in labels:
                labels[cut, end] = f"{label}\\{other}"
    return labels
