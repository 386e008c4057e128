"""What `mmrf` needs and a multi-region SAM may lack. Each assumption is stated in every report."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from fedcge import Problem
from fedcge.basics.errors import raise_problems
from fedcge.basics.text import fold
from fedcge.sam.regional import BLOCKS, RegionalSam, ratio

#: The first two are the paper's; the next two lie in its ranges; the rest are assumed.
DEFAULTS = {
    "factor_substitution": 0.5,
    "occupation_substitution": 0.35,
    "import_substitution": 1.5,
    "state_substitution": 2.5,
    "export_demand": 5.0,
    "transformation": 0.5,
    "expenditure_elasticity": 1.0,
    "frisch": -1.8,
    "unemployment_rate": 0.055,
}
SPENDING_A_HEAD = 40_000.0  # in Australian dollars
BENEFITS, UNEMPLOYMENT_BENEFITS = 0.075, 0.007  # of GDP, in Australia
INCOME_TAX = 0.18  # of household income, in Australia
BALANCING_TAX = (0.01, 0.3)  # its least and its most elsewhere
RESOURCE_RENT = 0.3  # of the return to capital in mining and agriculture
#: Income sources besides the occupations, in the order in which they follow them.
OTHER_SOURCES = ("non-labour", "benefits", "unemployment benefits")


#: What the note calls those defaults whose names do not say what they are.
_CALLED = {
    "export_demand": "export_demand elasticity",
    "transformation": "transformation elasticity",
    "frisch": "Frisch parameter",
}


def complete(sam: RegionalSam) -> RegionalSam:
    """A copy that has every attribute and transfer, balances exactly, and notes what was assumed."""
    sam = replace(sam, attributes=dict(sam.attributes), **{name: getattr(sam, name).copy() for name in BLOCKS})
    raise_problems(_refusals(sam))
    _remove_rounding(sam)
    attributes = {name: sam.attribute(name, default) for name, default in DEFAULTS.items()}
    blank = [
        f"{_CALLED.get(name, name)} {value:g}" for name, value in DEFAULTS.items() if sam.attribute(name).isna().any()
    ]
    notes = [f"Assumed where the data has none: {', '.join(blank)}."] if blank else []
    spent, people = pd.Series(sam.demand("households").sum(axis=1), sam.regions), sam.attribute("population")
    a_head, notional = sam.spending_a_head(SPENDING_A_HEAD)
    if people.isna().any():
        assumption = f"Assumed where the data has no population: one person for each ${a_head:,.0f} of consumption."
        notes.append(notional or assumption)
    sam = replace(sam, attributes={**sam.attributes, **attributes, "population": people.fillna(spent / a_head)})
    notes += [*_land(sam), *_stray_taxes(sam)]
    if assumed := list(_transfers(sam)):
        notes.append(f"Assumed, because the data has none: {'; '.join(assumed)}.")
    if not any(sam.transfer(name).any() for name in ("benefits", "unemployment benefits", "state benefits")):
        notes.append("The data has no benefits to households, and none are assumed. The sheet 'budgets' can give them.")
    if not sam.imports.any() and not sam.demand("exports").any():
        notes.append("The economy is closed, so the federal surplus adjusts to make saving equal investment.")
    notes = list(map(sam.provenance.in_units, notes))
    return replace(sam, provenance=replace(sam.provenance, notes=(*sam.provenance.notes, *notes)))


def _refusals(sam: RegionalSam) -> Iterator[Problem]:
    def problem(sheet: str, message: str) -> Problem:
        return Problem(message, sam.provenance.file, sheet)

    for sheet, amounts, what in (
        ("final", sam.demand("households").sum(axis=1), "household spending"),
        ("wages", sam.wages.sum(axis=(1, 2)), "wages"),
        ("costs", sam.cost("capital").sum(axis=1), "capital"),
        ("regions", sam.attribute("unemployment_rate", 1.0).to_numpy(), "unemployment_rate"),
    ):
        for r in np.flatnonzero(amounts <= 0).tolist():
            yield problem(sheet, f"mmrf needs {what} above 0 in {sam.regions[r]}. Add it, or merge the region.")
    noise = 1e-12 * sam.make.max()
    unmade = (sam.make.sum(axis=1) == 0) & (np.abs(sam.demand("inventories")) > noise)
    untaxable = (sam.purchases > 0) & (sam.purchases - sam.taxes.sum(axis=3) <= 0)
    for sheet, wrong, fault in (
        ("final", unmade, "is sold from inventories but not made. Give it some output, or import it"),
        ("imports", (sam.imports[..., 0] == 0) & (sam.imports[..., 1] != 0), "has tariffs but no imports. Move them"),
        ("taxes", untaxable.any(axis=1), "has a purchase that is all tax. Move the tax to another commodity"),
    ):
        for r, c in np.argwhere(wrong).tolist():
            yield problem(sheet, f"In {sam.regions[r]}, {sam.commodities[c]} {fault}.")
    for name in sam.occupations:
        if fold(name) in map(fold, OTHER_SOURCES):
            yield problem("wages", f"'{name}' names a source of income, so it cannot name an occupation. Rename it.")


def basic_flows(sam: RegionalSam) -> np.ndarray:
    """[region, user, commodity]: purchases at basic prices, without the rounding left where there is no supply."""
    available = np.stack([sam.supply > 0] * 5 + [sam.make.sum(axis=1) > 0], axis=1)
    return np.where(available & (sam.purchases > 0), np.maximum(sam.basic, 0), 0.0)


def _remove_rounding(sam: RegionalSam) -> None:
    """The gaps that reading allows go to the sources of supply, inventories and other costs."""
    scale = ratio(basic_flows(sam)[:, :-1].sum(axis=1), sam.supply)
    made = sam.make.sum(axis=1)
    sam.trade[:] *= scale.T[:, None, :] * (made > 0).T[:, :, None]
    sam.imports[:] *= scale[..., None]
    sam.margins[:] *= (made > 0)[:, None, None, sam.margin_positions]
    sam.demand("inventories")[:] += made - sam.sales
    other = sam.cost("other costs")
    other += sam.output - sam.inputs
    other[np.abs(other) < 1e-13 * sam.output] = 0.0  # or rounding would decide which terms an equation has


def _land(sam: RegionalSam) -> Iterator[str]:
    groups = [group for group in ("mining", "agriculture") if sam.group(group)]
    if groups and not sam.cost("land").any():
        chosen = np.isin(sam.industries, [name for group in groups for name in sam.group(group)])
        sam.cost("land")[:] = RESOURCE_RENT * sam.cost("capital") * chosen
        sam.cost("capital")[:] -= sam.cost("land")
        where = " and ".join(groups)
        yield f"Assumed, because the data has no land: {RESOURCE_RENT:.0%} of the return to capital in {where} is rent."


def _stray_taxes(sam: RegionalSam) -> Iterator[str]:
    moved = 0.0
    for tax, base in (("payroll", sam.wages.sum(axis=1)), ("property", sam.cost("capital") + sam.cost("land"))):
        for level in ("state", "federal"):
            stray = sam.cost(f"{level} {tax} tax") * (base == 0)
            sam.cost(f"{level} {tax} tax")[:] -= stray
            sam.cost(f"{level} production tax")[:] += stray
            moved += np.abs(stray).sum()
    if moved:
        yield f"${moved:,.2f}m of payroll and property tax has no base, and is treated as production tax."


def _transfers(sam: RegionalSam) -> Iterator[str]:
    people, gdp = sam.attribute("population").to_numpy(), sam.gross_product.sum()
    jobless = people * sam.attribute("unemployment_rate").to_numpy()
    if not sam.transfer("benefits").any() and sam.is_australian:
        sam.transfer("benefits")[:] = BENEFITS * gdp * people / people.sum()
        yield f"benefits of {BENEFITS:.1%} of GDP, equal per person"
    if not sam.transfer("unemployment benefits").any() and sam.is_australian:
        sam.transfer("unemployment benefits")[:] = UNEMPLOYMENT_BENEFITS * gdp * jobless / jobless.sum()
        yield f"unemployment benefits of {UNEMPLOYMENT_BENEFITS:.1%} of GDP"
    untaxed = not sam.transfer("income tax").any()
    if untaxed and sam.is_australian:
        sam.transfer("income tax")[:] = INCOME_TAX * household_incomes(sam).sum(axis=0)
        yield f"income tax of {INCOME_TAX:.0%} of household income"
    if not sam.transfer("general grants").any() and not sam.transfer("tied grants").any():
        sam.transfer("general grants")[:] = sam.taxes[..., 2].sum() * people / people.sum()
        sam.transfer("tied grants")[:] = np.maximum(-state_surpluses(sam), 0)
        yield "grants that share the GST equally per person, and tied grants that cover any state deficit"
    if untaxed and not sam.is_australian:
        incomes = household_incomes(sam).sum(axis=0)
        surplus = federal_balances(sam).sum() + state_surpluses(sam).sum()
        rate = np.clip(-surplus / incomes.sum(), *BALANCING_TAX)
        sam.transfer("income tax")[:] = rate * incomes
        yield f"income tax of {rate:.1%} of household income, to balance governments' budgets as nearly as it can"


def has_one_government(sam: RegionalSam) -> bool:
    """Whether its state government is only a share of a national one, with no payroll tax to balance its budget."""
    return len(sam.regions) == 1 and not sam.is_australian and not sam.cost("state payroll tax").any()


def household_incomes(sam: RegionalSam) -> np.ndarray:
    """[source, region]: wages by occupation, and then `OTHER_SOURCES`."""
    wages = sam.wages.sum(axis=2).T
    benefits = sam.transfer("benefits") + sam.transfer("state benefits")
    return np.vstack([wages, sam.factor_income - wages.sum(axis=0), benefits, sam.transfer("unemployment benefits")])


def state_surpluses(sam: RegionalSam) -> np.ndarray:
    received = sum(sam.transfer(name) for name in ("state charges", "general grants", "tied grants"))
    paid = sam.demand("state government").sum(axis=1) + sam.transfer("state benefits")
    return sam.indirect_taxes("state") + received - paid


def federal_balances(sam: RegionalSam) -> np.ndarray:
    given = sum(sam.transfer(name) for name in ("benefits", "unemployment benefits", "general grants", "tied grants"))
    paid = sam.demand("federal government").sum(axis=1) + given
    balances = sam.indirect_taxes("federal") + sam.transfer("income tax") - paid
    # What rounding leaves of a balanced budget would pass for the size of the surplus, and make a closure singular.
    return np.where(np.abs(balances) < 1e-13 * np.abs(paid), 0.0, balances)
