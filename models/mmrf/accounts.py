"""Who gets what in `mmrf`: household incomes, government budgets and the national accounts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from fedcge import Benchmark, Declarations, Values

from ..blocks.budgets import add_budget
from ..blocks.sums import total, weighted
from .hooks import added, in_force
from .variables import MONEY, REAL

#: The rates of each tax on industries and purchases, state then federal, and the base that they apply to.
_LEVIES = {
    "payroll": ("state_payroll_tax", "federal_payroll_tax", "wage_bill"),
    "property": ("state_property_tax", "federal_property_tax", "property_income"),
    "rent": ("state_rent_tax", "", "rent_bill"),
    "production": ("state_production_tax", "federal_production_tax", "output_value"),
    "products": ("state_product_tax", "federal_product_tax", "pre_tax_value"),
}
#: Those that a model built on this one may add.
_FURTHER = {
    "land": ("industry_land_tax", "", "rent_bill"),
    "conveyance": ("industry_conveyance_duty", "industry_company_tax", "property_income"),
}
STATE_TAXES = (*_LEVIES, "charges")
_FINAL_USERS = ("households", "investment", "state government", "federal government", "exports")


def _within(component: Any, r: str) -> Iterator[tuple[Any, Any]]:
    """The elements in one region, which is always the last dimension."""
    return ((key, component[key]) for key in component.index_set() if key[-1] == r)


def _sum(component: Any, r: str) -> Any:
    return total(item for _, item in _within(component, r))


def _levy(m: Any, rate: str, base: str, r: str) -> Any:
    return total(in_force(m, rate, key) * amount for key, amount in _within(m.component(base), r))


def _levies(m: Any) -> dict[str, tuple[str, str, str]]:
    return _LEVIES | {tax: parts for tax, parts in _FURTHER.items() if m.component(parts[0]) is not None}


def _from_elsewhere(m: Any, r: str) -> Any:
    """Net property income from other regions and from abroad."""
    return added(m, "interstate_income", r) - added(m, "foreign_income", r)


def add_incomes(m: Any, d: Declarations) -> None:
    """The incomes of each region's households, which are the totals of their records."""
    b = d.benchmark
    other, people, taxed = b["base_other_costs"], b["base_population"], b["tax_relativity"]
    benefits, dole = b["base_benefits"], b["benefit_per_unemployed"]

    @d.definition(m.labour_users, "The industry's wages", MONEY, "", "value", report=False)
    def wage_bill(m: Any, j: str, r: str) -> Any:
        return m.industry_wage[j, r] * m.labour[j, r]

    @d.definition(m.land_users, "The industry's rents on land", MONEY, "", "value", report=False)
    def rent_bill(m: Any, j: str, r: str) -> Any:
        return m.land_rent[j, r] * m.land_supply[j, r]

    @d.definition(m.producers, "The industry's rentals on capital and land", MONEY, "", "value", report=False)
    def property_income(m: Any, j: str, r: str) -> Any:
        rentals = m.industry_rental[j, r] * m.capital[j, r] if (j, r) in m.capital else 0.0
        return rentals + (m.rent_bill[j, r] if (j, r) in m.land_users else 0.0)

    @d.definition(m.incomes, "(22) Household income from one source", MONEY, "i_g + q_g", "value")
    def income(m: Any, g: str, r: str) -> Any:
        indexed = m.national_cpi * m.benefit_rate
        if g == "non-labour":
            other_costs = m.cpi[r] * weighted((other[key], use) for key, use in _within(m.input_use, r))
            earned = _sum(m.property_income, r) - _levy(m, "state_rent_tax", "rent_bill", r) + other_costs
            return earned + _from_elsewhere(m, r)
        if g == "benefits":
            return (benefits[r] / people[r] * indexed + m.state_benefit[r]) * m.population[r]
        if g == "unemployment benefits":
            return dole[r] * indexed * m.unemployment[r]
        return m.wage[g, r] * m.employment[g, r] if (g, r) in m.jobs else 0.0

    @d.definition(m.regions, "Income tax, at each household's own rate", MONEY, "", "value")
    def income_tax(m: Any, r: str) -> Any:
        assessed = weighted((taxed[key], amount) for key, amount in _within(m.income, r))
        return m.income_tax_rate * assessed + added(m, "tax_on_extra_work", r)

    @d.definition(m.regions, "Household income after income tax, state charges and lump sums", MONEY, "di", "value")
    def disposable_income(m: Any, r: str) -> Any:
        a_head = m.state_lump_sum[r] + m.federal_lump_sum - in_force(m, "state_charge", r)
        return _sum(m.income, r) - m.income_tax[r] + a_head * m.population[r]


def add_governments(m: Any, d: Declarations) -> None:
    """A budget for each state, and one for the federal government."""
    R, final = m.regions, d.benchmark["base_final"]
    levies = _levies(m)
    d.set("state_taxes", "tax", members=dict.fromkeys([*STATE_TAXES, *levies]))
    d.set("final_users", "user", members=_FINAL_USERS)

    @d.definition(m.producers, "The industry's sales at basic prices", MONEY, "", "value", report=False)
    def output_value(m: Any, j: str, r: str) -> Any:
        return m.output_price[j, r] * m.output[j, r]

    @d.definition(m.sales, "Purchases before tax", MONEY, "", "value", report=False)
    def pre_tax_value(m: Any, c: str, u: str, r: str) -> Any:
        return m.pre_tax_price[c, u, r] * m.purchases[c, u, r]

    @d.definition(m.imported, "Imports at the border", MONEY, "", "value", report=False)
    def import_value(m: Any, c: str, r: str) -> Any:
        return m.exchange_rate * in_force(m, "world_import_price", c) * m.imports[c, r]

    @d.definition((m.final_users, R), "Final spending at purchasers' prices", MONEY, "", "value")
    def spending(m: Any, u: str, r: str) -> Any:
        return total(m.purchaser_price[c, u, r] * m.purchases[c, u, r] for c in final[u, r])

    @d.definition((m.state_taxes, R), "The base of a state tax; for charges, disposable income", MONEY, "", "value")
    def state_tax_base(m: Any, tax: str, r: str) -> Any:
        return m.disposable_income[r] if tax == "charges" else _sum(m.component(levies[tax][2]), r)

    @d.definition((m.state_taxes, R), "Revenue from a state tax", MONEY, "", "value")
    def state_tax_revenue(m: Any, tax: str, r: str) -> Any:
        if tax == "charges":
            return in_force(m, "state_charge", r) * m.population[r]
        rate, _, base = levies[tax]
        return _levy(m, rate, base, r)

    @d.definition(R, "The state's revenue from its own taxes and charges", MONEY, "", "value")
    def state_own_revenue(m: Any, r: str) -> Any:
        return _sum(m.state_tax_revenue, r)

    @d.definition(R, "GST raised in the region", MONEY, "", "value")
    def gst_revenue(m: Any, r: str) -> Any:
        return _levy(m, "gst", "pre_tax_value", r)

    @d.definition(R, "All federal taxes except those on households' income", MONEY, "", "value")
    def federal_indirect_tax(m: Any, r: str) -> Any:
        raised = [_levy(m, rate, base, r) for _, rate, base in levies.values() if rate]
        return total([*raised, m.gst_revenue[r], _levy(m, "tariff", "import_value", r)])

    def state_benefits(r: str) -> Any:
        return m.state_benefit[r] * m.population[r]

    def grants(r: str) -> list[Any]:
        return [m.general_grants[r], m.tied_grants[r], m.federal_support[r]]

    def state_revenue(r: str) -> list[Any]:
        return [m.state_own_revenue[r], *grants(r)]

    def state_outlays(r: str) -> list[Any]:
        returned = m.state_lump_sum[r] * m.population[r]
        return [m.spending["state government", r], state_benefits(r), returned, added(m, "public_works", r)]

    def federal_revenue(r: str) -> list[Any]:
        return [m.income_tax[r], m.federal_indirect_tax[r]]

    def federal_outlays(r: str) -> list[Any]:
        benefits = m.income["benefits", r] - state_benefits(r) + m.income["unemployment benefits", r]
        return [m.spending["federal government", r], benefits, m.federal_lump_sum * m.population[r], *grants(r)]

    add_budget(d, "state", R, "the state government", state_revenue, state_outlays, m.state_surplus)
    who = "the federal government in the region"
    add_budget(d, "federal", R, who, federal_revenue, federal_outlays, m.federal_balance)

    @m.Constraint(doc="The federal surplus is the sum of its balances with the regions")
    def federal_total(m: Any) -> Any:
        return m.federal_surplus == total(m.federal_balance.values())

    @d.definition(None, "What all governments pay to households as lump sums", MONEY, "", "value")
    def lump_sum_returned(m: Any) -> Any:
        return total((m.state_lump_sum[r] + m.federal_lump_sum) * m.population[r] for r in R)


def add_national_accounts(m: Any, d: Declarations) -> None:
    """Gross product from both sides, and the identities that every solution must meet."""
    R, final = m.regions, d.benchmark["base_final"]
    # Each region's sales to other regions (+1) and its purchases from them (-1).
    crossing: dict[str, list[tuple[float, Any]]] = {r: [] for r in R}
    for c, origin, r in m.routes:
        if origin != r:
            crossing[origin].append((1.0, (c, origin, r)))
            crossing[r].append((-1.0, (c, origin, r)))

    @d.definition(R, "Additions to stocks", MONEY, "", "value", report=False)
    def inventory_value(m: Any, r: str) -> Any:
        return _levy(m, "basic_price", "inventories", r)

    @d.definition(R, "Net sales to other regions", MONEY, "", "value")
    def interstate_balance(m: Any, r: str) -> Any:
        return weighted((sign, m.basic_price[route[:2]] * m.trade_flow[route]) for sign, route in crossing[r])

    @d.definition(R, "Gross product, from spending", MONEY, "", "value")
    def gross_product(m: Any, r: str) -> Any:
        return _sum(m.spending, r) + m.inventory_value[r] + m.interstate_balance[r] - _sum(m.import_value, r)

    @d.definition(R, "Gross product at base prices", REAL, "", "quantity")
    def real_gross_product(m: Any, r: str) -> Any:
        bought = total(m.purchases[c, u, r] for u in _FINAL_USERS for c in final[u, r])
        interstate = weighted((sign, m.trade_flow[route]) for sign, route in crossing[r])
        return bought + _sum(m.inventories, r) + interstate - _sum(m.imports, r)

    @d.definition(None, "Gross domestic product", MONEY, "", "value")
    def gdp(m: Any) -> Any:
        return total(m.gross_product.values())

    @d.definition(None, "Gross domestic product at base prices", REAL, "", "quantity")
    def real_gdp(m: Any) -> Any:
        return total(m.real_gross_product.values())

    @d.definition(None, "Exports less imports", MONEY, "", "value")
    def trade_balance(m: Any) -> Any:
        return total(m.spending["exports", r] for r in R) - total(m.import_value.values())

    @d.outcome(list(dict.fromkeys(j for j, _ in m.producers)), ["industry"], "Output in all regions", REAL)
    def national_industry_output(values: Values, b: Benchmark) -> Any:
        return values["output"].groupby(level="industry").sum()

    @d.identity(R, "GDP from incomes equals GDP from spending, in each region")
    def gdp_both_sides(m: Any, r: str) -> Any:
        earned = total(item for (g, _), item in _within(m.income, r) if g not in ("benefits", "unemployment benefits"))
        taxes = total(m.state_tax_revenue[tax, r] for tax in _levies(m)) + m.federal_indirect_tax[r]
        return earned + taxes == m.gross_product[r] + _from_elsewhere(m, r)

    @d.identity(None, "Walras' law: saving pays for investment and the trade balance")
    def walras(m: Any) -> Any:
        saved = total(m.disposable_income[r] - m.spending["households", r] + m.state_surplus[r] for r in R)
        invested = total(m.spending["investment", r] + m.inventory_value[r] for r in R)
        # Foreigners save their income here, and public works are already within the states' outlays.
        others = total(added(m, name, r) for name in ("foreign_income", "public_works") for r in R)
        return saved + m.federal_surplus + others == invested + m.trade_balance
