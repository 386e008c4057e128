"""A table kept as a list, with a cell on each row, as statistical databases export them."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...basics.errors import InputError
from ...tables.cells import Sheet, address, as_label, as_number
from ..amounts import is_text
from . import words
from .flows import FACTORS
from .grid import MOST_CELLS, Grid, Labels, Source, figures_of, precision

_WIDEST = 30
_MOST_TABLES = 60
_PREFIXES = ("", r"[A-Za-z]+_", r"[A-Za-z_]+(?=\d)")  # by which a sector's row may differ from its column
Column = list[Any]


@dataclass(frozen=True, eq=False)
class Listed(Grid):
    """`entries` has the list's row for each cell. `columns` are those of row labels, column labels and figures."""

    entries: dict[tuple[int, int], int] = field(default_factory=dict)
    columns: tuple[int, ...] = ()
    extent: str = ""

    def _source(self, row: int, column: int) -> Source:
        rows, columns = self.lines[::-1] if self.transposed else self.lines
        if min(row, column) < 0:
            return (
                (self.sheet, rows[row], self.columns[0]) if row >= 0 else (self.sheet, columns[column], self.columns[1])
            )
        return self.sheet, self.entries.get((row, column), rows[row]), self.columns[2]

    @property
    def range(self) -> str:
        return self.extent


def _distinct(*columns: Column) -> int:
    return len(set(zip(*columns, strict=True)))


def _dimensions(columns: dict[int, Column]) -> list[list[int]]:
    """The columns that vary, with a code and its description together. Those with the most labels come first."""
    sizes = {c: _distinct(values) for c, values in columns.items()}
    found: list[list[int]] = []
    for c in sorted(c for c in columns if 1 < sizes[c] < len(columns[c]) / 2):
        for own in found:
            if _distinct(columns[own[0]], columns[c]) <= 1.05 * min(sizes[own[0]], sizes[c]):
                own.append(c)
                break
        else:
            found.append([c])
    return sorted(found, key=lambda own: -sizes[own[0]])


def _with_regions(dimensions: list[list[int]], columns: dict[int, Column]) -> list[list[int]]:
    """Two lesser dimensions with the same labels are where from and where to, so they join the two sides in turn."""
    for one, other in itertools.combinations(dimensions[2:], 2):
        if len(set(columns[one[0]]) & set(columns[other[0]])) > 1:
            sides = zip(sorted(dimensions[:2]), sorted([one, other]), strict=True)
            return [*(sorted(a + b) for a, b in sides), *(own for own in dimensions[2:] if own not in (one, other))]
    return dimensions


def _pays(labels: Sequence[Labels]) -> int:
    """How many of the labels are factors', which stand in rows."""
    return sum(words.role_of(own, words.INPUTS) in FACTORS for own in set(labels))


def _in_order(labels: Sequence[Labels], others: Sequence[Labels]) -> list[Labels]:
    """Each label once. A list that leaves out zeros shows their order only within each line of the other side."""
    runs: dict[Labels, list[Labels]] = {}
    for label, other in zip(labels, others, strict=True):
        runs.setdefault(other, []).append(label)
    order: list[Labels] = []
    for run in sorted(runs.values(), key=len, reverse=True):
        known = set(order)
        for n, label in enumerate(run):
            if label not in known:
                order.insert(order.index(run[n - 1]) + 1 if n else 0, label)
    return order


def _paired_first(rows: list[Labels], columns: list[Labels]) -> tuple[list[Labels], list[Labels]]:
    """With the sectors first, since a list that is sorted by code mixes them with the rest."""
    tried = []
    for prefixes, depth in itertools.product(itertools.product(_PREFIXES, repeat=2), (1, 9)):
        ours, theirs = (
            {(re.sub(f"^{prefix}", "", own[0]), *own[1:depth]): own for own in side}
            for prefix, side in zip(prefixes, (rows, columns), strict=True)
        )
        if (len(ours), len(theirs)) == (len(rows), len(columns)):
            tried.append([(own, theirs[key]) for key, own in ours.items() if key in theirs])
    pairs = max(tried, key=len, default=[])
    if len(pairs) < max(3, 0.9 * min(len(rows), len(columns)) - 20):
        return rows, columns
    down, across = zip(*pairs, strict=True)
    if rows[0] in down and columns[0] in across:  # it is in a table's order already, but for what zeros have hidden
        inside, ordered = set(across), iter(across)
        return rows, [next(ordered) if own in inside else own for own in columns]
    return list(dict.fromkeys([*down, *rows])), list(dict.fromkeys([*across, *columns]))


def listed(sheet: Sheet, decimal: str | None) -> list[Grid]:
    """The list as matrices, if one column has its figures, two label them, and any others tell tables apart."""
    width = Counter(map(len, sheet.rows.values())).most_common(1)[0][0] if sheet.rows else 0
    rows = {r: row for r, row in sheet.rows.items() if len(row) >= max(width - 1, 3)}
    if not 3 <= width <= _WIDEST or len(rows) < max(15, 3 * width):
        return []
    (_, head), *body = rows.items()
    columns = {c: [row.get(c) for _, row in body] for c in set().union(*(row for _, row in body))}
    figures = [c for c, own in columns.items() if sum(v is not None and not is_text(v) for v in own) > len(body) / 2]
    value = max(figures, key=lambda c: _distinct(columns[c]), default=0)
    dimensions = _dimensions({c: own for c, own in columns.items() if c != value})
    if not value or len(dimensions) < 2:
        return []
    dimensions = _with_regions(dimensions, columns)
    keys, filters = [columns[c] for own in dimensions[:2] for c in own], list[int]()
    for own in dimensions[2:]:
        if None not in columns[own[0]] and _distinct(*keys, columns[own[0]]) > _distinct(*keys):
            keys.append(columns[own[0]])
            filters.append(own[0])
    if _distinct(*keys) < len(body):
        return []
    if not is_text(head.get(value, "")) and as_number(head[value]) not in range(1950, 2100):  # it has no headings
        body = list(rows.items())
    tables: dict[str, list[tuple[int, dict[int, Any]]]] = {}
    for r, row in body:
        tables.setdefault(" and ".join(as_label(row.get(c)) for c in filters), []).append((r, row))
    if len(tables) > _MOST_TABLES:
        return []
    return [g for name, own in tables.items() if (g := _grid(sheet, own, dimensions[:2], value, name, decimal))]


def _grid(
    sheet: Sheet,
    body: list[tuple[int, dict[int, Any]]],
    dimensions: list[list[int]],
    value: int,
    name: str,
    decimal: str | None,
) -> Grid | None:
    sides = [(own, [tuple(as_label(row.get(c)) for c in own) for _, row in body]) for own in dimensions]
    (left, down), (top, across) = sorted(sides, key=lambda side: (-_pays(side[1]), side[0]))
    labels = _paired_first(_in_order(down, across), _in_order(across, down))
    shape = (len(labels[0]), len(labels[1]))
    if min(shape) < 3:
        return None
    if shape[0] * shape[1] > MOST_CELLS:
        raise InputError(sheet.problem(f"The table has over {MOST_CELLS:,} cells. Aggregate it first."))
    i, j = ({label: n for n, label in enumerate(side)} for side in labels)
    entries = {(i[a], j[b]): r for a, b, (r, _) in zip(down, across, body, strict=True)}
    cells = ((*at, sheet.rows[r].get(value, 0.0)) for at, r in entries.items())
    values, unread, notes = figures_of(sheet, cells, shape, decimal)
    first = [{at[axis]: r for at, r in reversed(entries.items())} for axis in (0, 1)]
    lines = ([first[0][n] for n in range(shape[0])], [first[1][n] for n in range(shape[1])])
    used = (left[0], top[0], value)
    notes.append(
        "A list: column {} names the rows, {} the columns, and {} has the figures.".format(
            *(address(1, c)[:-1] for c in used)
        )
    )
    headings = [" ".join(as_label(v) for c, v in body[0][1].items() if c not in (*left, *top, value))]
    extent = f"{address(body[0][0], min(used))}:{address(body[-1][0], max(used))}" + f" for {name}" * bool(name)
    facts = (sheet, lines, labels, values, unread, precision(values), headings, notes, (0, 0))
    return Listed(*facts, entries=entries, columns=used, extent=extent)
