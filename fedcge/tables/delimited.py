"""A CSV file as a workbook of one sheet, whatever its encoding and separator."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from typing import Any

from ..basics.errors import InputError, Problem
from .cells import Sheet, as_number, text_cell
from .xlsx import MOST_CELLS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    head = content[:2000]
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8"), []
    except UnicodeDecodeError:
        if encoding:
            raise
    note = "The file is not UTF-8, so it was read as Windows-1252. If labels look wrong, save it as UTF-8."
    return content.decode("cp1252", "replace"), [note]


def _separator(lines: list[str]) -> str:
    """Commas come last, since they also appear in numbers and names."""
    filled = [re.sub(r'"[^"]*"', "", line) for line in lines if line.strip() and not line.startswith("#")]
    counts = {mark: sum(mark in line for line in filled) for mark in "\t;|,"}
    most = max(counts.values())
    return next(mark for mark, count in counts.items() if count > 0.6 * most) if most > len(filled) / 4 else " "


class DelimitedFile:
    def __init__(self, content: bytes, file: str, encoding: str | None = None) -> None:
        self._file, self.names, self.hidden = file, [""], set[str]()
        try:
            text, self._notes = decode(content, encoding)
        except (UnicodeError, LookupError) as error:
            raise InputError(Problem(f"Cannot decode it ({error}). Save it as UTF-8.", file)) from None
        if "\0" in text:
            raise InputError(Problem("It is neither text nor a workbook. Save it as .xlsx or CSV.", file))
        self._text = text.lstrip("\ufeff").rstrip("\x1a")

    def read(self, name: str) -> Sheet:
        sheet = Sheet(self._file, "", notes=list(self._notes))
        stream = io.StringIO(self._text, newline=None)
        stated = re.match(r'"?sep=(.)"?\s', self._text)
        sheet.separator = stated[1] if stated else _separator(list(itertools.islice(stream, 200)))
        stream.seek(0)
        filled = number = 0
        try:
            records = csv.reader(stream, delimiter=sheet.separator, skipinitialspace=True)
            for number, record in enumerate(records, 1):
                if "'" in (line := "".join(record)):  # the guard that stops Excel running a label as a formula
                    record = [text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text for text in record]
                cells: dict[int, Any] = {n: text for n, text in enumerate(record, 1) if text and not text.isspace()}
                if "#" in line or "Err:" in line:
                    cells = {column: text_cell(text) for column, text in cells.items()}
                if cells and not (stated and number == 1) and not line.startswith("```"):  # Markdown's fence
                    sheet.rows[number] = cells
                    filled += len(cells)
                if filled > MOST_CELLS:
                    raise InputError(sheet.problem(f"It has over {MOST_CELLS:,} filled cells. Leave zeros blank."))
        except csv.Error as error:
            raise InputError(sheet.problem(f"Cannot read on ({error}). Close any open quote.", number + 1, 1)) from None
        _restore_corner(sheet)
        if sheet.separator == " ":
            _require_full_rows(sheet)
        return sheet


def _restore_corner(sheet: Sheet) -> None:
    """R and GAMS write a matrix's header with no cell above the row labels."""
    rows = list(sheet.rows.items())
    labels = {cells.get(1) for _, cells in rows[1:]}
    for (number, header), (_, first) in itertools.pairwise(rows[:20]):
        if 1 < len(header) == max(header) == max(first) - 1 and header[1] == first.get(1) and header[2] in labels:
            sheet.rows[number] = {column + 1: text for column, text in header.items()}
            return


def _require_full_rows(sheet: Sheet) -> None:
    """Between spaces, a blank cell leaves no trace, and those after it would slip to the left."""
    numeric = {
        n: len(cells)
        for n, cells in sheet.rows.items()
        if sum(as_number(v) is not None for v in cells.values()) >= max(len(cells) - 2, 1)
    }
    if short := [n for n, count in numeric.items() if count < max(numeric.values()) and n > min(numeric)]:
        message = "Cells are separated by spaces, and this row has fewer than others. Type 0 for blanks, or use commas."
        raise InputError(sheet.problem(message, short[0], 1))
