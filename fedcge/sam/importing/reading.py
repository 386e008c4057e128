"""Given a guess at the intermediate block of a table, finding the lines that complete its identities."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from . import words
from .flows import SUPPLIES, SYMMETRIC, USE, Flows, Line, name_of
from .grid import Grid, Labels
from .sums import misfit, overlaps, rounding, subtotals, weights

Chosen = dict[int, float]  # the weight of each line that counts
_LOOSEST = 0.2  # a reading that fits worse is not even an unbalanced table
_TRIED = 5  # printed totals
RESIDUAL = "It has no rows of value added, so that is taken to be output less intermediate inputs."


def _doubled(lines: np.ndarray, total: np.ndarray) -> bool:
    """Whether one of the lines is half of their total throughout, and so is itself a total."""
    return any(np.abs(2 * line - total).sum() < 0.1 * np.abs(total).sum() for line in lines)


def _named(side: Sequence[Labels]) -> list[bool]:
    """Whether each line is labelled as a total. A label that three lines in a row share names no one of them."""
    shared = [
        {
            text
            for k in range(max(n - 2, 0), min(n + 1, len(side) - 2))
            for text in set.intersection(*map(set, side[k : k + 3]))
        }
        for n in range(len(side))
    ]
    return [words.says("total", set(labels) - common) for labels, common in zip(side, shared, strict=True)]


class Reading:
    """A grid with its subtotals known. Axis 0 is the rows, and axis 1 the columns."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.named = [_named(side) for side in grid.labels]
        self.totals = [subtotals(grid.view(axis), grid.step, self.named[axis]) for axis in (0, 1)]
        self.memo = [[words.says("memo", labels) for labels in side] for side in grid.labels]
        self.passed: list[set[int]] = []
        for axis, side in enumerate(grid.labels):
            stated = [n for n in range(len(side)) if self._stated(axis, n)]
            self.passed.append(overlaps(grid.view(axis), grid.step, self.totals[axis], stated))
        self.noise = float(rounding(grid.step, max(grid.values.shape)))
        self.hints = [
            [words.role_of(labels, patterns) for labels in side]
            for side, patterns in zip(grid.labels, (words.INPUTS, words.USES), strict=True)
        ]

    def block(self, axis: int, lines: Sequence[int], across: Sequence[int]) -> np.ndarray:
        return self.grid.view(axis)[np.ix_(np.asarray(lines, int), np.asarray(across, int))]

    def others(self, axis: int, core: Sequence[int]) -> list[int]:
        return sorted(set(range(len(self.named[axis]))) - set(core))

    def leaves(self, axis: int, core: Sequence[int]) -> list[int]:
        return [n for n in self.others(axis, core) if n not in self.totals[axis]]

    def sectors(self, axis: int) -> list[int]:
        """The lines that could be sectors: no totals, none that the totals pass over, and no mere rules."""
        lines = (n for n in self.leaves(axis, []) if n not in self.passed[axis])
        return [n for n in lines if any(self.grid.labels[axis][n]) or self.grid.view(axis)[n].any()]

    def is_aside(self, axis: int, n: int) -> bool:
        """Whether a line that stands among the sectors is labelled as a total, a tax, or a correction for tourism."""
        taxes = self.hints[axis][n] in ("product tax", "production tax")
        return taxes or self.named[axis][n] or words.says("adjustment", self.grid.labels[axis][n])

    def _stated(self, axis: int, n: int) -> bool:
        """Whether a line is plainly a total, by its figures or its label."""
        return n in self.totals[axis] or self.named[axis][n] or words.says("output", self.grid.labels[axis][n])

    def printed(self, axis: int, core: Sequence[int], across: Sequence[int], sums: np.ndarray) -> list[int]:
        """The lines that could be outputs: at least these sums nearly everywhere, and more than them in all."""
        lines = self.others(axis, core)
        values = self.block(axis, lines, across)
        covers = (values >= sums - self.noise)[:, sums > 0].sum(axis=1) >= 0.7 * (sums > 0).sum()
        filled = (values > 0).sum(axis=1) >= 0.7 * max((sums > 0).sum(), 1)
        possible = [lines[n] for n in np.flatnonzero(covers & filled & (values.sum(axis=1) > 1.02 * sums.sum()))]

        def rank(n: int) -> tuple[bool, bool, int]:
            aside = self.memo[axis][n] and not (axis and n in self.totals[axis])
            return not self._stated(axis, n) or aside, self.hints[axis][n] != "", -n

        return sorted(possible, key=rank)[:_TRIED]

    def usual(self, axis: int, lines: Sequence[int], values: np.ndarray) -> np.ndarray:
        """Each line's weight as its label has it: a memo does not count, and imports come off uses."""
        sizes = np.abs(values).sum(axis=1)
        slight = sizes < 1e-5 * sizes.max(initial=0)  # as a check is, or a coefficient
        memo = [
            self.memo[axis][n]
            or n in self.passed[axis]
            or n in self.totals[axis]
            or (not self.hints[axis][n] and (small or (axis and self._stated(axis, n))))
            for n, small in zip(lines, slight, strict=True)
        ]
        less = np.array([axis == 1 and self.hints[1][n] in SUPPLIES for n in lines], bool)
        return np.where(memo, 0.0, np.where(less & (values[less].sum() > 0), -1.0, 1.0))

    def explain(
        self, axis: int, lines: Sequence[int], across: Sequence[int], sums: np.ndarray, total: np.ndarray
    ) -> tuple[Chosen, float]:
        """The lines that take these sums to the total, and how badly."""
        twins = [k for k, parts in self.totals[axis].items() if len(parts) == 1 and parts[0] in lines]
        lines = sorted({*lines, *(k for k in twins if not self.named[axis][k])})  # two halves may be equal
        best = self._fit(axis, lines, across, sums, total)
        if best[1] > 2 * _LOOSEST:
            return best
        parts = [n for n in lines if self.hints[axis][n] != "value added"]
        if any(self.hints[axis][n] == "value added" for n in best[0]) and parts:  # its parts are worth more
            other = self._fit(axis, parts, across, sums, total)
            best = other if other[1] < best[1] + 1e-5 else best
        # A line may match the sum of its neighbours by chance.
        doubtful = [k for k, parts in self.totals[axis].items() if set(parts) <= set(lines) and not self.named[axis][k]]
        doubtful = sorted(set(doubtful) - set(lines), key=lambda k: len(self.totals[axis][k]))
        for k in doubtful[:4] if best[1] > 1e-4 and len(lines) < 30 else ():
            if len(lines) > 8 and len(self.totals[axis][k]) > 2:
                break
            other = self._fit(axis, sorted([*lines, k]), across, sums, total)
            best = other if other[1] < best[1] / 10 else best
        return best

    def _fit(
        self, axis: int, lines: Sequence[int], across: Sequence[int], sums: np.ndarray, total: np.ndarray
    ) -> tuple[Chosen, float]:
        values = self.block(axis, lines, across)
        keep = np.flatnonzero(values.any(axis=1) & (np.abs(values - total).sum(axis=1) > 0.01 * np.abs(total).sum()))
        lines, values = [lines[n] for n in keep.tolist()], values[keep]
        usual = self.usual(axis, lines, values) if lines else np.zeros(0)
        for k, n in enumerate(lines):  # a subtotal that a mistake has put out
            if not self.hints[axis][n] and np.abs(values[k] - sums).sum() < 0.1 * np.abs(sums).sum():
                usual[k] = 0.0
        found = weights(values, total - sums, usual, total, self.noise)
        gaps = sums + found @ values - total
        error = misfit(gaps, total, self.noise)
        unusual = (found != usual).sum()
        exact = error < 3e-5 and np.sum(np.abs(total) > 300 * self.noise) > 4
        if (unusual > max(len(across) / 2, 4) and not exact) or (
            unusual and len(across) < 8 and error > 1e-4
        ):  # a fit by chance
            found, error = usual, misfit(sums + usual @ values - total, total, self.noise)
        return {n: w for n, w in zip(lines, found.tolist(), strict=True) if w}, error

    def costs(
        self, rows: list[int], columns: list[int], more: Sequence[np.ndarray] = ()
    ) -> Iterator[tuple[np.ndarray, Chosen, int]]:
        """Each possible output of the industries, the inputs that make it up, and its row or -1."""
        sums, leaves = self.block(0, rows, columns).sum(axis=0), self.leaves(0, rows)
        tried = [(self.grid.values[n, columns], n) for n in self.printed(0, rows, columns, sums)]
        tried += [(total, -1) for total in more if not any(np.allclose(total, old) for old, _ in tried)]
        for total, n in tried:
            chosen, error = self.explain(0, [k for k in leaves if k < n], columns, sums, total)
            if error > 1e-4 and any(k > n for k in leaves):
                wider = self.explain(0, leaves, columns, sums, total)
                chosen, error = wider if wider[1] < error / 2 else (chosen, error)
            if chosen and error < _LOOSEST:
                yield total, chosen, n

    def symmetric(self, rows: list[int], columns: list[int]) -> Iterator[Flows]:
        """The readings in which each sector's sales are its costs."""
        use, leaves = self.block(0, rows, columns), self.leaves(1, columns)
        sold = use.sum(axis=1)
        totals = [self.grid.values[rows, n] for n in self.printed(1, columns, rows, sold)]
        printed = False
        for output, inputs, row in self.costs(rows, columns, totals[:3]):
            uses, error = self.explain(1, leaves, rows, sold, output)
            if uses and error < _LOOSEST:
                printed |= row >= 0 and (error < 0.05 or self._stated(0, row))
                yield self._supply_rows(self.flows(SYMMETRIC, rows, columns, output, output, inputs, uses), inputs, row)
        sides = [
            (axis, self.leaves(axis, core), across) for axis, core, across in ((0, rows, columns), (1, columns, rows))
        ]
        values = [self.block(*side) for side in sides]
        if all(map(len, values)) and not printed:
            usual = [self.usual(axis, lines, block) for (axis, lines, _), block in zip(sides, values, strict=True)]
            output = use.sum(axis=0) + usual[0] @ values[0]
            inputs = {n: w for n, w, line in zip(sides[0][1], usual[0], values[0], strict=True) if w and line.any()}
            uses, error = self.explain(1, leaves, rows, sold, output)
            if inputs and uses and error < _LOOSEST and not _doubled(values[0], output):
                flows = self.flows(SYMMETRIC, rows, columns, output, output, inputs, uses)
                # A mistake on the diagonal leaves sales equal to costs. Only a printed output shows it.
                stated = self.block(0, [n for n in self.others(0, rows) if self._stated(0, n)], columns)
                near = (np.abs(stated - output) <= self.noise + 1e-4 * np.abs(output)).mean(axis=1)
                if near.max(initial=0) > 0.7:
                    flows = replace(flows, output=stated[near.argmax()], made=stated[near.argmax()])
                else:
                    note = "No output is printed that agrees, so it is the sum of costs."
                    flows = replace(flows, notes=(*flows.notes, note))
                yield self._supply_rows(flows, inputs, -1)

    def rectangular(self, rows: list[int], columns: list[int]) -> Iterator[Flows]:
        """The readings in which industries and products each add up to a printed total of their own."""
        sold, leaves = self.block(0, rows, columns).sum(axis=1), self.leaves(1, columns)
        values = self.block(1, leaves, rows)
        totals = [self.grid.values[rows, n] for n in self.printed(1, columns, rows, 0 * sold)]
        if not any(
            self.named[1][n] or n in self.totals[1] for n in self.others(1, columns) if n >= max(leaves, default=0)
        ):
            added = sold + self.usual(1, leaves, values) @ values if leaves else sold
            totals += [] if _doubled(values, added) else [added]
        for output, inputs, _ in self.costs(rows, columns):
            if all(self.hints[0][n] in SUPPLIES for n in inputs):
                continue
            for made in totals:
                uses, error = self.explain(1, leaves, rows, sold, made)
                if uses and error < _LOOSEST and made.sum() > 0.9 * output.sum():
                    yield self.flows(USE, rows, columns, output, made, inputs, uses)

    def bare(self, rows: list[int], columns: list[int]) -> Flows | None:
        """The reading in which a printed output is met by sales, and no row but that is left to explain it."""
        use, others = self.block(0, rows, columns), self.block(0, self.leaves(0, rows), columns)
        stated = [(axis, n) for axis, core in enumerate((rows, columns)) for n in self.others(axis, core)]
        for axis, n in (line for line in stated if words.says("output", self.grid.labels[line[0]][line[1]])):
            output = self.grid.view(axis)[n, (columns, rows)[axis]]
            uses, error = self.explain(1, self.leaves(1, columns), rows, use.sum(axis=1), output)
            added = output - use.sum(axis=0)
            unused = any(line.any() and not np.allclose(line, output) for line in others)
            if uses and error < 1e-3 and (added >= 0).mean() > 0.9 and added.sum() > 0 and not unused:
                flows = self.flows(SYMMETRIC, rows, columns, output, output, {}, uses)
                line = Line(("value added",), added, "value added", self.grid.problem("", axis, n), np.zeros(len(uses)))
                return replace(flows, inputs=[line], notes=(*flows.notes, RESIDUAL))
        return None

    def line(self, axis: int, n: int, across: Sequence[int], weight: float = 1.0) -> Line:
        """A line with no telling label of its own takes the hint of its subtotal, or of the heading over it."""
        labels = self.grid.labels[axis][n]
        hint = words.role_of(labels, words.USES, general=False) if axis else self.hints[0][n]
        within = sorted((len(parts), k) for k, parts in self.totals[axis].items() if n in parts)
        for size, k in within:
            over = words.role_of(self.grid.labels[axis][k], (words.INPUTS, words.USES)[axis], general=False)
            if over == "household" and "government" not in hint and self.totals[1][k][0] > 0:
                hint = over  # what they buy may sound like anything
            hint = hint or (over if size < 9 else "")
        for level in reversed(range(len(labels) - 1)) if axis else ():
            over = next((above[level] for above in self.grid.labels[1][n::-1][:60] if above[level]), "")
            hint = hint or words.role_of([over], words.USES, general=words.says("consumption", [over]))
        hint = hint or self.hints[axis][n]
        return Line(labels, weight * self.grid.view(axis)[n, across], hint, self.grid.problem("", axis, n))

    def flows(
        self,
        kind: str,
        rows: list[int],
        columns: list[int],
        output: np.ndarray,
        made: np.ndarray,
        inputs: Chosen,
        uses: Chosen,
    ) -> Flows:
        # Taxes and imports that only final users pay are in no identity, so only their labels can admit them.
        values, leaves = self.grid.values, (self.leaves(0, rows), self.leaves(1, columns))
        last = max(inputs, default=0)
        inputs = inputs | {
            n: 1.0
            for n in leaves[0]
            if n < last and self.hints[0][n] == "product tax" and not values[n, columns].any() and values[n].any()
        }
        bought = np.array(list(uses.values()))
        lines = [
            replace(self.line(0, n, columns, w), final=w * values[n, list(uses)] * (bought > 0))
            for n, w in inputs.items()
        ]
        left = [[n for n in leaves[axis] if n not in chosen] for axis, chosen in enumerate((inputs, uses))]
        notes = []
        for axis, word, across, total in ((0, "rows", columns, output), (1, "columns", rows, made)):
            view = self.grid.view(axis)
            names = [
                repr(name_of(self.grid.labels[axis][n])[:40])
                for n in left[axis]
                if view[n].any() and not np.allclose(view[n, across], total)
            ]
            notes += [
                f"Left out {word} that are in no total: {', '.join(names[:8])}{' and more' * (len(names) > 8)}."
            ] * bool(names)
        memos = tuple(self.line(0, n, columns) for n in left[0])
        final = [self.line(1, n, rows, w) for n, w in uses.items()]
        return Flows(
            kind,
            self.grid,
            rows,
            columns,
            self.block(0, rows, columns),
            output,
            lines,
            final,
            made,
            None,
            memos,
            tuple(notes),
        )

    def _supply_rows(self, flows: Flows, inputs: Chosen, row: int) -> Flows:
        """Imports of each product may stand under its output, so that its column adds up to its supply."""
        own = flows.inputs[: len(inputs)]
        first = len(own)
        while first and own[first - 1].hint in SUPPLIES:
            first -= 1
        tails = [own[n:] for n in range(first, len(own))]
        unbought = [line for line in own if line.hint in SUPPLIES and not line.final.any()]
        tried = [*tails, unbought, [line for line in unbought if line.hint == "imports"]]
        below = next((lines for lines in tried if lines and self._prints(flows, lines)), [])
        if not below and not (row >= 0 and words.says("output", self.grid.labels[0][row])):
            below = next((t for t in tails if t[0].hint == "imports" and all(line in unbought for line in t)), [])
        if all(line.hint != "imports" for line in below) or all(x.hint in SUPPLIES for x in own if x not in below):
            return flows
        output = flows.output - sum(line.values for line in below)
        kept = [
            replace(line, final=np.append(line.final, [0.0] * len(below))) for line in flows.inputs if line not in below
        ]
        supplies = [
            replace(line, values=-line.values, hint=words.role_of(line.labels, words.USES) or line.hint)
            for line in below
        ]
        return replace(flows, output=output, made=output, inputs=kept, uses=[*flows.uses, *supplies])

    def _prints(self, flows: Flows, without: Sequence[Line]) -> bool:
        """Whether a printed row is the table's total without these inputs."""
        rest = flows.output - sum(line.values for line in without)
        printed = self.block(0, self.others(0, flows.rows), flows.columns)
        return any(misfit(line - rest, rest, self.noise) < 1e-4 for line in printed)
