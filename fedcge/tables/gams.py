"""GAMS data as workbooks: a sheet for each table of a .gms file, or each matrix of a GDX file."""

from __future__ import annotations

import importlib
import re
from pathlib import Path
from typing import Any

from ..basics.errors import InputError, Problem
from .cells import Sheet
from .delimited import decode

_TABLE = re.compile(r"^[ \t]*table[ \t]+([a-z]\w*)[ \t]*(\([\w*\s]+(?:,[\w*\s]+)+\))?.*$", re.IGNORECASE | re.MULTILINE)
_TOKEN = re.compile(r"""(?:'[^']*'|"[^"]*"|[^\s'"])+""")


def is_gdx(content: bytes) -> bool:
    return b"GAMSGDX" in content[:40]


def _text(content: bytes) -> str:
    try:
        text = decode(content, None)[0]
    except UnicodeError:
        return ""
    return re.sub("\r\n?", "\n", text)


def is_gams(content: bytes, file: str) -> bool:
    found = _TABLE.search(_text(content[:200_000]))
    return bool(found and (found[2] or file.lower().endswith((".gms", ".inc"))))


class GamsFile:
    """A cell's row is its line in the file, and its column counts the table's headings."""

    def __init__(self, content: bytes, file: str) -> None:
        text = re.sub(r"(?ims)^\$ontext.*?^\$offtext", lambda found: "\n" * found[0].count("\n"), _text(content))
        self._file, self._lines, self.hidden = file, text.expandtabs().splitlines(), set[str]()
        self._starts = {found[1]: n for n, line in enumerate(self._lines, 1) if (found := _TABLE.match(line))}
        self.names = list(self._starts) or [""]

    def read(self, name: str) -> Sheet:
        sheet, start = Sheet(self._file, name), self._starts.get(name, len(self._lines))
        rows, columns = dict[str, int](), dict[str, int]()
        heads: list[re.Match[str]] = []
        top = 0
        for number, whole in enumerate(self._lines[start:], start + 1):
            line, end, _ = ("" if whole[:1] in "*$" else whole).partition(";")
            tokens = list(_TOKEN.finditer(line.replace(",", " ")))
            if tokens and (not heads or tokens[0][0] == "+"):
                heads, top = [token for token in tokens if token[0] != "+"], top or number
                for head in heads:
                    sheet.rows.setdefault(top, {})[columns.setdefault(head[0], len(columns) + 2)] = _label(head[0])
            elif tokens:
                cells = sheet.rows.setdefault(rows.setdefault(tokens[0][0].lower(), number), {1: _label(tokens[0][0])})
                listed = "," in line and len(tokens) == len(heads) + 1
                for n, token in enumerate(tokens[1:]):
                    over = (
                        [heads[n]]
                        if listed
                        else [h for h in heads if h.start() < token.end() and token.start() < h.end()]
                    )
                    if len(over) != 1 or columns[over[0][0]] in cells:
                        message = f"On line {number}, '{token[0]}' is not under one heading of its own. Line it up."
                        raise InputError(sheet.problem(message))
                    cells[columns[over[0][0]]] = token[0]
            if end:
                break
        sheet.rows = {number: dict(sorted(cells.items())) for number, cells in sorted(sheet.rows.items())}
        return sheet


def _label(token: str) -> str:
    return re.sub("['\"]", "", token)


class GdxFile:
    """The parameters of two or four dimensions. The first half label the rows."""

    def __init__(self, path: Path) -> None:
        self._path, self.hidden = path, set[str]()
        try:
            self._gdx = importlib.import_module("polars_gdx")
        except ImportError:
            message = "It is a GDX file, which needs the gdx extra. Install it with: pip install polars-gdx"
            raise InputError(Problem(message, path.name)) from None
        symbols = self._guarded(lambda: self._gdx.list_symbols(path).to_dicts())
        self.names = [s["name"] for s in symbols if s["type"] == "Parameter" and s["dim"] in (2, 4) and s["records"]]
        if not self.names:
            raise InputError(
                Problem("This GDX file has no parameter of two or four dimensions. Add the SAM.", path.name)
            )

    def _guarded(self, read: Any) -> Any:
        try:
            return read()
        except Exception as error:  # the library raises all manner of errors on a damaged file
            message = "It is a GDX file, but a damaged or empty one. Write it again from GAMS."
            raise InputError(Problem(message, self._path.name)) from error

    def read(self, name: str) -> Sheet:
        records = self._guarded(lambda: self._gdx.scan_gdx(self._path, symbol=name).collect().rows())
        half = len(records[0]) // 2
        cells = {(".".join(record[:half]), ".".join(record[half:-1])): record[-1] for record in records}
        rows, columns = (list(dict.fromkeys(key[axis] for key in cells)) for axis in (0, 1))
        order = {label: n for n, label in enumerate(dict.fromkeys(rows + columns))}
        down, across = (
            {label: n for n, label in enumerate(sorted(side, key=lambda x: (x.lower() == "total", order[x])), 2)}
            for side in (rows, columns)
        )
        grid: dict[int, dict[int, Any]] = {1: {n: label for label, n in across.items()}}
        grid |= {n: {1: label} for label, n in down.items()}
        for (row, column), value in sorted(cells.items(), key=lambda item: across[item[0][1]]):
            grid[down[row]][across[column]] = float(value)
        return Sheet(self._path.name, name, grid)
