"""What a chat model puts round a translation: its thinking, a lead-in, a fence, a tag, quotes and notes.

Nothing is taken off that the source could account for. Lines are told by their form, and so in any language. On the
translation's own line it takes a telling word.
"""

import re
from collections.abc import Callable
from typing import TypeAlias

from combo.base.text.scripts import text_size

Span: TypeAlias = tuple[int, int]

# The long patterns are compiled on first use, since few texts need them.
_TRANSLATION = (
    r"translat|übersetz|tradu[cziç]|tradott|vertal|översätt|overs[aæe]t|käänn|þýð|tõlg|tõlk|tulkoj|vertim|pr[eě]klad"
    r"|překlad|přelož|tłumacz|prevod|prijevod|fordít|çeviri|tərcümə|terjemah|bản dịch|tafsiri|μετάφρασ|перев[оеё]д"
    r"|переклад|превод|пераклад|аударма|תרגום|ترجم|अनुवाद|অনুবাদ|மொழிபெயர்|แปล|翻[译譯訳]|译文|譯文|[和英語]訳|번역"
)
_LANGUAGE = (
    r"english|german|french|spanish|italian|portuguese|dutch|czech|polish|russian|ukrainian|chinese|japanese|korean"
    r"|arabic|hindi|turkish|swedish|deutsch|français|español|italiano|português|nederlands|česky|polski|русский"
    r"|українська|suomeksi|svenska|türkçe|中文|日本語|한국어"
)
_LABEL = (
    rf"\W*(?:(?:in |auf |en )?(?:{_LANGUAGE})(?: \w+)?|assistant|output"
    r"|(?:sure|certainly|of course|here(?:'s| is))\b.*)\W*"
)
_NOTE = (
    r"(?<=[.!?…。！？\"”“»])\s*[(（\[*_]*\s*(?:(?:translator'?s )?notes?|nb|explanation|alternatively|literally|hinweis"
    r"|anmerkung|erklärung|remarque|nota|observação|opmerking|poznámka|uwaga|megjegyzés|huom|примечание|примітка"
    r"|ملاحظة|नोट|注意?|备注|說明|说明|注記|참고)[*_]* ?[:：]"
)
_THINKING = re.compile(r"[<\[◁](/?)(?:think|thinking|thought|reasoning)[>\]▷]", re.IGNORECASE)
_FENCE = re.compile(r"```(?:[\w-]*[ \t\r]*(?:\n|\\n))?(.*?)(?:```|\Z)", re.DOTALL)
_TAGGED = re.compile(r"<([A-Za-z_]\w*)(?:\s[^<>]{0,80})?>(.*)</\1>", re.DOTALL)
_END_TOKEN = re.compile(r"(?:\s*(?:<\|\w{2,20}\|>|</s>|<eos>|<end_of_turn>)){1,3}\Z")
_JSON = re.compile(r'\{\s*"\w+"\s*:\s*"([^"\\]*)"\s*\}')
_SEPARATOR = re.compile(r"[:：](?![\d/])|[】\]]| [—–-] | (?=[\"“«„])")
_TRANSFER = re.compile("transfer|payment|remit|money|überweis|vire")
"""The Russian for a translation is also the word for these."""
_BREAK = re.compile(r"\n|\\n")
_COLON = re.compile(r"[:：](?![\d/])")
_LEAD_IN = re.compile(r".*[:：][*_ ]*|#{1,6} .*|\*\*[^*]+\*\*|[-*_]{3,}")
_AFTERWORD = re.compile(
    r"[-*_]{3,}|#{1,6} .*|[*_]*[(（\[].*[)）\]][.*_]*|[\W_]*[^\s:：]+(?: [^\s:：]+){0,2} ?[:：].*"
)
_CLOSERS = {'"': '"', "“": "”", "”": "”", "„": "“”", "«": "»", "»": "«", "「": "」", "'": "'"}
_CLOSING = set("".join(_CLOSERS.values()))
_QUOTE = re.compile(r"[\"“”„«»「」『』]|&quot;|(?<!\w)['‘‚]|['’](?!\w)|^[-–—]")
_MAY_BE_WRAPPED = re.compile(r"[\n<\[◁`\\【→—]")
_LONGEST_LEAD_IN = 160


def mentions_translation(text: str) -> bool:
    return bool(re.search(_TRANSLATION, text.replace("İ", "i").lower()))


def unwrap(reply: str, source: str | None) -> Span:
    """Where the translation starts and ends. It is empty if the model never finished thinking.

    Without the source, only thinking and lines that speak of a translation are taken off.
    """
    trimmed = reply.strip()
    span = (0, len(reply)) if trimmed is reply else _trimmed(reply, 0, len(reply))
    if not (trimmed[-1:] in _CLOSING or _MAY_BE_WRAPPED.search(reply)):
        has_colon = ":" in reply or "：" in reply
        if not (has_colon and _colons(reply) > _colons(source or "")):
            return span
    for step in _STEPS if source else (_after_thinking, _after_lead_in_lines):
        inner = step(reply[span[0] : span[1]], source or "")
        if inner is not None:
            span = _trimmed(reply, span[0] + inner[0], span[0] + inner[1])
    return span


def _trimmed(text: str, start: int, end: int) -> Span:
    piece = text[start:end]
    start += len(piece) - len(piece.lstrip())
    return start, start + len(piece.strip())


def _after_thinking(text: str, source: str) -> Span | None:
    marks = list(_THINKING.finditer(text))
    if not marks or _THINKING.search(source):
        return None
    if closing := [mark for mark in marks if mark[1]]:
        return closing[-1].end(), len(text)
    return (0, 0) if marks[0].start() == 0 else None


def _before_end_token(text: str, source: str) -> Span | None:
    found = (
        text.endswith(">") and not source.endswith(">") and _END_TOKEN.search(text, max(len(text) - 80, 1))
    )
    return (0, found.start()) if found else None


def _in_json(text: str, source: str) -> Span | None:
    found = not source.lstrip().startswith("{") and _JSON.fullmatch(text)
    return found.span(1) if found else None


def _after_source(text: str, source: str) -> Span | None:
    """The source may be repeated first, with a label or an arrow."""
    start = text.find(source := source.strip(), 0, len(source) + 30)
    arrow = (
        re.compile(r"\s*(?:\n|→|->|=>)").match(text, start + len(source)) if start >= 0 and source else None
    )
    return (arrow.end(), len(text)) if arrow and _is_enough(text[arrow.end() :], source) else None


def _in_block_quote(text: str, source: str) -> Span | None:
    return (2, len(text)) if text.startswith("> ") and ">" not in source else None


def _in_fence(text: str, source: str) -> Span | None:
    found = "```" in text and "```" not in source and _FENCE.search(text)
    return found.span(1) if found and _is_enough(found[1], source) else None


def _in_tag(text: str, source: str) -> Span | None:
    found = _TAGGED.fullmatch(text)
    return found.span(2) if found and found[2].count("<") == source.count("<") else None


def _lines(text: str) -> list[Span]:
    """Those that are not blank. A file with a segment on each line may have its breaks as `\\n`."""
    edges = [0, *(edge for found in _BREAK.finditer(text) for edge in found.span()), len(text)]
    spans = (_trimmed(text, start, end) for start, end in zip(edges[::2], edges[1::2], strict=True))
    return [(start, end) for start, end in spans if start < end]


def _after_lead_in_lines(text: str, source: str) -> Span | None:
    if not _BREAK.search(text):
        return None
    lines, wanted = _lines(text), _lines(source)
    first = source[slice(*wanted[0])] if wanted else ""
    is_greeted = bool(lines) and lines[0][1] < 30 and text[lines[0][1] - 1] in "!！" and "!" not in source
    start = None
    for place, (begin, end) in enumerate(lines[: min(len(lines) - max(len(wanted), 1), 4)]):
        line, following = text[begin:end], lines[place + 1][0]
        if len(line) > 2 * _LONGEST_LEAD_IN or not _is_enough(text[following:], source):
            break
        telling = mentions_translation(line) and not mentions_translation(source)
        has_form = bool(_LEAD_IN.fullmatch(line))
        is_lead_in = (
            (telling or (has_form and not _COLON.search(first))) if source else (telling and has_form)
        )
        if (
            is_lead_in
            and (start is not None or telling or not place or is_greeted)
            and _fits_better(text[following:], text, source)
        ):
            start = following
        elif place:  # A greeting may come before the lead-in.
            break
    return None if start is None else (start, len(text))


def _before_afterword(text: str, source: str) -> Span | None:
    if not _BREAK.search(text):
        return None
    lines, count = _lines(text), max(len(_lines(source)), 1)
    for (_, end), line in zip(lines[count - 1 : count + 20], lines[count:], strict=False):
        kept, rest = text[:end], text[slice(*line)]
        telling = (mentions_translation(rest) and not mentions_translation(source)) or rest[:3] == "---"
        unaccounted = _AFTERWORD.fullmatch(rest[:400]) and _signs(text) > _signs(source) <= _signs(kept)
        # A further paragraph, after what is a whole translation already.
        is_extra = text_size(kept) > 0.75 * text_size(source) and text_size(text) > 1.6 * text_size(source)
        telling = telling or (is_extra and len(_BREAK.findall(text[end : line[0]])) > 1)
        if _is_enough(kept, source) and (telling or (unaccounted and _fits_better(kept, text, source))):
            return 0, end
    return None


def _after_lead_in(text: str, source: str) -> Span | None:
    colon = _COLON.search(text, 0, _LONGEST_LEAD_IN) if _colons(text) > _colons(source) else None
    separator = colon or _SEPARATOR.search(text, 0, 40)
    if not separator or text[0] == "{":
        return None
    lead_in, start = text[: separator.start()], len(text) - len(text[separator.end() :].lstrip("*_ "))
    if not (colon or text[-1] in _CLOSING or separator[0] != " ") or not _is_enough(text[start:], source):
        return None
    telling = mentions_translation(lead_in)
    if telling and not mentions_translation(source) and not _TRANSFER.search(source.lower()):
        is_label = len(lead_in.split()) <= 4 and (colon or text_size(text[start:]) > 0.7 * text_size(source))
        return (
            (start, len(text)) if is_label or (colon and _fits_better(text[start:], text, source)) else None
        )
    if not (colon and (telling or re.fullmatch(_LABEL, lead_in.lower()))):
        return None
    # The source may say just that, as in "Translation failed" or "Here is the list".
    is_language = re.search(_LANGUAGE, lead_in.lower()) and not re.search(_LANGUAGE, source.lower())
    least = 0.6 if is_language and len(lead_in.split()) <= 2 else 0.9
    return (start, len(text)) if text_size(text[start:]) >= least * text_size(source) else None


def _before_note(text: str, source: str) -> Span | None:
    if _signs(text) <= _signs(source):
        return None
    for note in list(re.finditer(_NOTE, text, re.IGNORECASE))[-3:]:
        kept = text[: note.start()]
        accounted = _signs(kept) < _signs(source)
        if not accounted and _is_enough(kept, source) and _fits_better(kept, text, source):
            return 0, note.start()
    return None


def _in_quotes(text: str, source: str) -> Span | None:
    if len(text) < 3 or text[-1] not in _CLOSERS.get(text[0], ""):
        return None
    inside, ends = text[1:-1], source.strip()[:2] + " " + source.strip()[-2:]
    if (
        _QUOTE.search(ends)
        or "&quot;" in source
        or len(_QUOTE.findall(inside)) != len(_QUOTE.findall(source))
    ):
        return None
    # Many languages put a title in quotes of their own kind, but no whole sentence.
    is_sentence = inside.rstrip()[-1:] in ".!?…。！？"
    return (1, len(text) - 1) if text[0] in '"“' or is_sentence else None


def _colons(text: str) -> int:
    return len(_COLON.findall(text))


def _signs(text: str) -> int:
    return _colons(text) + text.count("(") + text.count("（")


def _is_enough(text: str, source: str) -> bool:
    return bool(text.strip()) and text_size(text) >= 0.4 * text_size(source)


def _fits_better(part: str, whole: str, source: str) -> bool:
    """Whether the part is about as long as a translation should be, or the whole is too long for one."""
    size = text_size(source)
    return text_size(part) >= 0.8 * size or text_size(part) * text_size(whole) > size * size


_STEPS: tuple[Callable[[str, str], Span | None], ...] = (
    _after_thinking,
    _before_end_token,
    _in_fence,
    _in_json,
    _after_source,
    _after_lead_in_lines,
    _before_afterword,
    _after_lead_in,
    _in_block_quote,
    _in_tag,
    _before_note,
    _in_quotes,
)
