"""The data in a MATPOWER ``.m`` file. It is never run, so a statement that computes is refused."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ccuc.errors import Fault, InputError
from ccuc.io.grids.matpower.matrix import COLUMNS, Matrix, require_rows_fit

_TEXT = r"""'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_COMMENT = re.compile(rf"({_TEXT}|\.\.\.(?!\.))(?:(?<=\.\.\.).*)?|[%#].*")
_BLOCK_MARK = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
_HEADER = re.compile(r"\s*function\b\s*(?:\[?\s*(\w+)\s*\]?\s*=)?(?:.*\.\.\.\n)*.*")
_GAP = re.compile(r"(?:[\s;,\x1a]|(?:return|end|endfunction|define_constants)\b(?!\s*=))*+")
_ASSIGNMENT = re.compile(
    rf"""([\w.]++)[ \t]*=(?:[ \t]|\.\.\.\n)*+
    (?P<value>\[[^][=]*+\] | \{{(?:{_TEXT}|[^{{}}'"])*+\}} | {_TEXT} | [-+.\w]++)
    [ \t]*(?=[;,\n]|\Z)""",
    re.VERBOSE,
)
_ROW = re.compile(r"(?:[^;\n.]++|\.\.\.\n|\.)++")
_DECIMAL_COMMA = re.compile(r"\d,\d++[ \t]+[-\d]|\d[ \t]+-?\d++,\d")
_OPERATORS = frozenset("+-*/^")
_EXPORT = "run `savecase('case.mat', loadcase('case.m'))` in MATPOWER and read that file"


def parse_script(text: str, file: str) -> dict[str, Any]:
    """The case's fields. The four that are read come as ``Matrix``, and cell arrays as lists."""
    code = _without_comments(text.replace("\r\n", "\n").replace("\r", "\n"))
    header = _HEADER.match(code)
    prefix = f"{header[1]}." if header and header[1] else "mpc."
    fields: dict[str, Any] = {}
    faults: list[Fault] = []
    for target, value, line in _assignments(code, header.end() if header else 0, file):
        name = target.removeprefix(prefix)
        if name != target or name not in fields:
            try:
                fields[name] = _value(name, value, file, line)
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(*faults)
    return fields


def _without_comments(text: str) -> str:
    """The text with its lines in place. Block comments nest."""
    kept, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        piece, start = text[start : mark.end()], mark.end()
        kept.append("\n" * piece.count("\n") if depth else piece)
        depth = depth + 1 if mark[1] == "{" else max(depth - 1, 0)
    lines = "".join([*kept, "" if depth else text[start:]]).split("\n")
    return "\n".join(
        _COMMENT.sub(r"\1", line) if "%" in line or "#" in line or "..." in line else line
        for line in lines
    )


def _assignments(code: str, position: int, file: str) -> Iterator[tuple[str, str, int]]:
    """The target, the value's text and the line on which the value starts."""
    line, counted = 1, 0
    while (gap := _GAP.match(code, position)) and gap.end() < len(code):
        found = _ASSIGNMENT.match(code, gap.end())
        start = found.start("value") if found else gap.end()
        line, counted = line + code.count("\n", counted, start), start
        if not found:
            raise InputError(Fault(_why_unread(code[start : start + 200]), file, line))
        yield found[1], found["value"], line
        position = found.end()


def _why_unread(code: str) -> str:
    statement = code.partition("\n")[0].strip()[:60]
    if re.fullmatch(r"[\w.]+\s*=\s*[\[{][^]}]*", statement):
        return f"{statement!r} is not closed by a plain bracket; is the file cut short?"
    return f"{statement!r} is not plain data, and ccuc runs no MATLAB code; {_EXPORT}"


def _value(name: str, text: str, file: str, line: int) -> Any:
    if text[0] in "'\"":
        return text[1:-1]
    if text[0] == "{":
        return [quoted[1:-1].replace("''", "'") for quoted in re.findall(_TEXT, text)]
    if text[0] == "[" and name in COLUMNS:
        return _matrix(name, text[1:-1], file, line)
    return text.strip("[] \t\n")


def _matrix(name: str, body: str, file: str, line: int) -> Matrix:
    texts, lines, counted = [], [], 0
    for row in _ROW.finditer(body):
        if not row[0].isspace():
            line, counted = line + body.count("\n", counted, row.start()), row.start()
            texts.append(row[0].replace("...", " "))
            lines.append(line)
    require_rows_fit(name, len(texts), file)
    cells = [text.replace(",", " ").split() for text in texts]
    width = Counter(map(len, cells)).most_common(1)[0][0] if cells else 0
    causes = (_row_fault(text, row, width) for text, row in zip(texts, cells, strict=True))
    if faults := [Fault(c, file, at) for c, at in zip(causes, lines, strict=True) if c]:
        raise InputError(*faults)
    values, unread = np.full((len(cells), width), np.nan), {}
    for i, words in enumerate(cells):
        with suppress(ValueError):
            values[i] = words
            continue
        for j, word in enumerate(words):
            try:
                values[i, j] = float(word)
            except ValueError:
                values[i, j], unread[i, j] = np.nan, word
    return Matrix(name, file, values, lines, unread)


def _row_fault(text: str, cells: list[str], width: int) -> str | None:
    if "," in text and _DECIMAL_COMMA.search(text):
        return "this looks like a decimal comma, which MATLAB takes for a new column; use a point"
    if not _OPERATORS.isdisjoint(cells):
        return f"this row holds arithmetic; write out its result, or {_EXPORT}"
    if len(cells) != width:
        return f"this row has {len(cells)} values, where most have {width}"
    return None
