"""Values and sparse derivatives of a recorded model, in NumPy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .recorder import FIXED_POWER, FUNCTIONS, OPERATORS, POWER, PRODUCT, QUOTIENT, SUM, Recorder

_BINARY = {PRODUCT: np.multiply, QUOTIENT: np.divide, POWER: np.power}
_FEW = 1000


@dataclass(frozen=True)
class _Group:
    """Nodes with one operator and one depth, evaluated together."""

    operator: int
    nodes: slice
    edges: slice
    constant: np.ndarray
    evaluate: Callable[[np.ndarray], np.ndarray]


def _evaluator(
    operator: int, child: np.ndarray, weight: np.ndarray, starts: np.ndarray, constant: np.ndarray, size: int
) -> Callable[[np.ndarray], np.ndarray]:
    """The function from the values of all nodes to those of one group."""
    if operator == SUM and len(child) > _FEW:
        matrix = sparse.csr_array((weight, child, starts), shape=(len(constant), size))
        return lambda values: matrix @ values + constant
    if operator == SUM:  # a sparse product would cost more to set up than to do
        owner = np.repeat(np.arange(len(constant)), np.diff(starts))
        return lambda values: np.bincount(owner, values[child] * weight, len(constant)) + constant
    if operator in _BINARY:
        combine, left, right = _BINARY[operator], child[::2].copy(), child[1::2].copy()
        return lambda values: combine(values[left], values[right])
    if operator == FIXED_POWER:
        return lambda values: values[child] ** constant
    function = FUNCTIONS[OPERATORS[operator]][0]
    return lambda values: function(values[child])


class Tape:
    """The recorded operations, sorted by depth and operator.

    Its rows are the definitions and then the constraints. Its columns are the inputs and then the
    definitions, so `partials` is the Jacobian with each definition treated as a variable. Inputs from
    `variables` onwards are parameters, and get no derivatives.
    """

    def __init__(self, record: Recorder, roots: list[int], definitions: int, variables: int) -> None:
        inputs = self.inputs = record.inputs
        self.size = len(record.depth)
        operator, depth = np.array(record.operator, int), np.array(record.depth[inputs:], int)
        order = np.lexsort((operator, depth))
        renumber = np.arange(self.size)
        renumber[inputs + order] = np.arange(inputs, self.size)
        arity = np.array(record.arity, int)
        old_starts = (np.cumsum(arity) - arity)[order]
        arity = arity[order]
        starts = np.concatenate([[0], np.cumsum(arity)])
        edges = np.repeat(old_starts - starts[:-1], arity) + np.arange(starts[-1])
        self._child = renumber[np.array(record.children, int)[edges]]
        self._weight = np.array(record.weights, float)[edges]
        self._parent = np.repeat(np.arange(inputs, self.size), arity)
        self.roots = renumber[np.array(roots, int)]

        constant, operator = np.array(record.constant, float)[order], operator[order]
        cuts = np.flatnonzero(np.diff(depth[order] * len(OPERATORS) + operator, prepend=-1, append=-1))
        self._groups = []
        for low, high in zip(cuts[:-1], cuts[1:], strict=True):
            span = slice(starts[low], starts[high])
            kind, own, nodes = int(operator[low]), constant[low:high], slice(inputs + low, inputs + high)
            parts = (self._child[span], self._weight[span], starts[low : high + 1] - starts[low])
            self._groups.append(_Group(kind, nodes, span, own, _evaluator(kind, *parts, own, self.size)))
        self._plan_derivatives(definitions, variables)

    def _plan_derivatives(self, definitions: int, variables: int) -> None:
        column = np.full(self.size, -1)
        column[: self.inputs] = np.arange(self.inputs)
        column[self.roots[:definitions]] = self.inputs + np.arange(definitions)
        self.shape = (len(self.roots), self.inputs + definitions)
        target = column[self._child]
        # Leaves pass their adjoint to a spare slot, so that a definition's root keeps its own.
        self._heir = np.where(target < 0, self._child, self.size)
        row = np.full(self.size + 1, -1)
        row[self.roots] = np.arange(len(self.roots))
        for group in reversed(self._groups):
            row[self._heir[group.edges]] = row[self._parent[group.edges]]
        wanted = (target >= 0) & ((target < variables) | (target >= self.inputs)) & (row[self._parent] >= 0)
        self._leaves = np.flatnonzero(wanted)
        keys = row[self._parent[self._leaves]] * self.shape[1] + target[self._leaves]
        unique, self._cell = np.unique(keys, return_inverse=True)
        self._indices = (unique % self.shape[1]).astype(np.int32)
        self._indptr = np.searchsorted(unique // self.shape[1], np.arange(self.shape[0] + 1)).astype(np.int32)

    def forward(self, inputs: np.ndarray) -> np.ndarray:
        """The value of every node. What is undefined comes out as NaN or infinity."""
        values = np.empty(self.size)
        values[: self.inputs] = inputs
        with np.errstate(all="ignore"):
            for group in self._groups:
                values[group.nodes] = group.evaluate(values)
        return values

    def partials(self, values: np.ndarray) -> sparse.csr_array:
        """The Jacobian at the point that `forward` gave. Its pattern is the same at every point."""
        adjoint = np.zeros(self.size + 1)
        adjoint[self.roots] = 1.0
        flow = np.empty(len(self._child))
        with np.errstate(all="ignore"):
            for group in reversed(self._groups):
                flow[group.edges] = adjoint[self._parent[group.edges]] * self._slopes(group, values)
                adjoint[self._heir[group.edges]] = flow[group.edges]
        data = np.bincount(self._cell, flow[self._leaves], len(self._indices)).astype(float, copy=False)
        return sparse.csr_array((data, self._indices, self._indptr), shape=self.shape)

    def kinks(self, values: np.ndarray) -> np.ndarray:
        """The argument of every abs. A change of sign is the crossing of a kink."""
        edges = [group.edges for group in self._groups if OPERATORS[group.operator] == "abs"]
        return np.concatenate([np.empty(0), *(values[self._child[span]] for span in edges)])

    def signature(self) -> list[bytes]:
        """Bytes that differ between any two different tapes."""
        groups = [np.append(group.constant, group.operator) for group in self._groups]
        return [array.tobytes() for array in (self._child, self._weight, self._parent, self.roots, *groups)]

    def pattern(self) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(self._indices)), self._indices, self._indptr), shape=self.shape)

    def _slopes(self, group: _Group, values: np.ndarray) -> np.ndarray:
        if group.operator == SUM:
            return self._weight[group.edges]
        x, y = values[self._child[group.edges]], values[group.nodes]
        if group.operator == FIXED_POWER:
            return group.constant * x ** (group.constant - 1)
        if group.operator not in (PRODUCT, QUOTIENT, POWER):
            return FUNCTIONS[OPERATORS[group.operator]][1](x, y)
        a, b, slopes = x[::2], x[1::2], np.empty(len(x))
        if group.operator == PRODUCT:
            slopes[::2], slopes[1::2] = b, a
        elif group.operator == QUOTIENT:
            slopes[::2], slopes[1::2] = 1 / b, -y / b
        else:
            slopes[::2] = np.where(b == 0, 0.0, b * a ** (b - 1))
            slopes[1::2] = np.where(y == 0, 0.0, y * np.log(a))
        return slopes
