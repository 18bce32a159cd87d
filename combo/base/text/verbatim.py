"""Telling a text's prose from what a translation carries over as it is."""

import regex

from combo.base.text.tokens import PLACEHOLDER, TAG, URL

_MARKUP = regex.compile(rf"(?=[<{{$%])({TAG}|{PLACEHOLDER})")
_MARKUP_OR_ADDRESS = regex.compile(rf"({URL}|{TAG}|{PLACEHOLDER}|[@\#]\w+)", regex.V1)


def split_verbatim(text: str, addresses: bool = True) -> tuple[list[str], list[str]]:
    """The stretches of prose, and the tags, placeholders and addresses that stand between them.

    An address is a URL, an e-mail address, an @name or a #hashtag.
    """
    if not (addresses or "<" in text or "{" in text or "%" in text):
        return [text], []
    pieces = (_MARKUP_OR_ADDRESS if addresses else _MARKUP).split(text)
    return pieces[::2], pieces[1::2]
