"""An input-output table, or a supply and use table, once it has been found on a sheet."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...basics.errors import Problem
from .grid import Grid, Labels
from .sums import misfit, rounding

SYMMETRIC, USE, SUPPLY_USE = "input-output table", "use table", "supply and use table"
#: The largest gap accepted in one account, as a share of its size.
TOLERANCE = 0.05
#: What a product's users pay for beyond its output.
SUPPLIES = ("imports", "tariff", "product tax", "margin")
FACTORS = ("labour", "capital", "land", "value added")


@dataclass(frozen=True, eq=False)
class Line:
    """A primary input by industry, or a final use by product; sources of supply are negative uses.

    `hint` is the role that its labels suggest. `final` is what each final use pays for an input.
    """

    labels: Labels
    values: np.ndarray
    hint: str
    place: Problem
    final: np.ndarray = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True, eq=False)
class Flows:
    """`use` is [product, industry], from the grid's `rows` and `columns`. `make` is [industry, product]."""

    kind: str
    grid: Grid
    rows: list[int]
    columns: list[int]
    use: np.ndarray
    output: np.ndarray
    inputs: list[Line]
    uses: list[Line]
    made: np.ndarray  # each product's output
    make: np.ndarray | None = None
    memos: tuple[Line, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def noise(self) -> float:
        return float(rounding(self.grid.step, max(self.use.shape) + len(self.uses)))

    @property
    def costs(self) -> np.ndarray:
        return self.use.sum(axis=0) + sum(line.values for line in self.inputs)

    @property
    def sales(self) -> np.ndarray:
        return self.use.sum(axis=1) + sum(line.values for line in self.uses)

    @property
    def misfit(self) -> float:
        pairs = ((self.costs, self.output), (self.sales, self.made))
        return max(misfit(ours - printed, printed, self.noise) for ours, printed in pairs)

    def unread(self) -> list[Problem]:
        """The cells that hold no number: those in the table's own lines, or any if it does not add up."""
        if self.faults():
            return self.grid.bad_cells(*map(range, self.grid.values.shape))
        rows, columns = (
            [n for n in range(len(self.grid.lines[axis])) if self.grid.problem("", axis, n) in places]
            for axis, places in enumerate({line.place for line in lines} for lines in (self.inputs, self.uses))
        )
        return self.grid.bad_cells([*self.rows, *rows], self.columns) + self.grid.bad_cells(self.rows, columns)

    def orphans(self) -> list[Problem]:
        """Any column that stands next to the industries and adds value as they do, but has no row."""
        incomes = [line.final for line in self.inputs if line.hint in FACTORS]
        place = self.grid.problem("", 1, min(max(self.columns) + 1, len(self.grid.labels[1]) - 1))
        message = (
            "'{}' pays value added, like an industry, but has no row of its own. Add the row, or remove the column."
        )
        return [
            replace(place, message=message.format(name_of(line.labels)))
            for n, line in enumerate(self.uses)
            if line.place == place
            and sum(paid[n] for paid in incomes) > 0.2 * np.abs(line.values).sum()
            and (line.hint != "government")
        ]

    def faults(self, tolerance: float = TOLERANCE) -> list[Problem]:
        """The industries and products that are out by more than rounding and the tolerance, worst first."""
        found = []
        for axis, lines, ours, printed, words in (
            (1, self.columns, self.costs, self.output, "costs"),
            (0, self.rows, self.sales, self.made, "sales"),
        ):
            gaps = np.abs(ours - printed) - self.noise
            gross = np.abs(self.use).sum(axis=1 - axis)
            share = tolerance / 5 if self.misfit > tolerance / 2.5 else tolerance
            wrong = gaps > np.maximum(share * np.maximum(np.abs(printed), gross), share / 500 * np.abs(printed).sum())
            for n in np.flatnonzero(wrong).tolist():
                message = (
                    f"The {words} of '{name_of(self.grid.labels[axis][lines[n]])}' add up to {ours[n]:,.10g}, but its "
                    f"output is {printed[n]:,.10g}. Correct the table, or accept the gap with a larger --tolerance."
                )
                found.append((-gaps[n], self.grid.problem(message, axis, lines[n])))
        return [problem for _, problem in sorted(found, key=lambda pair: pair[0])][:20]


def name_of(labels: Labels) -> str:
    """The most descriptive of a line's labels."""
    worded = [text for text in labels if sum(map(str.isalpha, text)) > 1 and not (text.isupper() and " " not in text)]
    return worded[-1] if worded else max(labels, key=len, default="")
