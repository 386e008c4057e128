"""A SAM kept as a list: row, column, value."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..text import fold, listing
from ..workbooks.cells import Sheet, Unreadable, address, as_label
from .amounts import NoSam, bad_cell, is_text, is_total, read_amounts, relative_gap, words
from .layout import Cells
from .matrix import MOST_ACCOUNTS, Sam

_RECEIVERS = {"row", "rows", "to", "receiver", "recipient", "payee", "i", "r", "ac"}
_PAYERS = {"column", "columns", "col", "cols", "from", "payer", "j", "c", "acp"}
_VALUES = {"value", "values", "val", "amount", "flow", "payment", "sam", "level"}


@dataclass(frozen=True)
class Listing:
    """Where the list is. `headings` is empty if there are none, or if they say which account pays."""

    first: int
    receiver: list[int]
    payer: list[int]
    value: int
    headings: tuple[str, ...] = ()


def by_header(cells: Cells) -> Listing | None:
    """A list whose headings, such as 'row region' or 'payer', say which side is which."""
    for number, row in list(cells.items())[:30]:
        if not 3 <= len(row) <= 12 or not all(map(is_text, row.values())):
            continue
        heads = {column: words(as_label(text)) for column, text in row.items()}
        receiver = [c for c, head in heads.items() if head & _RECEIVERS and not head & _PAYERS]
        payer = [c for c, head in heads.items() if head & _PAYERS and not head & _RECEIVERS]
        others = [c for c in heads if c not in receiver + payer]
        values = [c for c in others if heads[c] & _VALUES] or others
        below = [r for n, r in cells.items() if number < n <= number + 20]
        # In a matrix, accounts may be called ROW, I or C too; but then there are numbers under them.
        named = all(any(is_text(r.get(c, 0.0)) for r in below) for c in receiver + payer)
        if receiver and len(receiver) == len(payer) and len(values) == 1 and (named or heads[values[0]] & _VALUES):
            return Listing(number + 1, receiver, payer, values[0])
    return None


def by_shape(cells: Cells) -> Listing | None:
    """A list of three columns, or five, whose two sides hold much the same labels."""
    shapes = Counter(tuple(row) for row in cells.values() if len(row) in (3, 5))
    shape, count = shapes.most_common(1)[0] if shapes else ((), 0)
    if count < max(2, 0.6 * len(cells)):
        return None
    rows = {n: row for n, row in cells.items() if tuple(row) == shape}
    half, first = len(shape) // 2, min(rows)
    one, other = list(shape[:half]), list(shape[half:-1])
    left, right = ({tuple(fold(as_label(row[c])) for c in side) for row in rows.values()} for side in (one, other))
    if (
        len(left & right) < max(2, len(left | right) / 3)
        or sum(is_text(r[shape[-1]]) for r in rows.values()) > count / 2
    ):
        return None
    if is_text(rows[first][shape[-1]]):
        return Listing(first + 1, one, other, shape[-1], tuple(as_label(rows[first][s[-1]]) for s in (one, other)))
    return Listing(first, one, other, shape[-1])


def read_long(sheet: Sheet, cells: Cells, where: Listing, decimal: str | None, transpose: bool | None) -> Sam:
    if where.headings and transpose is None:
        message = (
            "The headings '{}' and '{}' do not say which account pays. Head them 'row' (receives) and 'column' "
            "(pays); or give --no-transpose if the second pays, --transpose if the first does."
        )
        raise InputError(sheet.problem(message.format(*where.headings), where.first - 1, where.receiver[0]))
    numbers: dict[str, int] = {}
    spelt: dict[str, int] = {}
    names, problems, skipped, raw = list[str](), [], [], []
    seen: dict[tuple[int, ...], int] = {}

    def account(label: str) -> int:
        if label not in spelt:
            spelt[label] = -1 if is_total(label.rpartition(".")[2]) else numbers.setdefault(fold(label), len(numbers))
            if len(names) < len(numbers):
                names.append(label)
            if len(names) > MOST_ACCOUNTS:
                raise InputError(sheet.problem(f"It has over the limit of {MOST_ACCOUNTS:,} accounts. Aggregate it."))
        return spelt[label]

    sides, labelled = (where.receiver, where.payer), where.receiver + where.payer
    for line, row in cells.items():
        if line < where.first or row == cells.get(where.first - 1):
            continue
        labels = [".".join(filter(None, (as_label(row.get(c)) for c in side))) for side in sides]
        if unread := [c for c in labelled if isinstance(row.get(c), Unreadable)]:
            problems.append(bad_cell(sheet, line, unread[0]))
        elif not all(labels) and any(map(is_total, labels)):
            skipped.append(line)
        elif not all(labels):
            if where.value in row:
                side = sides[labels.index("")]
                problems.append(sheet.problem("This value has no account. Name it, or clear the row.", line, side[0]))
            else:
                skipped.append(line)
        elif -1 in (cell := tuple(map(account, labels))):
            skipped.append(line)
        elif seen.setdefault(cell, line) != line:
            message = f"Row {seen[cell]} already gives '{labels[0]}' by '{labels[1]}'. Add them up, or keep one year."
            problems.append(sheet.problem(message, line, where.receiver[0]))
        else:
            raw.append(row.get(where.value, 0.0))
    if not seen and not problems:
        raise NoSam(sheet.problem("The list has no rows."))
    rows, columns = np.array(list(seen), int).reshape(-1, 2).T
    lines = list(seen.values())
    values, notes = read_amounts(sheet, raw, decimal, lambda values: relative_gap(rows, columns, values, len(names)))
    problems += [bad_cell(sheet, lines[k], where.value) for k in np.flatnonzero(~np.isfinite(values))[:1000]]
    if problems:
        raise InputError(problems)
    heads = [" and ".join(address(1, c)[:-1] for c in side) for side in (sides[::-1] if transpose else sides)]
    notes.insert(0, f"Long form: column {heads[1]} pays column {heads[0]}.")
    if len(spelt) - list(spelt.values()).count(-1) > len(names):
        respelt = [label for label, n in spelt.items() if n >= 0 and label != names[n]]
        notes.append(f"Taken as other spellings of an account: {listing(respelt, 5)}.")
    if skipped:
        notes.append(f"Left out totals and notes in rows {listing(skipped, 8)}.")
    if others := sorted(set().union(*(cells[line] for line in lines)) - {*labelled, where.value}):
        notes.append(f"Left out columns {listing(address(1, c)[:-1] for c in others)}.")
    used = [*labelled, where.value]
    place = f"{address(lines[0], min(used))}:{address(lines[-1], max(used))}"
    return Sam.from_cells(names, rows, columns, values, notes=tuple(notes), sheet=sheet.name, range=place)
