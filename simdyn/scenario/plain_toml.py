"""Reads the TOML that programs write for large models, many times faster than tomllib.

Such a text has headings and one-line entries with bare keys, and strings without escapes. Its values are JSON but for
their punctuation, so the JSON decoder reads them all at once, and refuses whatever else they may be.
"""

import json
import re
from string import ascii_letters, digits
from typing import Any

_PROSE = re.compile(r"""("[^"\n]*+"|'[^'\n]*+'|#.*+)""")
_CODE = b"-+_.,=[]{} \t\n\0" + (ascii_letters + digits).encode()
_CONTROLS = bytes([*range(9), *range(11, 32), 127])
_LINE = re.compile(r"^[ \t]*+(?:([\w-]++)[ \t]*+=(.++)|\[([\w.-]{1,200}+)\][ \t]*+$|$)", re.MULTILINE | re.ASCII)
_INNER_KEY = re.compile(r"(?<=[{, \t])([\w-]++)[ \t]*+(?==)", re.ASCII)
_ONLY_IN_JSON = ("null", "NaN", "Infinity")


def read_plain(text: str) -> dict[str, Any] | None:
    """Just what tomllib gives; or None, which says nothing of whether the text is valid."""
    if _holds(text, _CONTROLS):
        return None
    code, strings = _taken_apart(text)
    if code.encode(errors="replace").translate(None, _CODE) or _holds("".join(strings), b'"\\\t\n'):
        return None
    lines = _LINE.findall(code)
    if len(lines) != code.count("\n") + 1:
        return None
    values = _values([value for _, value, _ in lines if value], strings)
    return None if values is None else _document(lines, values)


def _holds(text: str, letters: bytes) -> bool:
    raw = text.encode(errors="replace")
    return len(raw.translate(None, letters)) < len(raw)


def _taken_apart(text: str) -> tuple[str, list[str]]:
    """Without comments and with a NUL for each string; and the strings."""
    signs = [sign for sign in "\"'#" if sign in text]
    if signs in (['"'], ["'"]) and len(pieces := text.split(signs[0])) % 2:
        return "\0".join(pieces[::2]), pieces[1::2]
    pieces = _PROSE.split(text)
    prose = pieces[1::2]
    pieces[1::2] = ["" if one[0] == "#" else "\0" for one in prose]
    return "".join(pieces), [one[1:-1] for one in prose if one[0] != "#"]


def _values(written: list[str], strings: list[str]) -> list[Any] | None:
    code, sizes = "\n".join([*written, ""]), list[int]()
    if any(word in code for word in _ONLY_IN_JSON):
        return None

    def measured(table: dict[str, Any]) -> dict[str, Any]:
        sizes.append(len(table))
        return table

    # A null ends each line. All of them come out in their places only if each line holds one whole value.
    as_json = '"'.join(_INNER_KEY.split(code)).replace("=", ":").replace("\n", ",null,").replace("\0", '"%s"')
    try:
        *items, _ = json.loads(f"[{as_json % tuple(strings)}0]", object_hook=measured)
    except (ValueError, RecursionError):
        return None
    has_no_key_twice = sum(sizes) == code.count("=")
    return items[::2] if has_no_key_twice and items[1::2] == [None] * len(written) else None


def _document(lines: list[tuple[str, str, str]], values: list[Any]) -> dict[str, Any] | None:
    table: dict[str, Any] = {}
    headed, remaining = {"": table}, iter(values)  # only the tables that headings have made can take further ones
    for key, _, heading in lines:
        if key:
            if key in table:
                return None
            table[key] = next(remaining)
        elif heading:
            table, path = headed[""], ""
            if f".{heading}" in headed:
                return None
            for name in heading.split("."):
                if (path := f"{path}.{name}") not in headed:
                    if not name or name in table:
                        return None
                    headed[path] = table[name] = {}
                table = headed[path]
    return headed[""]
