"""The pieces of a text that are no words, for the `regex` package. The tokeniser keeps each whole."""

from combo.base.text.scripts import UNSPACED_CHARACTERS

_ATTRIBUTE = r"""\s+[\w:.-]+(?:\s*=\s*(?:(?:"[^"<]*"|'[^'<]*')(?=\s|/?>)|[^\s<>]+))?"""
# The attributes are possessive, so that a tag that never closes is given up at once.
TAG = rf"</?(?:[A-Za-z][\w:.-]*+(?:=[^\s<>]{{1,200}}(?<!/))?(?:{_ATTRIBUTE})*+\s*+|\d+)/?>"

ENTITY = r"&(?:[A-Za-z]{2,8}|\#\d{1,7}|\#[xX][0-9A-Fa-f]{1,6});"

# Other conversions than s and d end a word, or else "%off" and the "%c3%a9" of an address would be two.
PRINTF = (
    r"%(?<!\d%|(?<!%)%%)(?:\d{1,3}\$|\(\w{1,80}\)|<\w{1,80}>)?"
    r"[-+0\#,]?(?:\d{0,3}|\*)(?:\.(?:\d{1,3}|\*))?(?:ll?|hh?|z)?"
    r"(?:[sd]|[ifuxXegcrS](?![\p{Latin}\d])|@)(?!\p{M})"
)
_BRACES = (
    r"\{\{\{[^{}]{1,80}\}\}\}|\{\{[^{}]{1,80}\}\}|\{%[^{}]{1,80}%\}"
    r"|[$%\#]?\{(?:[\w.,$\#%!\-\[\]]{0,80}(?::[^{}\s]{1,40})?"
    r"|\ ?[$-]?[\w.-]{1,80}\ ?|\ ?\w{1,80},\ ?(?:number|date|time)[^{}]{0,80})\}"
)
_NAMED = (
    r"\$t\([^()]{1,120}\)|\$[A-Za-z_]\w{0,80}\$|%[A-Z_][A-Z_\d]{2,80}%"
    r"|<%[^<>]{1,120}%>|\*\|[\w:]{1,80}\|\*|%\#@\w{1,80}@|[$\\]\([A-Za-z_][\w.]{0,80}\)|:[a-z]{2,20}:(?=`)"
    r"|\[/?(?:b|i|u|url|color)(?:=[^\[\]\s]{1,200})?\]"
)
AMBIGUOUS = (
    r"(?<![\d%])%[\dYyBbmHMAaIpZ]\b|\[[A-Z][a-z]{1,30}(?:[A-Z][a-z]{1,30}){1,4}\](?![(\[])"
    r"|(?<![\w$])\$[A-Za-z_][A-Za-z_\d]{1,80}(?![\p{Latin}\p{M}])"
    r"|(?<![^\s(\"'„“«>]):[a-z][a-z_\d]{1,80}(?![\p{Latin}\p{M}:])"
)
"""%1, %Y, [ProductName], $name and :name, which ordinary text has too."""
ESCAPE = r"\\(?<!\b[A-Z]:(?:\\\S{0,100})?\\)[nrt](?!\p{M})"
"""Written out, as a backslash and a letter. Those of a Windows path are none."""
PLACEHOLDER = "|".join((_BRACES, _NAMED, PRINTF, AMBIGUOUS, ESCAPE))

_IN_URL = rf"""[^\s<>"“”„«»\u3000-\u303f\uff00-\uffef{UNSPACED_CHARACTERS}]"""
URL = (
    rf"(?:(?:https?|ftp)://|www\.){_IN_URL}+(?<![.,;:!?)\]'’])"
    r"|[A-Za-z0-9][A-Za-z0-9._+\-]{0,63}+@[A-Za-z0-9\-]+(?:\.[A-Za-z0-9\-]+)+"
)
"""An e-mail address too."""

NUMBER = r"\d+(?:[.,:٫٬]\d+)*"
