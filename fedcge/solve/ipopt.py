"""IPOPT, through cyipopt, on the scaled square system."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from ..errors import FedcgeError
from .square import Square
from .system import Point

#: Options for every use of IPOPT: silent, and deaf to any ipopt.opt in the working folder.
QUIET = {"print_level": 0, "sb": "yes", "option_file_name": ""}
_OPTIONS: dict[str, Any] = {
    "tol": 1e-10,
    "constr_viol_tol": 1e-10,
    "max_iter": 40,
    "nlp_scaling_method": "none",
    "constr_mult_init_max": 0.0,  # a square system needs no multipliers
}


def binding() -> Any:
    """The cyipopt module."""
    try:
        import cyipopt
    except ImportError as error:
        raise FedcgeError(
            f"IPOPT could not be loaded ({error}). Install cyipopt as docs/install.md describes."
        ) from error
    return cyipopt


def version() -> str:
    return "IPOPT " + ".".join(map(str, binding().IPOPT_VERSION))


class _Callbacks:
    """A zero objective and an empty Hessian turn IPOPT into a safeguarded Newton method."""

    def __init__(self, square: Square, goal: np.ndarray, deadline: float) -> None:
        self._square, self._goal, self._deadline = square, goal, deadline
        self._z = np.empty(0)
        self._rows, self._columns = square.pattern.nonzero()
        self._cells = self._rows.astype(np.int64) * len(square.columns) + self._columns

    def _at(self, z: np.ndarray) -> Point:
        if not np.array_equal(z, self._z):
            self._z, self._point = z.copy(), self._square.point(z[: len(self._square.columns)], self._goal)
        return self._point

    def objective(self, z: np.ndarray) -> float:
        return 0.0

    def gradient(self, z: np.ndarray) -> np.ndarray:
        return np.zeros(len(z))

    def constraints(self, z: np.ndarray) -> np.ndarray:
        return finite(self._square.residual(self._at(z), self._goal))

    def jacobianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return self._rows, self._columns

    def jacobian(self, z: np.ndarray) -> np.ndarray:
        matrix = self._square.jacobian(self._at(z)).tocoo()
        values = np.zeros(len(self._cells))
        values[np.searchsorted(self._cells, matrix.row.astype(np.int64) * matrix.shape[1] + matrix.col)] = matrix.data
        return finite(values)

    def hessianstructure(self) -> tuple[np.ndarray, np.ndarray]:
        return np.empty(0, int), np.empty(0, int)

    def hessian(self, *_: Any) -> np.ndarray:
        return np.empty(0)

    def intermediate(self, *_: Any) -> bool:
        return time.monotonic() < self._deadline


def finite(values: np.ndarray) -> np.ndarray:
    """The values; or, if any is undefined, the error that makes IPOPT shorten its step."""
    if not np.isfinite(values).all():
        raise binding().CyIpoptEvaluationError()
    return values


def solve(square: Square, goal: np.ndarray, start: np.ndarray, deadline: float) -> np.ndarray:
    """Where IPOPT ends. Its status is not trusted: the caller rechecks the residuals."""
    size = len(start)
    callbacks = _Callbacks(square, goal, deadline)
    # Having solved a square system, IPOPT factorises it again for multipliers that nothing here uses. Where the
    # start needs no step, one idle unknown spares that.
    idle = int(np.abs(square.residual(square.point(start, goal), goal)).max() <= _OPTIONS["constr_viol_tol"])
    problem = binding().Problem(n=size + idle, m=size, problem_obj=callbacks, cl=np.zeros(size), cu=np.zeros(size))
    for name, value in (QUIET | _OPTIONS).items():
        problem.add_option(name, value)
    with np.errstate(all="ignore"):
        return problem.solve(np.append(start, np.zeros(idle)))[0][:size]
