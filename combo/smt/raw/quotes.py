"""Quotation marks. An engine sees one opening and one closing mark of each kind, whatever was written."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from combo.smt.raw.pieces import CHARACTER, NUMBER, WORD, WORDLIKE, Piece, joined

PAIRS = {'"': "“”", "'": "‘’"}
OPENING, CLOSING = frozenset("“‘"), frozenset("”’")
_ONLY_OPEN, _ONLY_CLOSE = frozenset("„‚「『"), frozenset("」』")
_USUALLY_CLOSE = frozenset("”’»›")


def directed(pieces: list[Piece]) -> list[Piece]:
    """With each quotation mark opening or closing. What is left as ' or " is an apostrophe or means inches."""
    done: list[Piece] = []
    depth = dict.fromkeys(PAIRS, 0)
    high = not any(piece.written in "„‚" for piece in pieces)
    last_single = max((place for place, piece in enumerate(pieces) if piece.word == "'"), default=0)
    for place, piece in enumerate(pieces):
        if piece.word in PAIRS:
            before = done[-1] if done else None
            after = pieces[place + 1] if place + 1 < len(pieces) else None
            opens = _opens(before, piece, after, depth[piece.word] > 0, high)
            if opens:
                quotes = piece.word == '"' or place < last_single or piece.written not in "'’"
            else:
                follows = NUMBER if piece.word == '"' else WORD
                quotes = depth[piece.word] > 0 or not before or before.shape not in (follows, NUMBER)
            if quotes:
                depth[piece.word] = max(depth[piece.word] + (1 if opens else -1), 0)
                mark = PAIRS[piece.word][0 if opens else 1]
                piece = Piece(mark, piece.written, piece.gap, mark)
        elif done and done[-1].word == "'" and done[-1].gap and not piece.gap and piece.shape == WORD:
            piece = joined(done.pop(), piece)
        done.append(piece)
    return done


def _opens(before: Piece | None, mark: Piece, after: Piece | None, inside: bool, high: bool) -> bool:
    """By the mark, the spaces beside it, and what is open. “ closes only where „ opens, so not if all are `high`."""
    if mark.written in _ONLY_OPEN or mark.written in _ONLY_CLOSE:
        return mark.written in _ONLY_OPEN
    if before is None or after is None:
        return before is None
    free_before = bool(mark.gap) or before.word in OPENING or before.word in "([{"
    free_after = bool(after.gap) or after.word in ".,;:!?)]}"
    if free_before != free_after and not (inside and after.shape not in WORDLIKE and free_before):
        return free_before
    return (high and mark.written in "“‘") or not (inside or mark.written in _USUALLY_CLOSE)


def marks_written(pieces: Sequence[Piece]) -> Iterator[tuple[str, str]]:
    """(the engine's marks, how they were written), for each closed quotation and each apostrophe."""
    opened: dict[str, str] = {}
    for piece in pieces:
        if piece.word in OPENING:
            opened[piece.word] = piece.written
        elif piece.word in CLOSING:
            pair = "“”" if piece.word == "”" else "‘’"
            if len(written := opened.pop(pair[0], "") + piece.written) == 2:
                yield pair, written
        elif "'" in piece.word and piece.shape == WORD:
            yield "'", "’" if "’" in piece.written else "'"


def usual_marks(seen: Counter[tuple[str, str]], usual_shape: str) -> dict[str, str]:
    """How to write each of the engine's marks. Those never seen are straight, but curly among ideographs."""
    style = {} if usual_shape == CHARACTER else dict(zip("“”‘’", "\"\"''", strict=True))
    for (marks, written), _ in sorted(seen.items(), key=lambda entry: (entry[1], entry[0])):
        style.update(zip(marks, written, strict=True))
    return style


def styled(word: str, shape: str, style: Mapping[str, str]) -> str:
    return word.replace("'", style.get("'", "'")) if shape == WORD else style.get(word, word)
