"""The cells closest to a prior, in entropy, that meet linear constraints and keep their signs."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg, splu

#: Constraints are met to this, relative to the gross flows in each.
PRECISION = 1e-12
_DIRECT = 1500  # constraints; conjugate gradients above this


def closest(
    prior: np.ndarray, constraints: sparse.csr_array, targets: np.ndarray, give: np.ndarray | float = 1.0
) -> tuple[np.ndarray, np.ndarray]:
    """Minimises sum(|a| (z ln z - z + 1) / give) over x = a z, by Newton's method on the dual.

    Gives x and each constraint's relative error, which stays large where no such x exists.
    """
    signed, size = np.sign(prior) * give, np.abs(constraints)
    exponent, x = np.zeros(len(prior)), prior.copy()
    for _ in range(200):
        gross = size @ np.abs(x) + np.abs(targets)
        gap = targets - constraints @ x
        errors = np.abs(gap) / np.where(gross > 0, gross, 1.0)
        if errors.max(initial=0.0) <= PRECISION / 100 or np.abs(exponent).max(initial=0.0) > 60:
            break
        hessian = constraints @ sparse.diags_array(np.abs(x) * give) @ constraints.T
        scale = sparse.diags_array(1 / np.sqrt(np.where(hessian.diagonal() > 0, hessian.diagonal(), 1.0)))
        scaled = (scale @ hessian @ scale + 1e-11 * sparse.eye_array(len(gap))).tocsc()  # constraints may repeat
        step = (
            splu(scaled).solve(scale @ gap)
            if len(gap) <= _DIRECT
            else cg(scaled, scale @ gap, rtol=1e-6, maxiter=2000)[0]
        )
        step = scale @ step
        move = signed * (constraints.T @ step)
        length = min(1.0, 3 / np.abs(move).max(initial=1e-300))
        for _ in range(30):  # the dual must rise
            if length * (step @ gap) > np.sum(np.abs(x) / give * (np.expm1(length * move) - length * move)):
                break
            length /= 2
        else:
            break
        exponent += length * move
        x = prior * np.exp(exponent)
        if errors.max() <= PRECISION:  # that was one last step, for good measure
            break
    gross = size @ np.abs(x) + np.abs(targets)
    return x, np.abs(targets - constraints @ x) / np.where(gross > 0, gross, 1.0)


def incidence(groups: np.ndarray, count: int) -> sparse.csr_array:
    """The matrix that adds up each group's members."""
    return sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), shape=(count, len(groups)))


def biproportional(prior: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A positive matrix scaled to these row and column totals (RAS). Raises ArithmeticError if it cannot be."""
    i, j = np.nonzero(prior * np.outer(rows > 0, columns > 0))
    constraints = sparse.vstack([incidence(i, len(rows)), incidence(j, len(columns))], format="csr")
    start = prior[i, j] * (rows.sum() / prior[i, j].sum() if len(i) else 1.0)
    fitted = np.zeros(prior.shape)
    fitted[i, j], errors = closest(start, constraints, np.concatenate([rows, columns]))
    if errors.max() > 1e-10:
        raise ArithmeticError("no matrix of this pattern has these totals")
    return fitted
