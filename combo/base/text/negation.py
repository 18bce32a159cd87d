"""Whether a text denies something, by the commonest words for it in some languages."""

import re

_NEGATION = re.compile(
    r"\b(?:not|never|cannot|nicht|nie|niemals|kein\w{0,2}|niet|geen|nooit|pas|jamais|non|no|nunca|não|не|нет|ні|нельзя)\b"
    r"|n['’]t\b|[不没別别勿]",
    re.IGNORECASE,
)


def is_negated(text: str) -> bool:
    return bool(_NEGATION.search(text))
