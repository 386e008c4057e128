"""Calibrates `spillover` to a multi-region SAM."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fedcge import Benchmark, DataBook, InputError, Option
from fedcge.basics.text import fold, listing, match
from fedcge.sam.regional import RegionalSam, ratio
from fedcge.sam.regional_file import read_regional

from .economy import Economy
from .programs import ELASTICITIES, SHEET, read_programs
from .responses import UNCONDITIONAL, regional_responses

OPTIONS = {
    "governments": Option(
        "Governments maximise Stone-Geary utility (Chapter 4), or follow estimated responses (Chapter 6)",
        "optimising",
        ("optimising", "estimated"),
    ),
    "committed_share": Option(
        "For optimising governments, the share of base spending that is minimum provision", 0.5, minimum=0, maximum=0.99
    ),
    "expenditure_elasticity": Option(
        "For optimising governments, each program's elasticity to the budget, before scaling to a mean of 1",
        minimum=0.01,
        indexed=True,
    ),
    "responses": Option("A table of estimated responses to use in place of Cox's Table 6.1", kind="file"),
    "respond_like": Option(
        "The region of that table, or 'mean', whose responses every government follows", kind="text"
    ),
    "coefficients": Option(
        "Whether to use all the estimated responses, or only the significant ones",
        "significant",
        ("significant", "all"),
    ),
    "propensity_to_consume": Option(
        "What households spend of an extra dollar of wages or benefits, before tax", minimum=0, maximum=1, indexed=True
    ),
}
#: In Australian dollars a year. It sets the population where data in that money has none.
CONSUMPTION_A_HEAD = 40_000


def _read(data: DataBook) -> Economy:
    sam = read_regional(data, own=[SHEET, ELASTICITIES])
    programs = read_programs(data, sam)
    data.raise_problems()
    economy = Economy(sam, programs, data.file)
    for region in np.array(sam.regions)[economy.consumption <= 0]:
        data.complain("regions", region, "region", f"Households in {region} buy nothing. Fill in the sheet 'final'.")
    return economy


def calibrate(
    data: DataBook,
    governments: str,
    committed_share: float,
    expenditure_elasticity: Any,
    responses: Path | None,
    respond_like: str | None,
    coefficients: str,
    propensity_to_consume: Any,
) -> Benchmark:
    economy = data.once(_read)
    sam, programs = economy.sam, economy.programs
    notes = [*sam.provenance.notes, *programs.notes]
    population = _population(economy, notes)
    spending = pd.DataFrame(programs.spending, sam.regions, programs.names).div(population, axis=0)
    elasticity = _by_label(expenditure_elasticity, programs.elasticities, "program")
    propensity = _by_label(propensity_to_consume, _average_propensity(sam, notes), "region")

    if governments == "optimising":
        if responses or respond_like or coefficients != "significant":
            raise InputError(
                "The options responses, respond_like and coefficients are for estimated responses. "
                "Set the option governments to 'estimated', or remove them."
            )
        aided, fiscal = programs.names, _preferences(spending, elasticity, committed_share)
    else:
        if committed_share != OPTIONS["committed_share"].default or expenditure_elasticity is not None:
            notes.append("With estimated responses, committed_share and expenditure_elasticity have no effect.")
        response, note = regional_responses(sam, programs.names, responses, respond_like, coefficients != "all")
        aided = [name for name in programs.names if name in response.index.unique("grant")]
        fiscal = {"response": response}
        notes.append(note)

    # Tied grants are taken to be spread like spending, so that no condition binds in the base year.
    total = spending.sum(axis=1)
    grants, tied = (
        (sam.transfer("general grants") + sam.transfer("tied grants")) / population,
        sam.transfer("tied grants"),
    )
    tied_share = tied / population / total
    if len(odd := total.index[~tied_share.between(0, 1, inclusive="left")]):
        notes.append(f"Tied grants to {listing(odd)} are negative or exceed its programs, and count as unconditional.")
    conditional = spending[aided].mul(tied_share.mask(total.index.isin(odd), 0.0), axis=0)
    output, wages = pd.Series(sam.output[economy.places], economy.sectors), sam.wages.sum(axis=(1, 2))
    other = pd.DataFrame(economy.other_demand, sam.regions, sam.commodities)
    income = wages + programs.benefits.sum(axis=1)
    values = {
        "unconditional_grant": grants - conditional.sum(axis=1),
        "conditional_grant": conditional,
        "own_revenue": total - grants,
        "program_spending": spending,
        "output": output,
        "open_output": output,
        "other_demand": other,
        "consumption": pd.Series(economy.consumption, sam.regions),
        "autonomous_consumption": economy.consumption - propensity * income,
        "employment_income": pd.Series(wages, sam.regions),
    }
    parameters = fiscal | {
        "optimising": governments == "optimising",
        "population": population,
        "base_spending": spending,
        "base_grants": conditional.assign(**{UNCONDITIONAL: values["unconditional_grant"]}),
        "base_income": wages,
        "base_consumption": economy.consumption,
        "propensity_to_consume": propensity,
        "rounds": (rounds := economy.rounds(propensity.to_numpy())),
        "first_rounds": np.einsum("os,nsrp->norp", economy.earned_in, rounds[:2]),
    }
    shared = "pooled margins trade market_shares wage_share benefit_share imported leaked earned_in"
    parameters |= {name: getattr(economy, name) for name in shared.split()}
    sets: dict[str, list[Any]] = {
        "regions": sam.regions,
        "industries": sam.industries,
        "commodities": sam.commodities,
        "sectors": economy.sectors,
        "programs": programs.names,
        "aided": aided,
    }
    provenance = replace(sam.provenance, notes=tuple(notes))
    taken = {"expenditure_elasticity": elasticity, "propensity_to_consume": propensity}
    # A group may share a program's name, and must then pick that program out of an index too.
    groups = {
        group: list(dict.fromkeys([*members, *(name for name in programs.names if fold(name) == fold(group))]))
        for group, members in sam.groups.items()
    }
    return Benchmark(sets, values, parameters, provenance, groups, taken)


def _preferences(spending: pd.DataFrame, elasticity: pd.Series, committed_share: float) -> dict[str, Any]:
    """The Stone-Geary parameters that make the base year each government's best choice, with no matching."""
    shares = (spending * elasticity).div(spending @ elasticity, axis=0)
    supernumerary = (1 - committed_share) * spending.sum(axis=1)
    return {
        "marginal_share": shares,
        "minimum_provision": spending - shares.mul(supernumerary, axis=0),
        "supernumerary": supernumerary,
        **dict.fromkeys(("open_matching_ratio", "closed_matching_ratio", "grant_limit"), 0.0),
    }


def _population(economy: Economy, notes: list[str]) -> pd.Series:
    population = economy.sam.attribute("population")
    if (known := population.notna()).all():
        return population
    a_head, notional = economy.sam.spending_a_head(CONSUMPTION_A_HEAD)
    where = f" for {listing(population.index[~known])}" if known.any() else ""
    assumption = f"The data has no population{where}, so households are assumed to buy ${a_head:,.0f} per person."
    notes.append(notional or economy.sam.provenance.in_units(assumption))
    return population.where(known, economy.consumption / a_head)


def _average_propensity(sam: RegionalSam, notes: list[str]) -> pd.Series:
    """Consumption over all household income. As in (5.26), the marginal propensity is the average."""
    if not sam.budgets.any():
        notes.append("The data has no budgets, so states start with no grants and households with no benefits.")
    benefits = sum(sam.transfer(name) for name in ("benefits", "unemployment benefits", "state benefits"))
    found = pd.Series(ratio(sam.demand("households").sum(axis=1), sam.factor_income + benefits), sam.regions)
    if len(odd := found.index[~found.between(0, 1)]):
        notes.append(f"Households in {listing(odd)} spend more than their income; they respend all of an extra dollar.")
    return found.where(found.between(0, 1), 1.0)


def _by_label(given: Any, usual: pd.Series, what: str) -> pd.Series:
    """An option that is absent, one number for all, or numbers for some labels."""
    if isinstance(given, pd.Series):
        return given.rename(lambda name: match(name, usual.index, what)).reindex(usual.index).fillna(usual)
    return usual if given is None else pd.Series(given, usual.index)
