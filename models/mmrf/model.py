"""A multi-region economy with households (Verikios and Zhang 2012).

Who gains from a reform to one industry, by state and income decile?

Numbers in brackets are the paper's equations, which it gives in percentage changes; these are their
levels forms. Prices are 1 in the base year, so quantities are in $m at base prices.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from fedcge import Benchmark, Declarations
from fedcge.sam.regional import NOTIONAL_POPULATION

from .accounts import add_governments, add_incomes, add_national_accounts
from .brief import add_brief
from .closures import add_closures
from .dynamics import add_dynamics, add_yearly_variables
from .exhibits import exhibits
from .households import add_distribution
from .labour import add_labour_market
from .markets import add_final_demand, add_markets, add_prices
from .path_exhibits import path_exhibits
from .production import add_production
from .variables import add_variables

Part = Callable[[Any, Declarations], None]
#: Each takes (m, d), and uses what those before it declare.
PARTS = (
    add_variables,
    add_prices,
    add_production,
    add_labour_market,
    add_incomes,
    add_final_demand,
    add_markets,
    add_governments,
    add_national_accounts,
    add_distribution,
)


def add_economy(m: Any, d: Declarations, early: Sequence[Part] = (), parts: Sequence[Part] = PARTS) -> None:
    """Adds the whole economy to a model, with its numeraire and in the long-run closure.

    `early` parts come after the sets and variables and before any equation, as `interstate_income` must.
    `parts` may put others between the usual ones, or in their place; `hooks` says what they can alter.
    """
    for part in (parts[0], *early, *parts[1:]):
        part(m, d)
    if not len(m.imported) and not len(m.exported):  # closed, so the federal surplus makes saving equal investment
        m.exchange_rate.fix()
        m.federal_surplus.unfix()
    d.cautions(lambda _, b: [note for note in b.provenance.notes if note == NOTIONAL_POPULATION])
    d.numeraire("national_cpi", "The national consumer price index")


def build(b: Benchmark) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("mmrf")
    d = Declarations(m, b, "A multi-region economy with households", constant_returns=True)
    add_economy(m, d, early=[add_yearly_variables])
    add_closures(m, d)
    add_dynamics(m, d)
    budgets = "Income tax adjusts to keep the federal surplus fixed, and payroll taxes the states'."
    if b["one_government"]:  # so the assumed division between the two levels changes no other result
        m.payroll_tax_rate.fix()
        m.federal_support.unfix()
        budgets = "Income tax adjusts to keep the surpluses of both levels of government fixed."
    d.closure(
        "The standard closure is long run. National capital is fixed and mobile; land, population and real government "
        f"demand are fixed. {budgets} "
        "Households save a fixed share, investment follows capital, and the trade balance adjusts."
    )
    d.headline("national_real_household_income", "percent", "Real household income", 2)
    d.headline("real_gdp", "percent", "Real GDP", 2)
    if b["households_differ"]:
        d.headline("national_gini", "percent", "Gini coefficient", 2)
    d.headline("real_household_income", "percent", "Real household income by region", 2)
    if b["households_differ"]:
        d.headline("national_decile_income", "percent", "Real household income by decile", 2)
    d.headline("national_jobs", "change", "Jobs", 0)
    d.headline("real_gross_product", "change", "Real gross product by region", 0)
    add_brief(m, d)
    d.exhibits(exhibits)
    d.yearly_exhibits(path_exhibits)
    return m
