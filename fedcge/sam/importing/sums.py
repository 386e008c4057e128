"""The arithmetic of a table: which lines only add up others, and which add up to a given one."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.linalg import cho_solve, cholesky
from scipy.spatial import KDTree

_PROBES = 24
_EXHAUSTIVE = 6  # lines; with more, the weights are found by least squares
_PAIRED = 20  # lines


def rounding(step: float, terms: float | np.ndarray) -> np.ndarray:
    """How far a sum of so many rounded figures may lie from its printed total."""
    return step * (0.5 + 0.75 * np.sqrt(terms))


def subtotals(values: np.ndarray, step: float, named: Sequence[bool]) -> dict[int, list[int]]:
    """Each row that is the sum of a run of rows just before or after it, with those rows.

    `named` says which rows are labelled as totals. Their figures need agree less closely.
    """
    found: dict[int, list[int]] = {}
    free = np.array(values.any(axis=1))
    for _ in range(3):
        before = len(found)
        for order in (1, -1):
            for k in np.flatnonzero(free)[::order].tolist():
                run = np.flatnonzero(free[:k])[::-1] if order == 1 else k + 1 + np.flatnonzero(free[k + 1 :])
                count = _terms(values, k, run, step, named[k]) if len(run) else 0
                if count == 1 and named[run[0]] and not named[k]:
                    continue  # of two equal lines, the other is the total
                if count:
                    found[k], free[k] = sorted(run[:count].tolist()), False
        if len(found) == before:
            break
    return found


def _terms(values: np.ndarray, k: int, run: np.ndarray, step: float, named: bool) -> int:
    """How many rows of the run add up to row k, or 0. A total may be blank or odd in a few cells."""
    line = values[k]
    filled = np.flatnonzero(line)
    large = filled[np.abs(line[filled]) >= np.median(np.abs(line[filled]))] if len(filled) > 2 * _PROBES else filled
    probes = large[:: -(-len(large) // _PROBES)]
    misses = np.abs(np.cumsum(values[np.ix_(run, probes)], axis=0) - line[probes]) / np.abs(line[probes])
    scores = np.minimum(misses, 0.1).mean(axis=1)
    count = int(scores.argmin()) + 1
    if scores[count - 1] > 0.07:
        return 0
    span = slice(filled[0], filled[-1] + 1)
    parts, line = values[run[:count], span], line[span]
    total, gross = parts.sum(axis=0), np.abs(parts).sum(axis=0)
    gap, noise = np.abs(total - line), rounding(step, count)
    if (gap <= 1e-9 * gross).all():
        return count if len(filled) >= (1 if named else 2 if count > 1 else 3) else 0
    if count == 1 and not named:
        return 0
    telling = (np.maximum(np.abs(line), np.abs(total)) > 5 * noise) & ((line != 0) | (not named))
    agree = (gap <= noise + (0.01 if named else 0.001) * gross)[telling]
    return count if agree.sum() >= (2 if named else 3) and agree.mean() >= (0.7 if named else 0.8) else 0


def overlaps(values: np.ndarray, step: float, totals: dict[int, list[int]], stated: Sequence[int]) -> set[int]:
    """The rows that a stated total passes over, such as groups that overlap, or an unmarked 'of which'.

    A total that adds up only without them joins `totals`.
    """
    passed: set[int] = set()

    def exact(k: int) -> bool:
        gaps = np.abs(values[totals[k]].sum(axis=0) - values[k])[values[k] != 0]
        return bool(np.mean(gaps <= rounding(step, len(totals[k])) + 1e-7 * np.abs(values[k]).max()) >= 0.9)

    for k in [k for k in stated if np.count_nonzero(values[k]) > 5 and not (k in totals and exact(k))][:12]:
        free = [n for n in np.flatnonzero(values.any(axis=1)).tolist() if n not in totals and n != k]
        starts = [-1, *sorted(n for n in totals if n < k)[-3:]]
        ends = [len(values), *sorted(n for n in {*totals, *stated} if n > k)[:2]]
        for low, high in (*((n, k) for n in starts), *((k, n) for n in ends)):
            run = [n for n in free if low < n < high]
            if extra := _surplus(values[run][:, values[k] != 0], values[k][values[k] != 0], step):
                passed |= {run[n] for n in extra}
                totals[k] = [n for at, n in enumerate(run) if at not in extra]
                break
    return passed - {n for parts in totals.values() for n in parts}


def _surplus(parts: np.ndarray, total: np.ndarray, step: float) -> list[int]:
    """The few rows without which the others add up to the total, taken out largest first."""
    gap, noise, taken = parts.sum(axis=0) - total, rounding(step, len(parts)), list[int]()
    scale = np.abs(parts).sum(axis=0) + np.abs(total) + noise
    telling = np.abs(total) > 20 * noise

    def cost(gaps: np.ndarray) -> np.ndarray:
        return (np.maximum(gaps, -5 * gaps) / scale).sum(axis=-1)

    while len(taken) < min(len(parts) // 2, telling.sum() // 3, 40) and parts.size < 400_000:
        costs = cost(gap - parts)
        costs[taken] = np.inf
        if costs.min() >= cost(gap):
            break
        taken.append(int(costs.argmin()))
        gap = gap - parts[taken[-1]]
        if (np.abs(gap) <= noise + 1e-7 * scale)[telling].mean() >= 0.9:
            return taken
    return []


@lru_cache
def _choices(count: int) -> np.ndarray:
    return np.array(list(itertools.product((1.0, 0.0, -1.0), repeat=count)))


def misfit(gaps: np.ndarray, sizes: np.ndarray, noise: float) -> float:
    """The gaps beyond rounding, as a share of the whole."""
    return float(np.maximum(np.abs(gaps) - noise, 0).sum() / (np.abs(sizes).sum() or 1.0))


def weights(lines: np.ndarray, target: np.ndarray, usual: np.ndarray, sizes: np.ndarray, noise: float) -> np.ndarray:
    """Weights of 1, 0 or -1 with which the lines add up to the target. `usual` holds where figures cannot tell."""
    scale = noise + 1e-5 * np.abs(sizes) + 1e-9 * max(np.abs(sizes).max(), np.abs(lines).max(initial=0)) + 1e-300
    a, b = lines / scale, target / scale
    if not len(a) or (np.abs(usual @ a - b) <= 1).all():
        return usual

    def cost(tried: np.ndarray) -> np.ndarray:
        """Twice the negative log likelihood, with heavy tails, so that a few odd figures decide nothing."""
        return np.log1p((tried @ a - b) ** 2).sum(axis=-1) + 4 * np.abs(tried - usual).sum(axis=-1)

    if len(a) <= _EXHAUSTIVE:
        return _choices(len(a))[cost(_choices(len(a))).argmin()]
    starts, spread = [usual, *(_near(usual) if len(a) < 200 else ())], np.ones(len(b))
    for _ in range(3):
        starts.append(_rounded(a / spread, b / spread, usual))
        left = np.abs(starts[-1] @ a - b)
        spread = np.maximum(1.0, np.maximum(left, np.median(left)))
    best = starts[cost(np.array(starts)).argmin()]
    if len(a) <= _PAIRED and len(b) < 3 * len(a) and np.mean(np.abs(best @ a - b) <= 1) < 0.9:
        tried = np.vstack([best, _paired(a, b, usual)])
        best = tried[cost(tried).argmin()]
    for _ in range(8 if len(a) < 200 else 0):  # change one weight at a time while that helps
        near = _near(best)
        if (costs := cost(near)).min() >= cost(best) - 1e-9:
            break
        best = near[costs.argmin()]
    return best


def _near(chosen: np.ndarray) -> np.ndarray:
    """The weights with any one of them changed."""
    return np.concatenate([np.where(np.eye(len(chosen), dtype=bool), w, chosen) for w in (1.0, 0.0, -1.0)])


def _paired(a: np.ndarray, b: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Weights that fit exactly, where sectors are too few for least squares: the sums of two halves are matched.

    Each line is in or out. Only the smallest, as subsidies are, may also change sign.
    """
    order = np.argsort(np.abs(a).sum(axis=1))
    signed = order[: int((_PAIRED - len(a)) * 1.7)]
    halves = (order[::2], order[1::2])
    one, other = (
        np.array(list(itertools.product(*([0.0, 1.0, -1.0] if n in signed else [0.0, usual[n] or 1.0] for n in half))))
        for half in halves
    )
    probes = np.argsort(-np.abs(b))[:8]
    tree = KDTree((one @ a[halves[0]])[:, probes])
    gaps, near = tree.query((b - other @ a[halves[1]])[:, probes], 4, p=np.inf, distance_upper_bound=4)
    hits = np.argwhere(np.isfinite(gaps))
    found = np.zeros((len(hits), len(a)))
    found[:, halves[0]], found[:, halves[1]] = one[near[tuple(hits.T)]], other[hits[:, 0]]
    return found


def _rounded(a: np.ndarray, b: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Least squares drawn towards the usual weights, rounded from the largest line down (Babai's method)."""
    order = np.argsort(np.linalg.norm(a, axis=1))
    gram = a[order] @ a[order].T
    pull = 4 + 1e-11 * np.trace(gram)
    upper = cholesky(gram + pull * np.eye(len(a)))
    free = cho_solve((upper, False), a[order] @ b + pull * usual[order])
    chosen = free.copy()
    for n in reversed(range(len(a))):
        shift = upper[n, n + 1 :] @ (free - chosen)[n + 1 :] / upper[n, n]
        chosen[n] = 1.0 if free[n] + shift > 0.5 else -1.0 if free[n] + shift < -0.5 else 0.0
    return chosen[np.argsort(order)]
