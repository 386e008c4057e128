"""Arrays as dicts by label, which equations read far faster than pandas objects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

Axes = Sequence[Sequence[Any]]


def keys(where: np.ndarray, axes: Axes) -> list[Any]:
    """The labels of the cells that are not zero, in the array's order: tuples, if it has several axes."""
    columns = [[axis[i] for i in places.tolist()] for axis, places in zip(axes, np.nonzero(where), strict=True)]
    return list(zip(*columns, strict=True)) if len(axes) > 1 else columns[0]


def cells(array: np.ndarray, axes: Axes, where: np.ndarray | None = None) -> dict[Any, float]:
    """The array's values by label, at the cells that `where` marks or at all."""
    where = np.ones(array.shape, bool) if where is None else where
    return dict(zip(keys(where, axes), array[where].tolist(), strict=True))


def rows(array: np.ndarray, axes: Axes, where: np.ndarray | None = None) -> dict[Any, dict[Any, float]]:
    """For each cell of the leading axes that `where` marks, the values along the last axis that are not zero."""
    where = np.ones(array.shape[:-1], bool) if where is None else where
    lines = ({k: v for k, v in zip(axes[-1], line, strict=True) if v} for line in array[where].tolist())
    return dict(zip(keys(where, axes[:-1]), lines, strict=True))
