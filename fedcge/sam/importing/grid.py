"""A block of numbers with the labels of its rows and columns, and where each came from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...basics.errors import Problem
from ...tables.cells import Sheet, address
from ..amounts import bad_cell, read_amounts

Labels = tuple[str, ...]
Source = tuple[Sheet, int, int]  # with a row and a column
MOST_CELLS = 25_000_000
#: What offices print for nil, negligible or withheld. It counts as zero only if the table then adds up.
NIL = re.compile(r"\s*(?:[.·…:*_xX×-]{1,4}|n[./]?[ad]\.?|nan|null|\([A-Za-z*]\)|\[[a-z]{1,3}\])\s*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Grid:
    """`lines` and `labels` hold the rows, then the columns. `step` is the rounding of the figures."""

    sheet: Sheet
    lines: tuple[list[int], list[int]]
    labels: tuple[list[Labels], list[Labels]]
    values: np.ndarray
    unread: np.ndarray
    step: float
    headings: list[str]
    notes: list[str]
    corner: tuple[int, int]
    transposed: bool = False

    def view(self, axis: int) -> np.ndarray:
        """The values with the lines of this axis as rows."""
        return self.values.T if axis else self.values

    def flipped(self) -> Grid:
        return replace(
            self,
            lines=self.lines[::-1],
            labels=self.labels[::-1],
            values=self.values.T,
            unread=self.unread.T,
            transposed=not self.transposed,
        )

    def source(self, row: int, column: int) -> Source:
        """Where a figure is in the file. A position of -1 stands for the labels."""
        return self._source(column, row) if self.transposed else self._source(row, column)

    def _source(self, row: int, column: int) -> Source:
        rows, columns = self.lines[::-1] if self.transposed else self.lines
        return self.sheet, rows[row] if row >= 0 else self.corner[0], columns[column] if column >= 0 else self.corner[1]

    def cell(self, row: int, column: int) -> str:
        return address(*self.source(row, column)[1:])

    def problem(self, message: str, axis: int, line: int) -> Problem:
        """A problem at the label of a row or column."""
        sheet, row, column = self.source(*((line, -1), (-1, line))[axis])
        return sheet.problem(message, row, column)

    def bad_cells(self, rows: Sequence[int], columns: Sequence[int]) -> list[Problem]:
        found = np.argwhere(self.unread[np.ix_(rows, columns)])[:50]
        return [bad_cell(*self.source(rows[i], columns[j])) for i, j in found]

    @property
    def range(self) -> str:
        return f"{self.cell(0, 0)}:{self.cell(*(size - 1 for size in self.values.shape))}"


def precision(values: np.ndarray) -> float:
    """The last decimal place that most figures use."""
    sample = np.abs(values[values != 0])
    sample = sample[:: max(1, len(sample) // 2000)]
    for places in range(7):
        scaled = sample * 10.0**places
        if len(sample) and (np.abs(scaled - scaled.round()) < 1e-6).mean() > 0.9:
            return 10.0**-places
    return 0.0


def figures_of(
    sheet: Sheet, cells: Iterable[tuple[int, int, Any]], shape: tuple[int, int], decimal: str | None
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The numbers in cells given by position, which of them are unreadable, and notes on how they were read."""
    i, j, raw, nil = list[int](), list[int](), list[Any](), set[str]()
    for row, column, value in cells:
        if value.__class__ is str and value[:1] not in "123456789" and NIL.fullmatch(value):
            nil.add(value.strip())
        elif value != 0:
            i.append(row), j.append(column), raw.append(value)  # type: ignore[func-returns-value]

    def disorder(numbers: np.ndarray) -> float:
        """With the right decimal mark, some row is nearly the sum of the rows above it."""
        table = np.zeros(shape)
        table[i, j] = np.nan_to_num(numbers)
        above = np.cumsum(table, axis=0)
        return float((np.abs(table[2:] - above[1:-1]).sum(axis=1) / (np.abs(above[1:-1]).sum(axis=1) + 1e-300)).min())

    numbers, notes = read_amounts(sheet, raw, decimal, disorder)
    values, unread = np.zeros(shape), np.zeros(shape, bool)
    values[i, j], unread[i, j] = np.nan_to_num(numbers), np.isnan(numbers)
    values[np.abs(values) < 1e-13 * np.abs(values).max()] = 0.0  # what a computer leaves of a difference
    if marks := sorted(mark for mark in nil if mark.strip("-")):
        notes = [*notes, f"Read as zero: {', '.join(map(repr, marks))}."]
    return values, unread, notes
