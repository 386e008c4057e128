"""What the models need of any economy, and a table may not have."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...basics.errors import InputError, Problem
from ...basics.provenance import UNSTATED
from ...basics.text import listing
from ..regional import RegionalSam, ratio
from ..settling import Adjustments
from ..splitting import divide_government
from .money import money


def unit_of(headings: Iterable[str], currency: str | None, scale: str | None) -> str:
    """Such as 'EUR million': as given, or else as the headings state it."""
    found = money(headings)
    currency, scale = currency or found[0], found[1] if scale is None else scale
    return " ".join(filter(None, [currency, scale.removeprefix("one")])) or UNSTATED


def give_capital(sam: RegionalSam, moved: Adjustments, labour_share: float) -> None:
    """A region with one kind of income has it divided into wages and capital's."""
    for r in range(len(sam.regions)):
        wages, capital = sam.wages[r], sam.cost("capital")[r]
        if wages.any() and not capital.any():
            capital += (1 - labour_share) * wages.sum(axis=0)
            wages *= labour_share
            moved.add(
                f"Wages assumed to be capital's income, {1 - labour_share:.0%} of them, as the table has none", capital
            )


def anchor_rivals(sam: RegionalSam, moved: Adjustments) -> None:
    """Ties capital to each industry whose main product is also that of a larger one.

    The models take a commodity to be the same whoever makes it. With nothing fixed, the least change in costs
    would then hand the whole market to one maker.
    """
    main = sam.make.argmax(axis=2)[..., None] == np.arange(len(sam.commodities))
    leading = (sam.make * main).argmax(axis=1)[:, None] == np.arange(len(sam.industries))[:, None]
    rivals = (main & ~leading).any(axis=2) & (sam.cost("land") == 0)
    tied, wages = sam.cost("capital") * rivals, sam.wages.sum(axis=1)
    more = ((wages - tied) / 2).clip(0) * rivals * (tied < wages / 9)  # after a loss there is too little to tie
    moved.add("Capital counted as land, to fix it in industries that share a main product", tied, sam.industries, 1)
    moved.add("Wages counted as land, where such an industry has hardly any capital", more, sam.industries, 1)
    sam.cost("land")[:] += tied + more
    sam.cost("capital")[:] -= tied
    sam.wages[:] *= (1 - ratio(more, wages))[:, None]


def finished(
    sam: RegionalSam, place: Problem, population: float | None, state_spending: float, state_taxes: float
) -> RegionalSam:
    """With a state government and any population. An economy that no model could take is refused."""
    for amounts, what in (
        (sam.demand("households").sum(axis=1), "households buy nothing"),
        (sam.wages.sum(axis=(1, 2)), "there are no wages"),
    ):
        if lacking := [sam.regions[r] for r in np.flatnonzero(amounts <= 0)]:
            raise InputError(replace(place, message=f"In {listing(lacking)}, {what}. Correct the roles with --roles."))
    notes, attributes = [], dict(sam.attributes)
    if sam.demand("federal government").any() and not sam.demand("state government").any():
        notes.append(divide_government(sam, state_spending, state_taxes))
    elif sam.demand("state government").any() and not sam.indirect_taxes("state").any():
        notes.append(divide_government(sam, None, state_taxes))
    if population is not None:
        spent = sam.demand("households").sum(axis=1)
        attributes["population"] = pd.Series(population / 1e6 * spent / spent.sum(), sam.regions)
        notes += ["Population is shared among the regions by their consumption."] * (len(spent) > 1)
    return replace(
        sam, attributes=attributes, provenance=replace(sam.provenance, notes=(*sam.provenance.notes, *notes))
    )
