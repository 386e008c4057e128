"""Finding the blocks of numbers on a sheet, each with the labels of its rows and columns."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...basics.errors import InputError
from ...tables.cells import Sheet, Unreadable, as_label, as_number
from ..amounts import is_text
from ..layout import Cells
from .grid import MOST_CELLS, NIL, Grid, figures_of, precision

_HEADINGS = 7  # rows of them


def _wordy(value: Any) -> bool:
    return value.__class__ is not float and is_text(value) and not (isinstance(value, str) and NIL.fullmatch(value))


def _whole(values: Sequence[Any]) -> list[float]:
    numbers = (as_number(value) for value in values if not _wordy(value))
    return [number for number in numbers if number is not None]


def _counting(numbers: Sequence[float]) -> bool:
    """Whether they are serial numbers, rising codes or years."""
    if len(numbers) < 3:
        return list(numbers) == [1, 2]
    steps = np.diff(numbers)
    if set(numbers) <= set(range(1950, 2100)) and (steps == 0).mean() > 0.7:
        return True
    restarts = sum(number == numbers[0] for number in numbers[1:]) if numbers[0] in (0, 1) else 0
    serial = (steps == 1).sum() >= max(2, 0.6 * (len(steps) - restarts))
    whole = all(number.is_integer() for number in numbers)
    return bool(serial or (len(steps) >= (9 if whole else 20) and (steps > 0).mean() >= 0.88))


def _split(cells: Cells) -> list[tuple[list[int], list[int]]]:
    """The heading rows and the rows of figures of each table, from the top down."""
    tables: list[tuple[list[int], list[int]]] = []
    pending: list[int] = []
    for r, row in cells.items():
        words = [c for c, value in row.items() if _wordy(value)]
        figures = len(row) - len(words)
        first = next((c for c in row if c not in words), 0) if len(words) < 12 else 0
        if figures and (len(words) < 2 * figures + 3 if len(words) < 12 else len(words) < figures):
            among = sum(c > first for c in words)
            texts = among >= 2 and among >= 0.3 * figures and (among > 4 or not tables or bool(pending))
            after = [value for c, value in row.items() if c > words[-1]] if texts and len(words) < 6 else []
            texts = texts and (len(after) < 4 or _counting(_whole(after)))  # or a year stands before the labels
            zeros = len(words) > 1 and among and not any(_whole(list(row.values())))
            codes = not words and tables and r - 1 not in tables[-1][1][-1:] and _is_serial(row)
            if not (texts and not _continues(cells, tables, words)) and not zeros and not codes:
                if tables and len(tables[-1][1]) < 3 and any(len(cells[n]) > 3 for n in pending):
                    heads, early = tables.pop()  # those figures were a year, or codes
                    tables.append((sorted([*heads, *early, *pending]), []))
                elif not tables or _heads(cells, pending, tables[-1][1]):
                    tables.append((pending, []))
                elif pending:  # a line with a label and no figures is an empty sector, or a section's title
                    tables[-1][1].extend(pending)
                tables[-1][1].append(r)
                pending = []
                continue
        pending.append(r)
    return tables


def _is_serial(row: dict[int, Any]) -> bool:
    return _serial(_whole(list(row.values())))


def _continues(cells: Cells, tables: list[tuple[list[int], list[int]]], words: list[int]) -> bool:
    """Whether a row has its words where the last row of figures had them."""
    return bool(tables) and all(_wordy(cells[tables[-1][1][-1]].get(c, 0.0)) for c in words)


def _heads(cells: Cells, pending: list[int], above: list[int]) -> bool:
    """Whether any of these rows has words over the columns in which the rows above have figures."""
    if not pending:
        return False
    if any(_is_serial(cells[r]) for r in pending):
        return True
    filled = Counter(c for r in above[-30:] for c, value in cells[r].items() if not _wordy(value))
    counts = ([filled[c] for c, value in cells[r].items() if _wordy(value) and filled[c]] for r in pending)
    return any(len(own) > 3 or sum(count > len(above[-30:]) / 3 for count in own) > 1 for own in counts)


def _label_columns(cells: Cells, rows: list[int]) -> tuple[list[int], list[int]]:
    """The columns of labels, and those of figures."""
    sample = rows if len(rows) < 400 else rows[:200] + rows[-200:]
    columns: dict[int, list[Any]] = {c: [] for c in sorted(set().union(*(cells[r] for r in rows)))}
    for r in sample:
        for c, value in cells[r].items():
            columns[c].append(value)
    labels, figures = list[int](), list[int]()
    for c, values in columns.items():
        words, numbers = sum(map(_wordy, values)), _whole(values)
        leading = not figures or c == max(columns) or (c - 1 in labels)
        coded = leading and (_counting(numbers) if not figures else _serial(numbers))
        coded = coded or (not figures and len(numbers) > 9 and numbers[0] > 0 and numbers == sorted(numbers))
        coded = coded or (len(numbers) > 2 and any(numbers[:9] == _whole(columns[n])[:9] for n in labels))
        coded = coded or (not figures and any(re.match(r"0\d", as_label(value)) for value in values))
        (labels if coded or words > (0.25 if not figures else 0.5) * len(values) else figures).append(c)
    return labels, figures


def _serial(numbers: Sequence[float]) -> bool:
    return len(numbers) > 4 and bool((np.diff(numbers) == 1).mean() > 0.7)


def _is_codes(row: dict[int, Any], stubs: list[list[Any]], labels: list[int]) -> bool:
    """Whether a row at the top of the figures is one more heading."""
    own = [value for c, value in row.items() if c not in labels and c > min(labels, default=0)]
    numbers = _whole(own)
    if not numbers or _counting(numbers) or sum(map(_wordy, own)) > 0.25 * len(own):
        return True
    if not any(c in row for c in labels) and all(number.is_integer() for number in numbers):
        return True
    return len(numbers) > 1 and any(_whole(stub)[:3] == numbers[:3] for stub in stubs)


def _merged(sheet: Sheet, cells: Cells) -> dict[tuple[int, int], Any]:
    """The label of each cell that a merged one covers."""
    return {
        place: cells[top][left]
        for top, left, bottom, right in sheet.merged
        if (bottom - top + 1) * (right - left + 1) < 5000 and _wordy(cells.get(top, {}).get(left, 0.0))
        for place in itertools.product(range(top, bottom + 1), range(left, right + 1))
    }


def _widest(cells: Cells, heads: list[int]) -> dict[int, Any]:
    """The row of headings that has the most cells."""
    return max((cells[r] for r in heads), key=len, default={})


def _pages(cells: Cells) -> list[tuple[list[int], list[int]]]:
    """The tables, where one that repeats the last one's headings over new rows continues it."""
    joined: list[tuple[list[int], list[int]]] = []

    def names(rows: list[int]) -> set[tuple[Any, ...]]:
        return {tuple(v for v in cells[r].values() if _wordy(v)) for r in rows} - {()}

    for heads, rows in _split(cells):
        if joined:
            old = {(c, value) for r in joined[-1][0] for c, value in cells[r].items()}
            widest = _widest(cells, heads)
            same = sum(item in old for item in widest.items()) > 0.7 * len(widest)
            if same and len(names(rows) & names(joined[-1][1])) < 0.5 * len(names(rows)):
                joined[-1][1].extend(r for r in rows if not _is_serial(cells[r]))
                continue
        joined.append((heads, rows))
    return joined


def _trimmed(cells: Cells, heads: list[int], rows: list[int]) -> tuple[list[int], list[int]]:
    """Without any lone figures, such as a year or GDP, that a blank row sets apart from the table."""
    parts = np.split(np.array(rows), np.flatnonzero(np.diff(rows) > 1) + 1)
    counts = [max(sum(not _wordy(value) for value in cells[r].values()) for r in part.tolist()) for part in parts]
    full = [n for n, count in enumerate(counts) if count > min(2, max(counts) / 3)] or [0]
    before, body = (
        [r for part in chosen for r in part.tolist()] for chosen in (parts[: full[0]], parts[full[0] : full[-1] + 1])
    )
    return [*heads, *before], body


def _abreast(cells: Cells, heads: list[int], labels: list[int], figures: list[int]) -> list[list[int]]:
    """The columns of figures of each table, where a second with the same headings stands alongside."""
    widest = _widest(cells, heads)
    parts: list[list[int]] = [[]]
    for c in figures:
        if parts[-1] and any(parts[-1][-1] < n < c for n in labels) and widest.get(c) == widest.get(parts[-1][0], 0):
            parts.append([])
        parts[-1].append(c)
    return parts


def _halves(cells: Cells, heads: list[int], figures: list[int]) -> list[list[int]]:
    """The columns before and after the point at which the sectors' headings start again, if they do so once."""
    widest = _widest(cells, heads)
    starts: dict[tuple[Any, ...], list[int]] = {}
    for n in range(len(figures) - 2):
        starts.setdefault(tuple(widest.get(c, c) for c in figures[n : n + 3]), []).append(n)
    again = next((found for found in starts.values() if len(found) > 1), [])
    return [figures[: again[1]], figures[again[1] :]] if len(again) == 2 else []


def grids(sheet: Sheet, cells: Cells, decimal: str | None = None, parts: bool = False) -> list[Grid]:
    """Every labelled block of at least three rows and three columns.

    If they may be `parts` of a table, one column will do, their last sectors may have no figures, and two may share
    their rows' labels.
    """
    found, covered = [], _merged(sheet, cells)
    for heads, rows in _pages(cells):
        heads, rows = _trimmed(cells, heads, rows)
        if len(rows) < 3:
            continue
        labels, figures = _label_columns(cells, rows[min(2, len(rows) - 3) :])
        labels, figures = _label_columns(cells, rows) if not labels else (labels, figures)
        while len(rows) > 3 and len(heads) < 40:
            stubs = [[cells[r][c] for r in rows[1:6] if c in cells[r]] for c in labels]
            if not _is_codes(cells[rows[0]], stubs, labels) or _is_empty_sector(cells[rows[0]], figures):
                break
            heads, rows = [*heads, rows[0]], rows[1:]
        labels, figures = _label_columns(cells, rows)
        if len(rows) * len(figures) > MOST_CELLS:
            raise InputError(sheet.problem(f"The table has over {MOST_CELLS:,} cells. Aggregate it first."))
        if labels and figures:  # a column with a heading and no figures is an empty sector
            widest = _widest(cells, heads)
            start = max((c for c in labels if c < figures[0]), default=figures[0])
            figures = sorted({*figures, *(c for c in widest if start < c < figures[-1] and c not in labels)})
            while parts and figures[-1] + 1 in widest and figures[-1] + 1 not in labels:
                figures.append(figures[-1] + 1)
            while parts and rows[-1] + 1 in cells and cells[rows[-1] + 1].keys() <= set(labels):
                rows.append(rows[-1] + 1)
        across = _abreast(cells, heads, labels, figures)
        across += _halves(cells, heads, figures) if parts and len(across) == 1 else []
        for lines in itertools.product([*_leading(cells, rows), *_years(cells, rows, labels)], across):
            if labels and len(lines[0]) > 2 and len(lines[1]) > 2 * (not parts):
                found.append(_grid(sheet, cells, covered, (heads, labels), lines, decimal))
    return found


def _leading(cells: Cells, rows: list[int]) -> list[list[int]]:
    """The rows before a gap at which the labels start again, as they do in a table of coefficients."""
    names = [frozenset(value for value in cells[r].values() if _wordy(value)) or cells[r][min(cells[r])] for r in rows]
    for n in range(3, len(rows) - 2):
        if rows[n] - rows[n - 1] > 1 and {*names[:2]} <= {*names[n : n + 4]}:
            return [rows[:n]]
    return []


def _years(cells: Cells, rows: list[int], labels: list[int]) -> list[list[int]]:
    """The rows of each year, where one table follows another under the same headings."""
    for c in labels:
        years = [as_number(cells[r].get(c)) for r in rows]
        if set(years) <= set(range(1950, 2100)) and 1 < len(set(years)) < len(rows) / 4:
            return [[r for r, own in zip(rows, years, strict=True) if own == year] for year in dict.fromkeys(years)]
    return [rows]


def _is_empty_sector(row: dict[int, Any], figures: list[int]) -> bool:
    own = [row[c] for c in figures if c in row]
    return len(own) > 1 and not any(map(_wordy, own)) and not any(_whole(own))


def _grid(
    sheet: Sheet,
    cells: Cells,
    covered: dict[tuple[int, int], Any],
    margins: tuple[list[int], list[int]],
    lines: tuple[list[int], list[int]],
    decimal: str | None,
) -> Grid:
    (heads, labels), (rows, columns) = margins, lines
    position = {c: n for n, c in enumerate(columns)}
    filled = ((n, position[c], value) for n, r in enumerate(rows) for c, value in cells[r].items() if c in position)
    values, unread, notes = figures_of(sheet, filled, (len(rows), len(columns)), decimal)

    def label(r: int, c: int) -> str:
        value = cells[r].get(c, covered.get((r, c)))
        return "" if isinstance(value, Unreadable) or not _has_name(value) else as_label(value)

    over = [r for r in heads if len(cells[r].keys() & position.keys()) >= min(2, len(columns))][-_HEADINGS:]
    near = [c for c in labels if c < columns[0]][-_HEADINGS:] or labels[:1]
    after = [c for c in labels if c > columns[0]][:3]
    names = (
        [tuple(label(r, c) for c in (*after, *near)) for r in rows],
        [tuple(label(r, c) for r in over) for c in columns],
    )
    headings = [
        as_label(v) for r in heads for c, v in cells[r].items() if _wordy(v) and (r not in over or c not in position)
    ]
    headings += [as_label(v) for r in over for v in cells[r].values() if _wordy(v) and len(cells[r]) < 6]
    corner = (over[-1] if over else max(rows[0] - 1, 1), near[-1])
    return Grid(sheet, lines, names, values, unread, precision(values), headings, notes, corner)


def _has_name(value: Any) -> bool:
    return value is not None and value not in ("-", "...")
