"""Commodities in `mmrf`: their prices, final demand, sourcing, margins and market clearing."""

from __future__ import annotations

from typing import Any

import pyomo.environ as pyo

from fedcge import Benchmark, Declarations

from ..blocks import ces
from ..blocks.les import LinearExpenditure
from ..blocks.sums import total, weighted
from .hooks import added, in_force
from .variables import INDEX, MONEY, REAL


def add_prices(m: Any, d: Declarations) -> None:
    """From basic prices, through sourcing, margins and taxes, to what users pay."""
    _sourcing(m, d)
    b = d.benchmark
    paid, basic, margins, basket = b["base_purchases"], b["base_basic"], b["base_margins"], b["base_final"]

    @d.definition(m.sales, "Basic price and margins, relative to the base price paid", INDEX, "", "price", report=False)
    def pre_tax_price(m: Any, c: str, u: str, r: str) -> Any:
        parts = [(value, m.basic_price[margin, r]) for margin, value in margins[c, u, r].items()]
        if basic[c, u, r]:
            parts.append((basic[c, u, r], (m.basic_price if u == "exports" else m.composite_price)[c, r]))
        return weighted((value / paid[c, u, r], price) for value, price in parts)

    @d.definition(m.sales, "Price paid, with margins and taxes", INDEX, "pfI", "price")
    def purchaser_price(m: Any, c: str, u: str, r: str) -> Any:
        taxes = total(in_force(m, tax, (c, u, r)) for tax in ("state_product_tax", "federal_product_tax", "gst"))
        return m.pre_tax_price[c, u, r] * (1 + taxes)

    spent = {r: sum(basket["households", r].values()) for r in m.regions}

    @m.Constraint(m.regions, doc="The CPI is the cost of the base year's basket")
    def consumer_prices(m: Any, r: str) -> Any:
        goods = basket["households", r].items()
        return m.cpi[r] == weighted((value / spent[r], m.purchaser_price[c, "households", r]) for c, value in goods)

    @m.Constraint(doc="The national CPI weights regions by their base spending")
    def national_prices(m: Any) -> Any:
        return m.national_cpi == weighted((value / sum(spent.values()), m.cpi[r]) for r, value in spent.items())


def _sourcing(m: Any, d: Declarations) -> None:
    b = d.benchmark
    trade, border, duty_paid, use = b["base_trade"], b["base_imports"], b["base_duty_paid"], b["base_demand"]
    abroad = ces.elasticities(d, "import_substitution", m.used, "Substitution of imports for domestic goods", "sigmaI")
    states = ces.elasticities(d, "state_substitution", m.bought_at_home, "Substitution among regions", "sigmaD")

    @d.definition(m.imported, "Price of imports, duty paid", INDEX, "pfs", "price")
    def import_price(m: Any, c: str, r: str) -> Any:
        return (
            border[c, r]
            / duty_paid[c, r]
            * m.exchange_rate
            * in_force(m, "world_import_price", c)
            * (1 + m.tariff[c, r])
        )

    @m.Constraint(m.bought_at_home, doc="The cost of the best mix of regions")
    def domestic_cost(m: Any, c: str, r: str) -> Any:
        origins = ((value, m.basic_price[c, s]) for s, value in trade[c, r].items())
        return m.domestic_price[c, r] == ces.price_index(origins, states[c, r])

    @m.Constraint(m.used, doc="The cost of the best mix of domestic goods and imports")
    def composite_cost(m: Any, c: str, r: str) -> Any:
        sources = [(sum(trade[c, r].values()), m.domestic_price[c, r])] if (c, r) in trade else []
        sources += [(duty_paid[c, r], m.import_price[c, r])] if (c, r) in border else []
        return m.composite_price[c, r] == ces.price_index(sources, abroad[c, r])

    def drawn(price: Any, c: str, r: str) -> Any:
        return m.demand[c, r] / use[c, r] * ces.intensity(price[c, r], m.composite_price[c, r], abroad[c, r])

    @d.definition(m.bought_at_home, "(12) Use of domestic goods", INDEX, "qfd", "quantity", report=False)
    def domestic_use(m: Any, c: str, r: str) -> Any:
        return drawn(m.domestic_price, c, r)

    @d.definition(m.routes, "(13) Sales from an origin to a region's users", REAL, "qfs", "quantity")
    def trade_flow(m: Any, c: str, s: str, r: str) -> Any:
        mix = ces.intensity(m.basic_price[c, s], m.domestic_price[c, r], states[c, r])
        return trade[c, r][s] * m.domestic_use[c, r] * mix

    @d.definition(m.imported, "(14) Imports, before duty", REAL, "qfs", "quantity")
    def imports(m: Any, c: str, r: str) -> Any:
        return border[c, r] * drawn(m.import_price, c, r)


def household_tastes(b: Benchmark) -> dict[str, LinearExpenditure]:
    final, people = b["base_final"], b["base_population"]
    return {
        r: LinearExpenditure.fitted(final["households", r], b["expenditure_elasticity"], b["frisch"][r], people[r])
        for r in people
    }


def add_final_demand(m: Any, d: Declarations) -> None:
    """What each class of user buys."""
    b = d.benchmark
    final, buyers = b["base_final"], b["base_buyers"]
    totals = {key: sum(goods.values()) for key, goods in final.items()}
    tastes = household_tastes(b)
    d.parameter("export_elasticity", m.exported, "Price elasticity of export demand, as a positive number")

    @d.definition(m.regions, "Real investment, which follows the region's capital", REAL, "", "quantity")
    def investment(m: Any, r: str) -> Any:
        extra = added(m, "extra_investment", r) + added(m, "investment_surge", r)
        return m.investment_ratio[r] * m.regional_capital[r] + extra

    @d.definition(m.exported, "Exports, on a demand curve in foreign currency", REAL, "", "quantity")
    def exports(m: Any, c: str, r: str) -> Any:
        dearness = m.purchaser_price[c, "exports", r] / (m.exchange_rate * in_force(m, "world_export_price", c))
        return final["exports", r][c] * m.export_demand[c] * dearness ** -m.export_elasticity[c, r]

    @d.definition(m.sales, "Quantity bought by a class of user", REAL, "", "quantity")
    def purchases(m: Any, c: str, u: str, r: str) -> Any:
        if u == "industries":
            return weighted((value, m.input_use[j, r]) for j, value in buyers[c, r].items())
        if u == "households":
            return tastes[r].demand(c, m.purchaser_price[c, u, r], m.discretionary_spending[r], m.population[r])
        if u == "exports":
            return m.exports[c, r]
        share = final[u, r][c] / totals[u, r]
        if u == "state government":
            return share * m.state_demand[r] * m.state_demand_shift[c, r]
        if u == "investment":
            return share * m.investment[r] + added(m, "works_purchases", (c, r))
        return share * m.federal_demand[r] * m.federal_demand_scale

    @d.definition(m.regions, "Household spending", MONEY, "", "value")
    def consumption(m: Any, r: str) -> Any:
        return in_force(m, "consumption", r, m.propensity_to_consume[r] * m.disposable_income[r])

    @m.Constraint(m.regions, doc="Households pay for subsistence first")
    def household_budget(m: Any, r: str) -> Any:
        prices = {c: m.purchaser_price[c, "households", r] for c in final["households", r]}
        return m.consumption[r] == m.population[r] * tastes[r].subsistence_cost(prices) + m.discretionary_spending[r]

    @m.Constraint(m.regions, m.commodities, doc="Households' purchases cannot be negative")
    def purchases_not_negative(m: Any, r: str, c: str) -> Any:
        luxury = tastes[r].subsistence.get(c, 0.0) < 0
        return m.purchases[c, "households", r] >= 0 if luxury else pyo.Constraint.Skip


def add_markets(m: Any, d: Declarations) -> None:
    """Each region's demand for a commodity, and the market for what each region makes."""
    b = d.benchmark
    paid, basic = b["base_purchases"], b["base_basic"]
    pooled: dict[Any, list[tuple[float, Any]]] = {key: [] for key in m.used}
    sold: dict[Any, list[tuple[float, Any]]] = {key: [(1.0, m.inventories[key])] for key in m.made}
    supplied: dict[Any, list[Any]] = {key: [] for key in m.made}
    for (c, u, r), bought in m.purchases.items():
        if basic[c, u, r]:
            (sold if u == "exports" else pooled)[c, r].append((basic[c, u, r] / paid[c, u, r], bought))
        for margin, value in b["base_margins"][c, u, r].items():
            sold[margin, r].append((value / paid[c, u, r], bought))
    for (c, origin, _), flow in m.trade_flow.items():
        sold[c, origin].append((1.0, flow))
    for (c, _, r), flow in m.supply.items():
        supplied[c, r].append(flow)

    @m.Constraint(m.used, doc="A region's users draw on one pool of each commodity")
    def pooling(m: Any, c: str, r: str) -> Any:
        return m.demand[c, r] == weighted(pooled[c, r])

    @m.Constraint(m.made, doc="Output goes to the regions, exports, margins and stocks")
    def market_clearing(m: Any, c: str, r: str) -> Any:
        return (m.shared_supply[c, r] if (c, r) in m.shared else total(supplied[c, r])) == weighted(sold[c, r])
