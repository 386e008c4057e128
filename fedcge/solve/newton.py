"""Broyden's method on one factorisation, with Newton steps when it stalls.

It gives IPOPT its starting point, and is the fast path for batches.
"""

from __future__ import annotations

import numpy as np

from .linear import Factors, SingularError
from .square import Square

_TARGET = 1e-13  # stop at once
_FLOOR = 1e-10  # stop when rounding prevents further progress
_LONGEST_STEP = 2.0
_UPDATES = 40
_FACTORISATIONS = 10


def predict(square: Square, goal: np.ndarray) -> np.ndarray:
    """The best scaled unknowns found. The caller judges whether they solve the system."""
    z = np.zeros(len(square.columns))
    residual = square.residual(square.point(z, goal), goal)
    if not np.isfinite(residual).all():
        return z
    try:
        for attempt in range(_FACTORISATIONS):
            factors = Factors(square.jacobian(square.point(z, goal))) if attempt else square.factors
            before = _norm(residual)
            z, residual = _broyden(square, goal, factors, z, residual)
            if np.abs(residual).max() <= _FLOOR or (attempt and _norm(residual) > 0.95 * before):
                break
    except SingularError:
        pass
    return z


def _norm(residual: np.ndarray) -> float:
    with np.errstate(over="ignore"):
        size = float(np.linalg.norm(residual))
    return size if np.isfinite(size) else np.inf


def _broyden(
    square: Square, goal: np.ndarray, factors: Factors, z: np.ndarray, residual: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Iterates until the residual stops falling; gives the best point and its residual."""
    best, least, idle = (z, residual), _norm(residual), 0
    # The inverse Jacobian is (I + U'V) times the factorised one.
    u, v = np.empty((_UPDATES, len(z))), np.empty((_UPDATES, len(z)))
    plain = factors.roughly(residual)
    for k in range(_UPDATES):
        largest = np.abs(best[1]).max()
        if largest <= _TARGET or idle > (3 if largest > _FLOOR else 0):
            break
        step = -(plain + (v[:k] @ plain) @ u[:k])
        step *= _LONGEST_STEP / max(_LONGEST_STEP, np.abs(step).max())
        for _ in range(8):
            trial = square.residual(square.point(z + step, goal), goal)
            if _norm(trial) < (2 if k else 1) * _norm(residual):
                break
            step /= 2
        else:
            break
        z, residual, previous, plain = z + step, trial, plain, factors.roughly(trial)
        idle = 0 if _norm(residual) < 0.9 * least else idle + 1
        if _norm(residual) < least:
            best, least = (z, residual), _norm(residual)
        moved = plain - previous
        moved += (v[:k] @ moved) @ u[:k]
        if (along := step @ moved) == 0:
            break
        u[k], v[k] = (step - moved) / along, step + (u[:k] @ step) @ v[:k]
    return best
