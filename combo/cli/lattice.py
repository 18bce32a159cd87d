"""`combo lattice`."""

import sys
from typing import Annotated

import combo
from combo.api.console import printer
from combo.cli.commands import Keywords, Output
from combo.options.lattice import Draw, Lattices, Nbest, Oracle, Prune, Tune


def best(options: Annotated[Keywords, Lattices], output: Output = None) -> None:
    """Print each lattice's best path.

    Example: combo lattice best speech.plf --lm news.arpa --weight lm=0.5
    """
    combo.lattice.best(**options).write(output)


def nbest(options: Annotated[Keywords, Nbest], output: Output = None) -> None:
    """Write each lattice's best paths with distinct words, as a Moses n-best list.

    Example: combo lattice nbest speech.plf -n 10 -o speech.nbest
    """
    combo.lattice.nbest(**options).write(output)


def oracle(options: Annotated[Keywords, Oracle], output: Output = None) -> None:
    """Print each lattice's path that is nearest to a reference.

    The word error rates of these paths and of the best paths go to standard error.

    Example: combo lattice oracle speech.plf -r transcript.txt
    """
    edits = best_edits = length = 0
    with printer(output) as show:
        for found in combo.lattice.oracle(**options):
            show(found.path.text)
            edits += found.edits
            best_edits += found.best_edits
            length += found.length
    rates = [f"{count / max(length, 1):.2%} ({count:,} edits)" for count in (edits, best_edits)]
    print(f"word error rate on {length:,} words: oracle {rates[0]}, best path {rates[1]}", file=sys.stderr)


def prune(options: Annotated[Keywords, Prune]) -> None:
    """Write smaller lattices. The best path always stays.

    With no --beam, --posterior or --edges, only arcs that are on no path are dropped.

    Example: combo lattice prune speech.slf --beam 5 --to plf -o small.plf
    """
    combo.lattice.prune(**options)


def tune(options: Annotated[Keywords, Tune], output: Output = None) -> None:
    """Find the weights whose best paths score highest, by MERT over all paths.

    Example: combo lattice tune dev.plf -r dev.txt --lm news.arpa -o weights.txt
    """
    with printer(output) as show:
        tuned = combo.lattice.tune(**options)
        show(*combo.lattice.weight_lines(tuned), sep="\n")
    print(
        f"{tuned.metric} on these lattices: {tuned.before:.2f} before, {tuned.after:.2f} after",
        file=sys.stderr,
    )


def draw(options: Annotated[Keywords, Draw], output: Output = None) -> None:
    """Draw one lattice, with each arc's posterior and the best path marked.

    Example: combo lattice draw speech.plf --segment 3 --edges 60 -o lattice.svg
    """
    suffix = (output or "").lower().rpartition(".")[2]
    options.setdefault("format", {"dot": "dot", "gv": "dot", "png": "png", "pdf": "pdf"}.get(suffix, "svg"))
    with printer(output) as show:
        show(combo.lattice.draw(**options), end="")


COMMANDS = best, nbest, oracle, prune, tune, draw
