"""TOML as people type and paste it: what has only one meaning is mended, and the rest is explained.

Every pattern here takes time in proportion to the text, whatever the text is.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, islice
from typing import Any

from .plain_toml import read_plain
from .text import MAX_DEPTH, MAX_PROBLEMS, composed, keyboard, shown

Remark = tuple[int | None, str]
"""A line number, and what there is to say about that line."""

# Strings and comments. Each may lack its end, so that no attempt to match is ever made twice.
# The alternative (?!) never matches; without it, early releases of Python 3.11 end a possessive group too late.
_PROSE = re.compile(
    r'"""(?:[^"\\]++|\\[\s\S]?|"{1,2}+(?!")|(?!))*+"{0,5}'
    r"|'''(?:[^']++|'{1,2}+(?!')|(?!))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\.?)*+"?'
    r"|'[^'\n]*+'?"
    r'|[“”„«»][^"“”«»\n]*+["“”«»]?'
    r"|[‘’‚][^'‘’\n]*+['‘’]?"
    r"|#.*+|^```.*+",
    re.MULTILINE,
)
_BARE_WORD = re.compile(r"([\w-]++)(?=[ \t]*+([.=\]]?))")
_CAPITALS = ("True", "TRUE", "False", "FALSE", "NaN", "NAN")
_CAPITAL_VALUE = re.compile(rf"(?<![\w.-])(?:{'|'.join(_CAPITALS)})(?![\w-]|[ \t]*+[.=])")
_BEFORE_PATH = re.compile(r"(?<![\w-])(?:history|file)[ \t]*=[ \t]*\Z", re.IGNORECASE)
_MEANT_ESCAPE = re.compile(r'\\(?:[\\"]|u[0-9A-Fa-f]{4})')

_KEY_PART = r"""(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')"""
_KEY = rf"{_KEY_PART}(?:[ \t]*+\.[ \t]*+{_KEY_PART})*"
_HEADER = re.compile(rf"\s*+\[(\[?)\s*+({_KEY})\s*+\]")
_ASSIGNMENT = re.compile(rf"\s*+({_KEY})\s*+=")
_STATEMENT = re.compile(rf"\s*+(?:{_KEY}\s*+=|\[++[^\W\d][\w.\"-]*+\])")

_LONGEST_WORD = 1000
_LONG_WORD = re.compile(rf"(?<![\w-])[\w-]{{{_LONGEST_WORD + 1}}}")
_LONG_KEY = re.compile(rf'\.(?:[\w" \t-]++\.){{{MAX_DEPTH}}}')
_NUMBER_LIST = re.compile(r'\[[-+\w." \t]*+,[-+\w.", \t]*+\]')
_TIGHT_COMMA = re.compile(r"(?<![\w.])\d++,\d++(?!\.)")
_COMMA_AND_DIGIT = re.compile(r",\d")
_BRACKET, _STEPS = re.compile(r"[][{}]"), {"[": 1, "{": 1, "]": -1, "}": -1}
_RETRIED_SIZE = 200_000  # characters; beyond it, only the first mistake is looked for


class BadSyntax(Exception):
    """Its arguments are remarks."""


class Toml:
    """A scenario's text. Mending keeps every line where it is."""

    def __init__(self, written: str) -> None:
        self.text = _mended(composed(written))

    @cached_property
    def _skeleton(self) -> str:
        return _bare(self.text)

    def _line_at(self, offset: int) -> int:
        return self._skeleton.count("\n", 0, offset) + 1

    def document(self) -> dict[str, Any]:
        plain = read_plain(self.text)
        if plain is None or max(map(len, self.text.split("\n"))) > 2 * MAX_DEPTH:  # a shorter entry breaks no limit
            self._check_limits()
        if plain is not None:
            return plain
        text, remarks = self.text, list[Remark]()
        while len(remarks) < MAX_PROBLEMS:
            try:
                document = tomllib.loads(text)
            except ValueError as error:
                complaint, _, position = str(error).partition(" (at ")
                found = re.match(r"line (\d+)", position)
                number = int(found[1]) if found else text.rstrip().count("\n") + 1
                *before, line, after = (text + "\n").split("\n", number)
                bare = _bare(line[:_LONGEST_WORD])
                depth = _opened(_bare("\n".join(before)))
                if not found and depth + _opened(bare) > 0 or depth > 0 and _STATEMENT.match(bare):
                    mend: str | None = "a bracket is still open, here or above."
                else:
                    mend = _mend(line[:_LONGEST_WORD], f"_ = [{bare}]" if depth > 0 else bare, complaint)
                remarks.append((number, f"not valid TOML at {shown(line.strip())}: {mend or complaint + '.'}"))
                if depth or _opened(bare) or not (found and _ASSIGNMENT.match(bare)) or len(text) > _RETRIED_SIZE:
                    break
                text = "\n".join((*before, "", after))  # the line stands alone, so the others can be judged without it
            else:
                if not remarks:
                    return document
                break
        raise BadSyntax(*remarks)

    def _check_limits(self) -> None:
        """Before tomllib sees the text, since these would cost it minutes and gigabytes."""
        if word := _LONG_WORD.search(self._skeleton):
            cause = f"{shown(word[0])} is longer than the limit of {_LONGEST_WORD} characters."
            raise BadSyntax((self._line_at(word.start()), cause))
        if key := _LONG_KEY.search(self._skeleton):
            raise BadSyntax((self._line_at(key.start()), f"keys nest deeper than the limit of {MAX_DEPTH}."))
        depth, steps = 0, map(_STEPS.__getitem__, _BRACKET.findall(self._skeleton))
        for bracket in _BRACKET.finditer(self._skeleton) if max(accumulate(steps), default=0) > MAX_DEPTH else ():
            depth += _STEPS[bracket[0]]
            if depth > MAX_DEPTH:
                cause = f"brackets nest deeper than the limit of {MAX_DEPTH}."
                raise BadSyntax((self._line_at(bracket.start()), cause))

    def decimal_commas(self) -> list[Remark]:
        """Lists such as [1,5, 2], whose spacing shows that not every comma was meant to separate."""
        if not _COMMA_AND_DIGIT.search(self.text):
            return []
        lists = (found for found in _NUMBER_LIST.finditer(self._skeleton) if ", " in found[0])
        commas = ((found.start(), comma[0]) for found in lists if (comma := _TIGHT_COMMA.search(found[0])))
        cause = "the comma in {} separates two values. For one number, write {}; for two, put a space after it."
        return [
            (self._line_at(offset), cause.format(shown(comma), comma[:30].replace(",", ".")))
            for offset, comma in islice(commas, 3)
        ]

    def keys(self) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Each line that starts a table or an entry, with its whole key. Tables of a list count from 0."""
        table: tuple[str, ...] = ()
        entries: Counter[tuple[str, ...]] = Counter()
        depth = 0
        for number, (line, bare) in enumerate(zip(self.text.split("\n"), self._skeleton.split("\n"), strict=True), 1):
            if depth == 0 and bare:
                if header := _HEADER.match(line):
                    table = _split(header[2])
                    if header[1]:
                        entries[table] += 1
                        table = (*table, str(entries[table] - 1))
                    yield number, table
                elif assignment := _ASSIGNMENT.match(line):
                    yield number, table + _split(assignment[1])
            depth += _opened(bare)


def is_plainly_read(as_json: str) -> bool:
    """Whether reading a text that is written from this dict would give just that, with nothing to mend or refuse."""
    half = _LONGEST_WORD // 2  # a longer word would cover one of these stretches
    return "\\" not in as_json and all(" " in as_json[at : at + half] for at in range(0, len(as_json) - half, half))


def _bare(text: str) -> str:
    """Without its comments, and with its strings emptied."""
    return _PROSE.sub(lambda prose: "" if prose[0][0] == "#" else '""' + "\n" * prose[0].count("\n"), text)


def _opened(bare: str) -> int:
    return bare.count("[") + bare.count("{") - bare.count("]") - bare.count("}")


def _split(key: str) -> tuple[str, ...]:
    return tuple(part[1:-1] if part[0] in "\"'" else part for part in re.findall(_KEY_PART, key))


def _mended(text: str) -> str:
    if text.isascii() and not any(sign[0] in text and sign in text for sign in ("\\", "```", *_CAPITALS)):
        return text
    pieces, end = [], 0
    for prose in _PROSE.finditer(text):
        code = _mended_code(text[end : prose.start()])
        pieces += [code, _mended_prose(prose[0], is_path="\\" in prose[0] and bool(_BEFORE_PATH.search(code[-99:])))]
        end = prose.end()
    return "".join((*pieces, _mended_code(text[end:])))


def _mended_code(code: str) -> str:
    """What stands between strings: typography, names that TOML wants in quotes, and capitals in its own words."""
    if not code.isascii():
        code = _BARE_WORD.sub(
            lambda word: f'"{word[1]}"' if word[2] and not word[1].isascii() else word[1], keyboard(code)
        )
    return _CAPITAL_VALUE.sub(lambda word: word[0].lower(), code)


def _mended_prose(prose: str, is_path: bool) -> str:
    if prose[0] == "`":
        return ""
    if prose[0] not in "\"'#" and len(prose) > 1 and prose[-1] in "\"“”«»'‘’":
        quote = "'" if prose[0] in "‘’‚" else '"'
        prose = quote + prose[1:-1] + quote
    if is_path and prose[0] == '"' and "\\" in _MEANT_ESCAPE.sub("", prose):
        return prose.replace("\\", "\\\\")  # a Windows path: its \t is no tab
    return prose


def _mend(line: str, bare: str, complaint: str) -> str | None:
    key, equals, value = (part.strip() for part in bare.partition("="))
    if re.search("overwrite|twice|Duplicate|redefine|immutable", complaint):
        return "this key or table stands twice. Remove or rename one."
    if "\\" in line and re.search("escape|hex|Unicode", complaint, re.IGNORECASE):
        return "a backslash starts an escape between double quotes. Use single quotes, or /."
    if re.search("Illegal character '.n'|Unterminated string|Expected \"'", complaint):
        is_curly = re.search("[“”„‘’]", line)
        return 'straight and curly quotes are mixed. Use " at both ends.' if is_curly else "a closing quote is missing."
    if not equals:
        if re.match(r"[\w-]+\s*:", bare.strip()):
            return 'write "=" between a key and its value, not ":".'
        if key.startswith(("//", "%", ";")):
            return 'a comment starts with "#".'
        if re.fullmatch(r"\[+[\w.-]+(?: +[\w.-]+)+\]+", key):
            return 'put a name with spaces in quotes, as in [beams."left arm"].'
        return None
    if re.fullmatch(r"[\w.-]+(?: +[\w.-]+)+", key):
        return f'put a name with spaces in quotes: "{key}". The format\'s own keys join their words with "_".'
    if not value:
        return "the value is missing."
    return _value_mend(key.replace('""', "NAME"), value)


def _value_mend(key: str, value: str) -> str | None:
    if re.fullmatch(r"[-+]?\d+,\d+", value):
        return f"a number takes a decimal point, and no thousands mark: {key} = {value.replace(',', '.')}"
    if re.search(r"(?<![\w.])\.\d|(?<![\w.])\d+\.(?![\d\w])", value) and not re.search(r"[^-+\d\s.,\[\]eE]", value):
        return "a number needs a digit on both sides of its point, as in 0.5 and 5.0."
    if value.startswith("(") and "," in value:
        return "a list stands in square brackets, as in [0, 1]."
    if value.startswith("{") and _opened(value):
        return "a table in braces must end on the same line. Give a longer one a [heading] of its own."
    if value.startswith("[") and (";" in value or re.search(r'[\d"]\s+[-\d"]', value)):
        return "the values of a list are separated by commas, and numbers take a decimal point."
    if value.startswith(("[", "{")):
        words = re.sub(r"[\w-]+\s*=|\b(?:true|false|nan)\b|(?<=\d)[eE](?=[-+\d])", "", value)
        if re.search(r"[^\W\d]|[*/^°]", words):
            return 'put each name, unit and expression in quotes, as in ["A", "B"] or ["2 m", "L/2"].'
        return None
    if re.fullmatch(r'[-+\d.]+\s*,.*|""\s*,.*', value):
        return "a list stands in square brackets, as in [0, 1]."
    return None if '"' in value or "=" in value else f'put words, units and expressions in quotes: {key} = "{value}"'
