"""Putting together a table whose parts are on several sheets."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...basics.errors import InputError
from ...tables.book import Book
from ...tables.cells import Sheet
from . import words
from .blocks import grids
from .flows import FACTORS, SUPPLIES
from .grid import Grid, Labels, Source
from .lists import listed
from .patterns import plain
from .reading import RESIDUAL, Reading

_MOST_SHEETS = 40  # that are searched for the rest of a table


@dataclass(frozen=True, eq=False)
class Joined(Grid):
    """`second` follows `first` along the `axis`. `shared` is the second's line for each of the first's on the other."""

    first: Grid | None = None
    second: Grid | None = None
    axis: int = 0
    shared: Sequence[int] = ()

    def _source(self, row: int, column: int) -> Source:
        assert self.first and self.second
        along, across = (row, column)[:: 1 - 2 * self.axis]
        along -= self.first.values.shape[self.axis]
        if along < 0:
            return self.first.source(row, column)
        return self.second.source(*(along, self.shared[across] if across >= 0 else -1)[:: 1 - 2 * self.axis])

    @property
    def range(self) -> str:
        assert self.first
        return self.first.range


def whereabouts(grid: Grid, home: Sheet) -> str:
    """Such as "sheet 'Supply', cells B2:K11", for someone who is looking at the home sheet."""
    file = f"{grid.sheet.file}, " * (grid.sheet.file != home.file)
    return (
        file + f"sheet '{grid.sheet.name}', " * bool(grid.sheet.name and grid.sheet is not home) + f"cells {grid.range}"
    )


def _keys(side: Sequence[Labels]) -> Iterator[list[tuple[str, int]]]:
    """For each level of labels, each line's label and how often that has come before."""
    for level in zip(*side, strict=True):
        seen: dict[str, Iterator[int]] = defaultdict(itertools.count)
        yield [(text, next(seen[text])) for text in (plain(label).lstrip("0") for label in level)]


def same_lines(ours: Sequence[Labels], theirs: Sequence[Labels]) -> list[int]:
    """Their line for each of ours, or -1: by the level of labels that pairs the most, and then by the others."""
    tried = []
    for own, other in itertools.product(_keys(ours), _keys(theirs)):
        where = {key: n for n, key in enumerate(other) if key[0]}
        if len({text for text, _ in own}) > len(own) / 2:
            tried.append([where.get(key, -1) for key in own])
    found, *others = sorted(tried, key=lambda lines: lines.count(-1)) or [[-1] * len(ours)]
    for lines in others:
        taken = set(found)
        found = [old if old >= 0 or new in taken else new for old, new in zip(found, lines, strict=True)]
    return found


def shares(one: Grid, other: Grid, axis: int) -> bool:
    """Whether they have most lines on this axis in common, allowing for a few that are no sectors."""
    count = sum(n >= 0 for n in same_lines(one.labels[axis], other.labels[axis]))
    return count >= max(3, 0.6 * min(one.values.shape[axis], other.values.shape[axis]) - 4)


def joined(first: Grid, second: Grid, axis: int) -> Grid:
    """The first grid with the second's rows (axis 0) or columns (1) after its own."""
    shared = same_lines(first.labels[1 - axis], second.labels[1 - axis])
    kept = np.expand_dims(np.array(shared) >= 0, axis)
    values, unread = (
        np.concatenate([ours, np.take(theirs, shared, 1 - axis) * kept], axis)
        for ours, theirs in ((first.values, second.values), (first.unread, second.unread))
    )
    both = [*first.labels[axis], *second.labels[axis]]
    depth = max(map(len, both))
    labels, lines = list(first.labels), list(first.lines)
    labels[axis] = [("",) * (depth - len(own)) + own for own in both]
    lines[axis] = [*first.lines[axis], *second.lines[axis]]
    note = f"More {('rows', 'columns')[axis]} are in {whereabouts(second, first.sheet)}."
    notes = list(dict.fromkeys([*first.notes, note, *second.sheet.notes, *second.notes]))
    facts = (values, unread, max(first.step, second.step), [*first.headings, *second.headings], notes, first.corner)
    return Joined(first.sheet, (lines[0], lines[1]), (labels[0], labels[1]), *facts, False, first, second, axis, shared)


def _with_pages(found: list[Grid]) -> list[Grid]:
    """First any table whose columns go on under it, as on the pages of a book, and then the grids themselves."""
    whole = found[:1]
    for page in found[1:30]:
        if shares(whole[-1], page, 0) and not shares(whole[-1], page, 1) and page.lines[0] != found[0].lines[0]:
            whole[-1] = joined(whole[-1], page, 1)
        else:
            whole.append(page)
    return [*(grid for grid in whole if isinstance(grid, Joined)), *found]


class Parts:
    """The grids of a workbook, each found when it is first wanted."""

    def __init__(self, book: Book, decimal: str | None) -> None:
        self.book, self._decimal = book, decimal
        self._found: dict[str, list[Grid]] = {}

    def on(self, name: str) -> list[Grid]:
        if name not in self._found:
            try:
                sheet = self.book.peek(name)
                self._found[name] = listed(sheet, self._decimal) or _with_pages(
                    grids(sheet, sheet.rows, self._decimal, True)
                )
            except InputError:
                self._found[name] = []
        return self._found[name]

    def near(self, grid: Grid, most: int = _MOST_SHEETS) -> Iterator[Grid]:
        """The other grids: those on sheets named for the same year first, and then the nearest."""
        names, own = self.book.names, grid.sheet
        at, year = names.index(own.name) if own.name in names else 0, _years(own.name)
        for name in sorted(names, key=lambda name: (_years(name) != year, abs(names.index(name) - at)))[:most]:
            if _years(name) in (year, set()) or not year:
                yield from (other for other in self.on(name) if other.sheet is not own or other.range != grid.range)


def _years(name: str) -> set[str]:
    return set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name))


def _continues(core: Grid, other: Grid, axis: int, roles: Sequence[str]) -> bool:
    """Whether the other grid has new lines on this axis, with one of these roles, for the same lines on the other."""
    patterns = (words.INPUTS, words.USES)[axis]
    named = any(words.role_of(labels, patterns) in roles for labels in other.labels[axis])
    if not named or not shares(core, other, 1 - axis) or shares(core, other, axis):
        return False
    reading, across = Reading(other), 1 - axis
    lost = set(reading.sectors(across)) - set(same_lines(core.labels[across], other.labels[across]))
    return all(reading.is_aside(across, n) or not other.view(across)[n].any() for n in lost)


def wholes(core: Grid, parts: Parts) -> Iterator[Grid]:
    """The ways to complete a block of intermediate uses with final uses, or value added, or both."""
    others = list(parts.near(core, 8))
    finals = [other for other in others if _continues(core, other, 1, ["household"])][:2]
    added = [other for other in others if _continues(core, other, 0, FACTORS)][:2]
    for final, rows in itertools.product([*finals, None], [*added, None]):
        whole = joined(core, rows, 0) if rows else core
        if final or rows:
            yield joined(whole, final, 1) if final else whole


def with_residual(core: Grid, parts: Parts) -> Iterator[Grid]:
    """A use table that stops at its products, with value added as what a make table's outputs leave."""
    for make in parts.near(core, 8):
        if shares(core, make, 0) and shares(core, make, 1):
            output, used = (grid.values[Reading(grid).sectors(0)].sum(axis=0) for grid in (make, core))
            columns = np.array(same_lines(make.labels[1], core.labels[1]))
            values = np.array([output - used[columns], output]) * (columns >= 0)
            if Reading(core).totals[0] and np.sum(values[0] < 0) < 0.1 * np.sum(columns >= 0):
                yield joined(
                    core,
                    replace(
                        make,
                        lines=(make.lines[0][-2:], make.lines[1]),
                        labels=([("value added",), ("output",)], make.labels[1]),
                        values=values,
                        unread=np.zeros(values.shape, bool),
                        notes=[RESIDUAL],
                    ),
                    0,
                )


def supply_tables(use: Grid, parts: Parts) -> Iterator[Grid]:
    """The grids that could be a use table's supply table: each alone, and then with the columns of its neighbours."""
    seen = []
    for grid in parts.near(use):
        seen.append(grid)
        yield grid
    for make in [grid for grid in seen if shares(use, grid, 0) and shares(use, grid, 1)][:3]:
        whole = make
        for other in parts.near(make, 8):
            if not shares(use, other, 1) and _continues(whole, other, 1, SUPPLIES):
                whole = joined(whole, other, 1)
        if whole is not make:
            yield whole
