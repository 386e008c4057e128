"""Tables and charts, described as data. Each is a table in Excel; the report also draws it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..basics.provenance import Provenance


def decimals(values: Any, digits: int = 4) -> int:
    """Decimal places that give the largest of the values so many digits."""
    sizes = np.abs(np.asarray(values, float))
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    return 2 if largest < 1e-9 else min(max(digits - 1 - math.floor(math.log10(largest)), 0), 8)


@dataclass(frozen=True, eq=False)
class Table:
    """A labelled frame of numbers or text. `decimals` is for all columns, or each; None suits the numbers.

    A `featured` exhibit follows the report's brief, and is printed. The others are folded away. `shown_as` gives
    the words that readers see in place of the title, the note or some of the frame's labels.
    """

    title: str
    frame: pd.DataFrame
    unit: str = ""
    note: str = ""
    decimals: int | tuple[int, ...] | None = None
    featured: bool = field(default=False, kw_only=True)
    shown_as: Mapping[str, str] | None = field(default=None, kw_only=True)

    def as_shown(self) -> Table:
        """The exhibit in the words that readers see."""
        names = self.shown_as
        return replace(self.reworded(lambda text: names.get(text, text)), shown_as=None) if names else self

    def in_units(self, data: Provenance) -> Table:
        """The exhibit in the data's own money. Decimal places that were chosen for dollars give way to the figures."""
        if not data.unit:
            return self
        places = None if "$" in self.unit else self.decimals
        if isinstance(places, tuple):
            columns = zip(self.frame.items(), places, strict=True)
            places = tuple(decimals(column, 3) if "$" in str(name) else own for (name, column), own in columns)
        return replace(self, decimals=places).reworded(data.in_units)

    def reworded(self, change: Callable[[str], str]) -> Table:
        """A copy with `change` applied to its title, unit, note and labels."""

        def label(key: object) -> object:
            return change(key) if isinstance(key, str) else key

        frame = self.frame.rename(index=label, columns=label)
        return replace(self, title=change(self.title), frame=frame, unit=change(self.unit), note=change(self.note))


@dataclass(frozen=True, eq=False)
class Bars(Table):
    """A bar for each row, and a colour for each column; side by side unless `stacked`."""

    stacked: bool = False


@dataclass(frozen=True, eq=False)
class Lines(Table):
    """A line for each column, over a numeric index."""


@dataclass(frozen=True, eq=False)
class Intervals(Table):
    """A point and a range for each row, from the columns `mean`, `low` and `high`.

    A sensitivity study names its `scenario`, `variable` and `measure`, and as `driver` the input that matters most.
    """

    scenario: str = ""
    variable: str = ""
    measure: str = ""
    driver: str = ""


@dataclass(frozen=True, eq=False)
class Heatmap(Table):
    """The table with each cell shaded by its value."""


@dataclass(frozen=True, eq=False)
class Map(Table):
    """The column `value` for each place in the index, shaded on the data's boundaries, or else on labelled tiles.

    Any columns `x` and `y` place the tiles. Too many for tiles become dots there, sized by any column `size`.
    """
