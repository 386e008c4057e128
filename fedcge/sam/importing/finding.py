"""Finding the input-output or use table in a file."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...basics.errors import InputError, Problem, raise_problems
from ...basics.text import listing
from ...tables.book import Book
from ...tables.cells import Sheet
from ..layout import Cells
from .blocks import grids
from .flows import SUPPLIES, SYMMETRIC, USE, Flows
from .grid import Grid
from .imports import with_import_matrix, with_imported_rows
from .joining import Joined, Parts, supply_tables, wholes, with_residual
from .lists import Listed, listed
from .recognise import recognise
from .supply import unfolded, with_supply

Box = tuple[int, int, int, int]


class SeveralTables(InputError):
    """The user must say which."""


def _cells(sheet: Sheet, box: Box) -> Cells:
    """The cells in a range, with any labels just above it and to its left."""
    top, left, bottom, right = box
    rows = ((r, row) for r, row in sheet.rows.items() if top - 6 <= r <= bottom)
    kept = {r: {c: v for c, v in row.items() if left - 4 <= c <= right} for r, row in rows}
    return {r: row for r, row in kept.items() if row}


def _chosen(sheet: Sheet, box: Box | None, decimal: str | None) -> list[Grid]:
    """All the sheet's grids; or the one that a range takes in, or else those in the range."""
    found = (box is None and listed(sheet, decimal)) or grids(sheet, sheet.rows, decimal)
    if box is None:
        return found
    inside = [g for g in found if all(box[n] <= g.lines[n][0] and g.lines[n][-1] <= box[n + 2] for n in (0, 1))]
    return inside or grids(sheet, _cells(sheet, box), decimal)


def tables_in(sheet: Sheet, box: Box | None, decimal: str | None) -> list[Flows]:
    """Every table on the sheet, with or without faults. A doubtful decimal mark is the one with which they add up."""
    try:
        return _tables(sheet, box, decimal)
    except InputError:
        readings = [[f for f in _tables(sheet, box, mark) if not f.faults()] for mark in ("" if decimal else ".,")]
        if sum(map(bool, readings)) != 1:
            raise
    note = f"Only a decimal {'point' if readings[0] else 'comma'} makes the table add up, so that was assumed."
    return [replace(flows, notes=(*flows.notes, note)) for flows in readings[0] + readings[1]]


def _tables(sheet: Sheet, box: Box | None, decimal: str | None) -> list[Flows]:
    with np.errstate(all="ignore"):
        found: dict[str, Flows] = {}  # by first cell, since a grid may be tried with and without its last rows
        for grid in _chosen(sheet, box, decimal):
            old = found.get(grid.cell(0, 0))
            if (old is None or old.faults()) and (flows := recognise(grid)) and not (old and flows.faults()):
                found[grid.cell(0, 0)] = flows
        return [with_imported_rows(unfolded(flows)) for flows in found.values()]


def spread_tables(parts: Parts, names: Sequence[str]) -> list[Flows]:
    """The tables whose intermediate uses are on one of these sheets, and whose other parts are elsewhere."""
    cores = (grid for name in names for grid in parts.on(name) if min(grid.values.shape) > 2)
    with np.errstate(all="ignore"):
        return [flows for core in cores if (flows := _spread_table(core, parts))]


def _spread_table(core: Grid, parts: Parts) -> Flows | None:
    """The first sound table that starts with this grid, or else one with so few faults that they are mistakes."""

    def tables(tried: Iterable[Grid]) -> Iterator[Flows]:
        height, width = core.values.shape
        return (f for f in map(recognise, tried) if f and max(f.rows) < height and max(f.columns) < width)

    nearest = None
    for flows in tables(itertools.chain([core] * isinstance(core, Joined), wholes(core, parts))):
        if not flows.faults():
            return flows
        nearest = nearest or (flows if len(flows.faults()) < 3 else None)
    # These could be wrong and yet add up, so they count only if a supply table is to test them.
    half = any(other.lines[0] == core.lines[0] for other in parts.near(core, 1))
    untested = tables(itertools.chain([core] * half, with_residual(core, parts)))
    return next((flows for flows in untested if not flows.faults() and _lacks_supply(flows)), nearest)


def _preference(flows: Flows) -> tuple[bool, bool, bool]:
    """A sound table, then a symmetric one, then one whose imports compete with home goods."""
    by_product = any(line.hint in SUPPLIES for line in flows.uses) or flows.made.sum() > 1.01 * flows.output.sum()
    return bool(flows.faults()), flows.kind != SYMMETRIC, not by_product


def choose(found: Sequence[Flows], file: str) -> Flows:
    """The best of the tables, if all are of one economy."""
    ranked = sorted(found, key=_preference)
    sound = [flows for flows in ranked if not flows.faults()] or ranked[:1]
    best, sheets = sound[0], list(dict.fromkeys(flows.grid.sheet.name for flows in sound))
    if any(abs(flows.output.sum() / best.output.sum() - 1) > 1e-3 for flows in sound):
        if len(sheets) > 1:
            raise SeveralTables(
                Problem(f"Several sheets hold a table: {listing(map(repr, sheets))}. Choose one with --sheet.", file)
            )
        ranges = listing(flows.grid.range for flows in sound)
        advice = "Keep the rows of one." if isinstance(best.grid, Listed) else "Choose one with --range."
        raise SeveralTables(best.grid.sheet.problem(f"It holds more than one table, at {ranges}. {advice}"))
    others = [f"{f.kind} in {f.grid.sheet.name + ' ' if len(sheets) > 1 else ''}{f.grid.range}" for f in sound[1:]]
    note = f"Left out other tables of the same economy, which --sheet or --range would choose: {listing(others)}."
    return replace(best, notes=(*best.notes, *[note] * bool(others)))


def completed(flows: Flows, book: Book, supply: Book | None, decimal: str | None) -> Flows:
    """The table with any supply table and import matrix. A cell that it uses and cannot read is an error."""
    grid, parts = flows.grid, Parts(book, decimal)
    raise_problems(flows.unread() or flows.orphans())
    if supply and flows.kind != USE:
        raise InputError(grid.sheet.problem(f"This {flows.kind} needs no supply table. Leave out --supply."))
    with np.errstate(all="ignore"):
        flows = with_import_matrix(flows, parts.near(grid, 12))
        others = supply_tables(grid, Parts(supply, decimal) if supply else parts)
        joined = with_supply(flows, others) if flows.kind == USE else None
    if supply and not joined and not flows.faults():
        message = (
            "No table in it has the use table's outputs, and the supply of each product. Give the same year and prices."
        )
        raise InputError(Problem(message, supply.file))
    return joined or flows


def _lacks_supply(flows: Flows) -> bool:
    return flows.kind == USE and abs(flows.made.sum() / flows.output.sum() - 1) > 0.01


def require_supply(flows: Flows) -> None:
    if _lacks_supply(flows):
        message = (
            f"It is a use table whose uses, {flows.made.sum():,.10g}, are not its output, {flows.output.sum():,.10g}. "
            "The rest is imports, taxes and margins, which only the supply table has. Give that with --supply."
        )
        raise InputError(flows.grid.sheet.problem(message))
