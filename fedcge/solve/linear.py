"""Factorising the Jacobian."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu


class SingularError(ArithmeticError):
    """The matrix has no inverse."""


class Factors(Protocol):
    def solve(self, rhs: np.ndarray, trans: str = "N") -> np.ndarray:
        """The solution of A x = rhs, or of A' x = rhs where `trans` is 'T'."""


def factorise(matrix: sparse.csr_array) -> Factors:
    if not np.isfinite(matrix.data).all():
        raise SingularError("a derivative is not finite")
    try:
        return splu(matrix.tocsc())
    except RuntimeError as error:
        raise SingularError(str(error)) from None
