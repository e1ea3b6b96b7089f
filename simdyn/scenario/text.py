"""Text as people save and paste it."""

import difflib
import glob
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

MAX_FILE_BYTES = 20_000_000
MAX_DEPTH = 100
MAX_PROBLEMS = 20  # reported together
LARGEST = 1e100  # beyond it, squares and cubes overflow

_MOST_NAMES = 8  # in one sentence
_KEYBOARD = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑‒", "-"),
        **dict.fromkeys("\u00a0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B))), " "),
        **dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\u00ad", ""),
        **{chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F) if chr(code) not in "\"'#"},  # full width
    }
)
_MATHEMATICS = str.maketrans(
    {**dict.fromkeys("·×⋅∙∗", "*"), "μ": "µ", "º": "°", "˚": "°", "÷": "/", "∕": "/", "⁄": "/", "π": "pi"}
)
_SIGNATURES = {
    b"PK\x03\x04": "a workbook or an archive",
    b"\xd0\xcf\x11\xe0": "a workbook or a document",
    b"{\\rtf": "formatted text (RTF)",
    b"%PDF": "a PDF file",
}
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2[\x80\x88][\x80-\xbf]")  # nonsense in Windows-1252
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


class Invalid(Exception):
    """A bad value; whoever knows its place adds that."""


def read_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        beside = glob.glob("*", root_dir=path.parent)
        raise Invalid(f"cannot be read: there is no such file.{suggestion(path.name, beside, False)}") from None
    except (OSError, ValueError) as error:
        raise Invalid(f"cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if len(raw) > MAX_FILE_BYTES:
        raise Invalid("is larger than the limit of 20 MB.")
    return decode(raw)


def decode(raw: bytes) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, with every line ending in a line feed."""
    start = raw[:400]
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature):
            raise Invalid(f"is {kind}, not plain text. Save a scenario as plain text, and a table as CSV.")
    if raw[:4] in (b"\xff\xfe\0\0", b"\0\0\xfe\xff"):
        encodings = ["utf-32"]
    elif raw[:2] in (b"\xff\xfe", b"\xfe\xff"):
        encodings = ["utf-16"]
    elif 4 * start.count(0) > len(start):
        encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    elif not raw.isascii() and _UTF8_LETTER.search(raw):  # an editor may have added Windows-1252 letters
        return _with_line_feeds(raw.decode(errors="surrogateescape").translate(_STRAY_BYTES))
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            return _with_line_feeds(raw.decode(encoding))
        except UnicodeDecodeError:
            continue
    raise Invalid("is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def _with_line_feeds(text: str) -> str:
    """Also without the marks that some programs put at the start and the end."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def composed(text: str) -> str:
    """With each accented letter as one character. In short pieces, since the cost grows with their square."""
    if text.isascii():
        return text
    return re.sub(r"(?s).[^\x00-\x7f]{1,200}", lambda piece: unicodedata.normalize("NFC", piece[0]), text)


def keyboard(text: str) -> str:
    """Replace typeset dashes, spaces and wide letters with what a keyboard gives."""
    return text.translate(_KEYBOARD)


def plain(text: str) -> str:
    """As `keyboard`, and also for the signs and exponents of typeset mathematics."""
    if text.isascii():
        return text
    text = keyboard(text).translate(_MATHEMATICS)
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text)


def shown(value: object, longest: int = 60) -> str:
    """A value as a message quotes it: short, and on one line."""
    try:
        text = f'"{value[:longest]}"' if isinstance(value, str) else repr(value)
    except (ValueError, RecursionError):
        text = "a huge value"
    text = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text[: longest + 1])
    return text if len(text) <= longest else text[: longest - 3] + "..."


def suggestion(name: str, known: Iterable[str], may_list: bool = True) -> str:
    """The nearest known name as a sentence to append, or a short list of them."""
    options = list(islice(known, 5000))
    by_lower = {option[:100].lower(): option for option in reversed(options)}
    nearest = difflib.get_close_matches(name[:100].lower(), by_lower, n=1)
    nearest = nearest or [option for option in by_lower if option.startswith(f"{name.lower()}.")]  # a file's name
    if nearest:
        return f" Did you mean {shown(by_lower[nearest[0]], 200)}?"
    return f" Known: {', '.join(options)[:400]}." if may_list and 0 < len(options) <= 24 else ""


def listed(names: list[str]) -> str:
    """Names for a sentence, cut short where there are many."""
    if len(names) > _MOST_NAMES:
        return f"{', '.join(names[: _MOST_NAMES - 1])} and {len(names) - _MOST_NAMES + 1} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + "s" * (count != 1)


def printable(text: str, stand_in: str = " ") -> str:
    return "".join(letter if letter.isprintable() else stand_in for letter in text)
