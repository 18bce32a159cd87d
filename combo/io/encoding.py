"""Bytes to text: by what a file says of itself, then as UTF-8, then as the user says, never by a guess."""

import codecs
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from combo.base.errors import ComboError, warn
from combo.io.binary import Bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DOCUMENTS = {
    b"PK\x03\x04": "a zip archive or an Office document. Unpack it, or save it as CSV or plain text",
    b"\xd0\xcf\x11\xe0": "an Office document. Save it as CSV or plain text",
    b"%PDF-": "a PDF. Save it as plain text",
    b"\x28\xb5\x2f\xfd": "a zstd archive. Unpack it, or use gzip, bzip2 or xz",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")
_ALPHABETS = {
    "cp1252": "äöüßé àâæçéèêëîïôœùûüÿ áéíóúüñ áàâãçéêíóôõú àèéìíòóù åäöé æøåé áðéíóúþæö äöõüšž",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıöşüâî",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž",
    "iso8859_2": "ąćęłńóśźż áčďéěíňóřšťúůýž čćđšž",
    "mac_roman": "äöüßé àâæçéèêëîïôœùûü áéíóúüñ",
}
"""For each usual code page of Latin text, the letters beyond ASCII of the languages that it serves."""
_QUOTES = "’“”„–…"
_OTHER_PAGES = [
    "cp1251",
    "koi8_r",
    "cp866",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "euc_jp",
    "gb18030",
    "big5",
    "cp949",
]
_CONTROL = re.compile("[\0-\x08\x0e-\x1a\x1c-\x1f]")


def choose_encoding(data: Bytes, given: str | None) -> str:
    """The codec for a file. `given` yields to a byte-order mark and to valid UTF-8, as users mix files."""
    if given is not None:
        given = _codec(given, "--encoding")
    start = next(iter(data), b"")
    for magic, kind in _DOCUMENTS.items():
        if start.startswith(magic):
            raise ComboError(f"{data.name} is a binary file, not text: it looks like {kind}.")
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    wide = given is not None and given.startswith(("utf-16", "utf-32"))
    if b"\0" in start:
        if given is not None and wide and given.endswith("e"):
            return given
        if found := _wide_encoding(start):
            return found
        if not wide:
            raise binary_file(data.name, start.count(b"\n", 0, start.index(0)) + 1)
    elif given is None and (declared := _DECLARATION.match(start)) and not _is_utf8(data):
        given = _codec(declared[1].decode(), data.name)
    if given is None or given == "utf-8":
        return "utf-8"
    # These write every script in ASCII bytes, which are valid UTF-8 too.
    seven_bit = given.startswith(("iso2022", "hz", "utf-7")) and start.isascii()
    if not seven_bit and b"\0" not in start and _is_utf8(data):
        return "utf-8"
    if not wide:
        _warn_if_mixed(data.name, start, given)
    return f"{given}-le" if given in ("utf-16", "utf-32") else given


def decode(data: Bytes, encoding: str) -> Iterator[str]:
    """The text in pieces of any size, without its byte-order mark."""
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for number, block in enumerate(data):
            text = decoder.decode(block)
            yield text if number else text.removeprefix("\ufeff")
        yield decoder.decode(b"", final=True)
    except UnicodeError:
        raise _undecodable(data, encoding) from None


def binary_file(name: str, line: int) -> ComboError:
    return ComboError(
        f"{name}, line {line:,}: a NUL byte, so this is a binary file, not text. "
        "If it is UTF-16 text, pass --encoding utf-16-le or utf-16-be."
    )


def _codec(name: str, origin: str) -> str:
    try:
        "a".encode(name)  # Refuses codecs that are not for text, such as base64.
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise ComboError(
            f"{origin}: there is no encoding named '{name}'. Usual ones are cp1252, cp1251 and shift_jis."
        ) from None


def _is_utf8(data: Bytes) -> bool:
    try:
        for _ in codecs.iterdecode(data, "utf-8"):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32 with no mark: the reading that has no control codes, and spaces or line ends."""
    best, most = None, 0.0
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        try:
            text = codecs.getincrementaldecoder(encoding)().decode(start[:8192])
        except UnicodeDecodeError:
            continue
        plain = len(text.encode("ascii", "ignore"))
        breaks = sum(map(text.count, " \n\r"))
        # One stray NUL in narrow text also reads as one ASCII character among ideographs, but leaves the
        # other spaces and line feeds inside those ideographs.
        hidden = start[:8192].count(b"\n") + start[:8192].count(b" ") - breaks
        likely = plain * 2 > len(text) or (breaks > 0 and hidden * 8 < len(text) + 8 * (breaks - 1))
        if likely and plain + breaks > most and not _CONTROL.search(text):
            best, most = encoding, plain + breaks
    return best


def _warn_if_mixed(name: str, start: bytes, encoding: str) -> None:
    accented = [(number, line) for number, line in enumerate(start.split(b"\n"), 1) if not line.isascii()]
    valid = [number for number, line in accented if "\ufffd" not in line.decode(errors="replace")]
    if valid and len(valid) * 4 >= len(accented):
        warn(
            f"{name} seems to mix encodings: line {valid[0]:,} looks like UTF-8, and is garbled if read as "
            f"{encoding}. Save the whole file as UTF-8."
        )


def _undecodable(data: Bytes, encoding: str) -> ComboError:
    """Goes through the file again to find the line, so that reading good files need not count."""
    wide = encoding.startswith(("utf-16", "utf-32"))
    strict, lenient = (codecs.getincrementaldecoder(encoding)(errors) for errors in ("strict", "replace"))
    line, returns, block = 1, 0, b""
    for block in data:
        try:
            text, failed = strict.decode(block), False
            lenient.decode(block)
        except UnicodeError as error:
            end = getattr(error, "start", 0) - (len(getattr(error, "object", block)) - len(block))
            text, failed = lenient.decode(block[: max(end, 0)]), True
        line, returns = line + text.count("\n"), returns + text.count("\r")
        if failed:
            break
    if line == 1 and b"\n" not in block:
        line += returns
    where = f"{data.name}, line {line:,}"
    if wide:
        return ComboError(f"{where}: not valid {encoding.upper()}. The file is damaged, or needs --encoding.")
    if len(_CONTROL.findall(block.decode("latin-1"))) * 20 > len(block):
        return ComboError(f"{where}: this is a binary file, not text.")
    return ComboError(
        f"{where}: not valid {encoding.upper()}. Save the file as UTF-8, or name its encoding with "
        f"--encoding{_suggestion(block)}."
    )


def _latin_page(sample: bytes) -> str:
    """The one in which the most bytes are letters of one language; of equals, the commonest."""

    def fit(page: str) -> int:
        letters = Counter(sample.decode(page, "replace").lower())
        return max(sum(letters[each] for each in alphabet + _QUOTES) for alphabet in _ALPHABETS[page].split())

    return max(_ALPHABETS, key=fit)


def _suggestion(block: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(islice((line for line in block.split(b"\n") if not line.isascii()), 200))
    # Accents stand alone or in pairs, among ASCII letters. The letters of other scripts come in runs.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    stand_alone = 2 * sum(len(run) for run in runs if len(run) < 3) > sum(map(len, runs))
    if stand_alone and len(re.findall(rb"[A-Za-z]", sample)) >= sum(map(len, runs)):
        return f" (perhaps --encoding {_latin_page(sample)})"
    if best := from_bytes(sample, cp_isolation=_OTHER_PAGES).best():
        return f" (perhaps --encoding {best.encoding})"
    return " (cp1252 is usual for Western European text from Windows)"
