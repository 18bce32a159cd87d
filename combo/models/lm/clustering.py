"""Finding word classes, and training a model over them (Matthews and others 2014, section 3.2).

The classes maximise the likelihood of Brown's class bigram model. They are found by exchange (Kneser and Ney
1993): each word in turn moves to the class where it does most good.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from combo.base.arrays import Indices
from combo.base.errors import ComboError
from combo.base.limits import MAX_LM_CLASSES
from combo.base.progress import track
from combo.io.spill import DEFAULT_MEMORY, Scratch
from combo.io.store import check_destination, write_model
from combo.models.lm._exchange import Exchange
from combo.models.lm.class_model import ARPA_FILE, CLASS_MODEL, MEMBERS_FILE, Member
from combo.models.lm.counting import RAW_COUNT, SPECIAL, Counts, CountShard, check_order, count
from combo.models.lm.kneser_ney import estimate
from combo.models.lm.text import Text
from combo.models.lm.tokenizer import RAW, TOKENIZED, UNKNOWN, Tokenizer
from combo.options.shared import AnyPath

_MOST_ROUNDS = 20
_SETTLED = 0.002
"""The search ends when a round moves no more than this share of the words."""
_WORDS_AT_ONCE = 500


def train_classes(
    text: Text,
    output: AnyPath,
    classes: int = 200,
    order: int = 5,
    tokenizer: Tokenizer = RAW,
    memory: int = DEFAULT_MEMORY,
    jobs: int | None = None,
) -> list[Member]:
    """Save a class model, and return its words by class, the most frequent first. The text is read twice."""
    check_order(order)
    check_classes(classes)
    check_destination(output)
    if isinstance(text, Iterator):
        text = list(text)
    members = find_classes(text, classes, tokenizer, memory, jobs)
    with write_model(output, CLASS_MODEL) as draft:
        write_class_model(text, members, draft.folder, order, tokenizer, memory, jobs)
        draft.manifest["tokenizer"] = str(tokenizer)
    return members


def check_classes(classes: int) -> None:
    if not 1 <= classes <= MAX_LM_CLASSES:
        raise ComboError(f"--classes must be from 1 to {MAX_LM_CLASSES:,}, not {classes:,}.")


def find_classes(
    text: Text, classes: int, tokenizer: Tokenizer, memory: int, jobs: int | None
) -> list[Member]:
    with Scratch(memory) as scratch:
        bigrams = count(text, CountShard(2, tokenizer), scratch, jobs)
        bigrams.faults.report()
        return _members(bigrams, classes)


def write_class_model(
    text: Text,
    members: Sequence[Member],
    folder: Path,
    order: int,
    tokenizer: Tokenizer,
    memory: int,
    jobs: int | None,
) -> None:
    labels = {member.word: member.label for member in members}
    with Scratch(memory) as scratch, (folder / ARPA_FILE).open("wb") as out:
        counts = count(text, CountShard(order, tokenizer, labels), scratch, jobs)
        estimate(counts, out, TOKENIZED, scratch)  # Classes are never rare: fallbacks are no news.
    rows = "".join(f"{word}\t{label}\t{seen}\n" for word, label, seen in members)
    (folder / MEMBERS_FILE).write_bytes(rows.encode())


def _members(counts: Counts, classes: int) -> list[Member]:
    seen = next(iter(counts.tables[0]))[:, RAW_COUNT].astype(np.int64)
    words = len(SPECIAL) + np.argsort(-seen[len(SPECIAL) :], kind="stable")
    bigrams = np.concatenate([rows.take([0, 1, RAW_COUNT], axis=1) for rows in counts.tables[1]])
    labels = cluster(bigrams, words, len(seen), min(classes, len(words)))[words]
    members = [
        Member(counts.vocabulary[word], str(label), int(seen[word]))
        for word, label in zip(words.tolist(), labels.tolist(), strict=True)
    ]
    # A word never seen is most like the rarest ones that were.
    rarest = labels[seen[words] == seen[words[-1]]]
    members.append(Member(UNKNOWN, str(np.bincount(rarest).argmax()), 1))
    return sorted(members, key=lambda member: int(member.label))


def cluster(bigrams: Indices, words: Indices, size: int, classes: int) -> Indices:
    """The class of each of `size` words. Those not among `words`, most frequent first, share one of their own."""
    labels = np.full(size, classes, np.uint32)
    labels[words] = np.arange(len(words)) % classes
    search = Exchange(bigrams, labels, classes)
    batches = [words[start : start + _WORDS_AT_ONCE] for start in range(0, len(words), _WORDS_AT_ONCE)]
    for number in range(1, _MOST_ROUNDS + 1):
        moves = map(search.improve, track(batches, f"finding classes, round {number}", len(batches)))
        if sum(moves) <= _SETTLED * len(words):
            break
    return search.labels()
