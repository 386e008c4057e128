"""Joining a table of home products to its imports by product, so that the two compete."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from .flows import Flows, Line
from .grid import Grid, Labels
from .joining import same_lines, whereabouts
from .patterns import plain
from .sums import misfit


def _with_imports(flows: Flows, use: np.ndarray, final: np.ndarray, replaced: Sequence[Line]) -> Flows:
    """`use` is [product, industry] and `final` [product, use]. They take the place of some inputs."""
    uses = [replace(line, values=line.values + extra) for line, extra in zip(flows.uses, final.T, strict=True)]
    uses.append(Line(("imported products",), -use.sum(axis=1) - final.sum(axis=1), "imports", replaced[0].place))
    inputs = [replace(line, final=np.append(line.final, 0.0)) for line in flows.inputs if line not in replaced]
    return replace(flows, use=flows.use + use, uses=uses, inputs=inputs)


def with_imported_rows(flows: Flows) -> Flows:
    """Rows that repeat the products, as imports, join the uses of those products."""
    grid, count, start = flows.grid, len(flows.rows), max(flows.rows) + 1
    for first in range(start, min(start + 4, len(grid.values) - count + 1)):
        rows = range(first, first + count)
        if _same_products(*([grid.labels[0][n] for n in lines] for lines in (flows.rows, rows))):
            position = {grid.problem("", 0, row): n for n, row in enumerate(rows)}
            imported = [line for line in flows.inputs if line.place in position]
            use, final = np.zeros(flows.use.shape), np.zeros((count, len(flows.uses)))
            for line in imported:
                use[position[line.place]], final[position[line.place]] = line.values, line.final
            return _with_imports(flows, use, final, imported) if imported else flows
    return flows


def _same_products(ours: Sequence[Labels], theirs: Sequence[Labels]) -> bool:
    """Whether a level that tells the products apart is the same, but for a prefix such as DOM_ or IMP_."""
    for one, other in zip(zip(*ours, strict=True), zip(*theirs, strict=True), strict=True):
        pairs = ((plain(a).split(), plain(b).split()) for a, b in zip(one, other, strict=True))
        same = [bool(a) and (a == b or (len(a) > 1 and a[1:] == b[1:])) for a, b in pairs]
        if len(set(one)) > 0.8 * len(one) and np.mean(same) >= 0.8:
            return True
    return False


def with_import_matrix(flows: Flows, others: Iterable[Grid]) -> Flows:
    """The table with the first grid that divides its rows of imports among its products, for every user."""
    imported = [line for line in flows.inputs if line.hint == "imports" and line.values.any()]
    grid, products = flows.grid, [flows.grid.labels[0][n] for n in flows.rows]
    position = {grid.problem("", 1, n): n for n in range(len(grid.labels[1]))}
    users = [*flows.columns, *(position.get(line.place, -1) for line in flows.uses)]
    bought = sum(np.append(line.values, line.final) for line in imported)
    for other in others if imported else ():
        if other.values.shape[1] < len(flows.columns):
            continue
        rows, columns = same_lines(products, other.labels[0]), [*same_lines(grid.labels[1], other.labels[1]), -1]
        block = np.pad(other.values, (0, 1))[np.ix_(rows, [columns[n] for n in users])]
        if misfit(block.sum(axis=0) - bought, np.asarray(bought), flows.noise) < 0.005 and block.any():
            use, final = np.hsplit(block, [len(flows.columns)])
            notes = (*flows.notes, f"The imports by product are in {whereabouts(other, grid.sheet)}.")
            return replace(_with_imports(flows, use, final, imported), notes=notes)
    return flows
