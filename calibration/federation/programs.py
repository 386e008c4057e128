"""Dividing each state's purchases among the programs of `federation`. A commodity belongs to one program."""

from __future__ import annotations

import numpy as np

from fedcge import DataBook, InputError, Problem
from fedcge.basics.text import fold, listing, match
from fedcge.sam.regional import RegionalSam

from ..cells import cells, rows
from ..mmrf.economy import Parts

PROGRAMS, OTHER, ALL = "federation programs", "other", "all services"
USUAL = ("health", "education")


def divide(data: DataBook, sam: RegionalSam, parts: Parts, choosing: bool) -> list[str]:
    """Adds the programs and their tied grants to `parts`, and gives what was assumed."""
    R, bought, tied = sam.regions, sam.demand("state government"), sam.transfer("tied grants")
    stated = _stated(data, sam) if data.find(PROGRAMS) else None
    program = _usual(sam) if stated is None else stated
    labels = np.array([program.get(c, OTHER) if choosing else ALL for c in sam.commodities])
    names = [p for p in dict.fromkeys([*program.values(), OTHER, ALL]) if bought[:, labels == p].any()] or [ALL]
    purchases = bought[:, None, :] * (labels == np.array(names)[:, None])
    spending = purchases.sum(axis=2)
    for r, p in np.argwhere(spending <= 0).tolist():
        advice = f"Add its purchases, or merge the program with another in the sheet '{PROGRAMS}'."
        message = f"The government of {R[r]} buys nothing for the program '{names[p]}'. {advice}"
        data.problems.append(Problem(message, data.file, "final"))
    whole = spending.sum(axis=1)
    if choosing and (wrong := [r for r, grant, spent in zip(R, tied, whole, strict=True) if not 0 <= grant < spent]):
        message = f"Tied grants in {listing(wrong)} must be 0 or more, and less than the state's purchases."
        data.problems.append(Problem(f"{message} Move some to general grants.", data.file, "budgets"))
    data.raise_problems()
    shares, people = spending / whole[:, None], sam.attribute("population").to_numpy()
    parts.sets["programs"] = names
    parts.values.update(
        dict.fromkeys(("open_matching_ratio", "closed_matching_ratio", "matching_limit"), 0.0),
        program_spending=cells(spending, (R, names)),
        program_shift=1.0,
        conditional_grant=cells(shares * (tied / people)[:, None], (R, names)),
        own_funds=cells(whole - tied * choosing, [R]),
    )
    parts.parameters.update(
        program_shares=cells(shares, (R, names)), program_commodities=rows(purchases, (R, names, sam.commodities))
    )
    note = f"Assumed: tied grants are divided among the programs ({listing(names)}) as spending is, with no matching."
    return [note] if choosing else []


def _usual(sam: RegionalSam) -> dict[str, str]:
    groups = {fold(name): members for name, members in sam.groups.items()}
    return {c: name for name in USUAL for c in sam.commodities if c in groups.get(name, ()) or fold(c) == name}


def _stated(data: DataBook, sam: RegionalSam) -> dict[str, str]:
    table, found = data.table(PROGRAMS, "item", texts=["program"]), dict[str, str]()
    spellings = {OTHER: OTHER}
    for item, program in table["program"].items():
        try:
            groups = {fold(name): members for name, members in sam.groups.items() if item not in sam.commodities}
            members = groups.get(fold(item)) or [match(item, [*sam.commodities, *sam.groups], "commodity or group")]
            if not (members := [c for c in members if c in sam.commodities]):
                raise InputError(f"The group '{item}' holds no commodity. Remove this row.")
            if twice := [c for c in members if c in found]:
                raise InputError(f"An earlier row already has {listing(twice, 4)}. Remove one of the two.")
            found |= dict.fromkeys(members, spellings.setdefault(fold(program), program))
        except InputError as error:
            data.complain(PROGRAMS, item, "item", error)
    data.raise_problems()
    return found
