"""Text as people save and paste it."""

import difflib
import re
from collections.abc import Iterable
from pathlib import Path

MAX_FILE_BYTES = 20_000_000

_TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑", "-"),
        **dict.fromkeys("·×⋅∙∗", "*"),
        **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
        **dict.fromkeys("\u200b\ufeff\u00ad", ""),
        **{"μ": "µ", "º": "°", "˚": "°", "÷": "/", "∕": "/", "π": "pi"},
    }
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


class Invalid(Exception):
    """A bad value; whoever knows its place adds that."""


def read_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise Invalid(f"cannot be read: {getattr(error, 'strerror', None) or error}.") from None
    if len(raw) > MAX_FILE_BYTES:
        raise Invalid("is larger than the limit of 20 MB.")
    return decode(raw)


def decode(raw: bytes) -> str:
    """Decode UTF-8, UTF-16 or Windows-1252, with every line ending in a line feed."""
    start = raw[:400]
    if raw[:4] in (b"\xff\xfe\0\0", b"\0\0\xfe\xff"):
        encodings = ["utf-32"]
    elif raw[:2] in (b"\xff\xfe", b"\xfe\xff"):
        encodings = ["utf-16"]
    elif 4 * start.count(0) > len(start):
        encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            return re.sub(r"\r+\n?", "\n", raw.decode(encoding).lstrip("\ufeff"))
        except UnicodeDecodeError:
            continue
    raise Invalid("is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def plain(text: str) -> str:
    """Replace typeset minus signs, dots, spaces and exponents with what a keyboard gives."""
    if text.isascii():
        return text
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text.translate(_TYPOGRAPHY))


def shown(value: object) -> str:
    """A value as a message quotes it: short, and on one line."""
    try:
        text = f'"{value}"' if isinstance(value, str) else repr(value)
    except (ValueError, RecursionError):
        text = "a huge value"
    text = "".join(letter if letter.isprintable() else "?" for letter in text[:61])
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(name: str, known: Iterable[str]) -> str:
    """The nearest known name as a sentence to append, or a short list of them."""
    by_lower = {option.lower(): option for option in known}
    nearest = difflib.get_close_matches(name[:100].lower(), list(by_lower)[:5000], n=1)
    if nearest:
        return f' Did you mean "{by_lower[nearest[0]]}"?'
    return f" Known: {', '.join(by_lower.values())}." if 0 < len(by_lower) <= 24 else ""
