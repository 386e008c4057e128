"""What each industry makes: from a supply table, from a table that holds both, or by assumption."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from ..regional import ratio
from . import words
from .flows import FACTORS, SUPPLY_USE, SYMMETRIC, Flows, Line
from .grid import Grid, Labels
from .joining import whereabouts
from .patterns import plain
from .reading import Reading
from .sums import misfit


def _matching(ours: Sequence[Labels], grid: Grid, axis: int, leaves: list[int]) -> list[int] | None:
    """The lines of another table that are these: by a level of labels, or else its first in order."""
    for level in zip(*ours, strict=True):
        for other in zip(*grid.labels[axis], strict=True):
            where = {text: n for n, text in reversed(list(enumerate(other)))}
            if len(set(level)) == len(level) and all(text in where for text in level):
                return [where[text] for text in level]
    return leaves[: len(ours)] if len(leaves) >= len(ours) else None


def _supplies(flows: Flows, grid: Grid) -> Iterator[tuple[Reading, list[int], list[int], np.ndarray | None]]:
    """The rows of a grid that are the products, and its columns that are their output: by industry, or in all."""
    # Some column must add up to the largest industry's output or to all output, at some row.
    sums = np.cumsum(grid.values, axis=0)
    wanted = (flows.output.max(), flows.output.sum())
    if len(sums) < len(flows.rows) or not any((np.abs(sums / size - 1) < 0.002).any() for size in wanted):
        return
    reading = Reading(grid)
    labels = [[flows.grid.labels[axis][n] for n in lines] for axis, lines in enumerate((flows.rows, flows.columns))]
    rows, columns = (_matching(labels[axis], grid, axis, reading.leaves(axis, [])) for axis in (0, 1))
    if rows is None:
        return
    if (
        columns
        and misfit((make := reading.block(1, columns, rows)).sum(axis=1) - flows.output, flows.output, flows.noise)
        < 0.002
    ):
        yield reading, rows, columns, make
    elif grid.values.shape[1] < 30:
        for n in np.flatnonzero(np.abs(grid.values[rows].sum(axis=0) / flows.output.sum() - 1) < 0.002).tolist():
            yield reading, rows, [n], None


def with_supply(flows: Flows, others: Iterable[Grid]) -> Flows | None:
    """The use table joined to the first grid that has its output, and explains each product's uses."""
    for grid in (either for other in others for either in (other, other.flipped())):
        for reading, rows, columns, make in _supplies(flows, grid):
            made = reading.block(0, rows, columns).sum(axis=1)
            chosen, error = reading.explain(1, reading.leaves(1, columns), rows, flows.sales, made)
            if error < 0.01:
                lines = [reading.line(1, n, rows, weight) for n, weight in chosen.items()]
                inputs = [replace(line, final=np.append(line.final, [0.0] * len(lines))) for line in flows.inputs]
                notes = (*flows.notes, f"The supply table is in {whereabouts(grid, flows.grid.sheet)}.", *grid.notes)
                uses = [*flows.uses, *lines]
                return replace(flows, kind=SUPPLY_USE, make=make, made=made, uses=uses, inputs=inputs, notes=notes)
    return None


def unfolded(flows: Flows) -> Flows:
    """A square table in which industries sell only to products is a supply and a use table in one."""
    if flows.kind != SYMMETRIC:
        return flows
    paying = np.any(
        [line.values != 0 for line in flows.inputs if line.hint in (*FACTORS, "")] or [flows.output * 0], axis=0
    )
    a, c = np.flatnonzero(paying), np.flatnonzero(~paying)
    make = flows.use[np.ix_(a, c)]
    if not len(a) or make.sum() < 0.8 * flows.output[a].sum():
        return flows
    mix = ratio(make, make.sum(axis=1, keepdims=True))
    carried = flows.use[np.ix_(c, c)]
    supplies = [
        Line(line.labels, -line.values[c], words.role_of(line.labels, words.USES) or line.hint, line.place)
        for line in flows.inputs
        if line.values[c].any()
    ]
    if carried.any():
        supplies.append(Line(("margins",), carried.sum(axis=1) - carried.sum(axis=0), "margin", flows.inputs[0].place))
    uses = [replace(line, values=line.values[c] + line.values[a] @ mix) for line in flows.uses]
    inputs = [
        replace(line, values=line.values[a], final=np.append(line.final, [0.0] * len(supplies)))
        for line in flows.inputs
    ]
    make = mix * flows.output[a][:, None]
    return replace(
        flows,
        kind=SUPPLY_USE,
        rows=[flows.rows[n] for n in c],
        columns=[flows.columns[n] for n in a],
        use=flows.use[np.ix_(c, a)] + mix.T @ flows.use[np.ix_(a, a)],
        output=flows.output[a],
        inputs=[line for line in inputs if line.values.any() or line.final.any()],
        uses=[*uses, *supplies],
        made=make.sum(axis=0),
        make=make,
        memos=(),
    )


def assumed_make(flows: Flows) -> np.ndarray:
    """Each industry makes the product of its own name as far as it can, and shares in those that are short."""
    products, industries = (
        [flows.grid.labels[axis][n] for n in lines] for axis, lines in enumerate((flows.rows, flows.columns))
    )
    keys = [
        [{plain(text).removeprefix("cpa ") for text in labels} - {""} for labels in side]
        for side in (industries, products)
    ]
    own = np.array([[bool(ours & theirs) for theirs in keys[1]] for ours in keys[0]])
    if own.any(axis=1).mean() < 0.5 and len(products) == len(industries):
        own = np.eye(len(products), dtype=bool)
    for i in np.flatnonzero(~own.any(axis=1)).tolist():  # else the nearest in name, and then in position
        text, place = " ".join(sorted(keys[0][i])), (i + 0.5) / len(industries)
        scores = [
            SequenceMatcher(None, text, " ".join(sorted(theirs))).ratio() - abs((n + 0.5) / len(products) - place)
            for n, theirs in enumerate(keys[1])
        ]
        own[i, int(np.argmax(scores))] = True
    output, made = flows.output.clip(0), flows.made.clip(0)
    made = made * output.sum() / made.sum()
    make = np.zeros(own.shape)
    for i, c in np.argwhere(own).tolist():
        make[i, c] = min(output[i] - make[i].sum(), made[c] - make[:, c].sum())
    spare, short = (output - make.sum(axis=1)).clip(0), (made - make.sum(axis=0)).clip(0)
    return make + np.outer(spare, ratio(short, short.sum()))
