"""The labour market in `mmrf`: supply from the household records, the kinked wage curve, and unemployment.

Household h supplies in proportion to (net wage / P_h) ^ beta, where P_h is its own price index. The
sum over households is expanded about their mean index, so that it needs only the mean and variance
of P_h, whatever the number of records. `labour_supply_error` gives the gap from the exact sum.
"""

from __future__ import annotations

from typing import Any

import pyomo.environ as pyo

from fedcge import Benchmark, Declarations, Values

from ..blocks.sums import total, weighted
from .hooks import in_force
from .variables import INDEX, RATE

WORK = "$m, base wages"
#: Assumed, and used only to count jobs: the share of the base year's population that has one.
EMPLOYED_SHARE = 0.5


def add_labour_market(m: Any, d: Declarations) -> None:
    add_labour_supply(m, d)
    _wage_curve(m, d)


def add_labour_supply(m: Any, d: Declarations) -> None:
    """All of the labour market but the equation that sets wages."""
    for part in (_household_prices, _supply, _jobs):
        part(m, d)


def _household_prices(m: Any, d: Declarations) -> None:
    b = d.benchmark
    contents, baskets = b["category_contents"], b["worker_baskets"]
    directions, covariances = b["contrast_weights"], b["contrast_covariances"]

    @d.definition(m.baskets, "Price of a category of household spending", INDEX, "p_n", "price")
    def category_price(m: Any, n: str, r: str) -> Any:
        return weighted((share, m.purchaser_price[c, "households", r]) for c, share in contents[n, r].items())

    @d.definition(m.jobs, "(20) Mean price index of the households in an occupation", INDEX, "p^c", "price")
    def worker_cpi(m: Any, o: str, r: str) -> Any:
        return weighted((share, m.category_price[n, r]) for n, share in baskets[o, r].items())

    @d.definition(
        m.contrasts, "Price index for one way in which households' baskets differ", INDEX, "", "price", report=False
    )
    def price_contrast(m: Any, k: int, r: str) -> Any:
        return weighted((weight, m.category_price[n, r]) for n, weight in directions[k, r].items())

    @d.definition(m.jobs, "Variance of those households' indices, divided by the mean squared", report=False)
    def worker_cpi_spread(m: Any, o: str, r: str) -> Any:
        rows = list(enumerate(covariances[o, r]))
        z = [m.price_contrast[k, r] for k, _ in rows]
        return total(z[k] * weighted(zip(row, z, strict=True)) for k, row in rows) / m.worker_cpi[o, r] ** 2


def _supply(m: Any, d: Declarations) -> None:
    b = d.benchmark
    offered, people, taxed, rate = (
        b["base_labour_supply"],
        b["base_population"],
        b["tax_relativity"],
        b["base_tax_rate"],
    )
    beta = d.parameter("labour_supply_elasticity", m.regions, "Elasticity of labour supply to the real wage", "beta")
    occupations = b["regional_occupations"]

    @d.definition(m.jobs, "Wage after income tax", INDEX, "w", "price")
    def net_wage(m: Any, o: str, r: str) -> Any:
        own = in_force(m, "marginal_tax_relativity", (o, r), taxed[o, r])
        return m.wage[o, r] * (1 - own * m.income_tax_rate) / (1 - own * rate)

    @d.definition(m.jobs, "(6, 7) Labour supply, summed over households", WORK, "l^c", "quantity")
    def labour_supply(m: Any, o: str, r: str) -> Any:
        at_mean = (m.net_wage[o, r] / m.worker_cpi[o, r]) ** beta[r]
        spread = 1 + beta[r] * (beta[r] + 1) / 2 * m.worker_cpi_spread[o, r]
        return offered[o, r] / people[r] * in_force(m, "workforce", r, m.population[r]) * at_mean * spread

    @d.definition(m.regions, "Employment in all occupations", WORK, "", "quantity")
    def regional_employment(m: Any, r: str) -> Any:
        return total(m.employment[o, r] for o in occupations[r])

    @d.definition(m.regions, "Labour supplied and not hired", WORK, "unem", "quantity")
    def unemployment(m: Any, r: str) -> Any:
        return total(m.labour_supply[o, r] for o in occupations[r]) - m.regional_employment[r]

    @d.definition(m.regions, "Unemployment as a share of labour supply", RATE, "", "ratio")
    def unemployment_rate(m: Any, r: str) -> Any:
        return m.unemployment[r] / (m.unemployment[r] + m.regional_employment[r])

    @d.definition(m.jobs, "An occupation's unemployment, as a share of its supply", RATE, "", "ratio")
    def occupation_unemployment_rate(m: Any, o: str, r: str) -> Any:
        return 1 - m.employment[o, r] / m.labour_supply[o, r]

    @m.Constraint(m.regions, doc="A region cannot hire more labour than is supplied")
    def labour_limit(m: Any, r: str) -> Any:
        return m.unemployment[r] >= 0


def _jobs(m: Any, d: Declarations) -> None:
    doc = f"Jobs at base-year hours, if {EMPLOYED_SHARE:.0%} of the population had one then"

    @d.outcome(list(m.regions), ["region"], doc, "persons")
    def jobs(values: Values, b: Benchmark) -> Any:
        base = [sum(b["base_employment"][o, r] for o in b["regional_occupations"][r]) for r in b["base_population"]]
        heads = values.array("population") / values.array("workforce") if "workforce" in values else 1.0
        return (
            1e6 * EMPLOYED_SHARE * heads * values.array("regional_employment") / base * [*b["base_population"].values()]
        )

    @d.outcome(None, [], "Jobs at base-year hours, in all regions", "persons")
    def national_jobs(values: Values, b: Benchmark) -> Any:
        return values.array("jobs").sum()


def _wage_curve(m: Any, d: Declarations) -> None:
    hired, people = d.benchmark["base_employment"], d.benchmark["base_population"]
    gamma = d.parameter("wage_curve_elasticity", m.wage_moves, "Elasticity of the real wage to employment", "gamma")

    @d.definition(m.jobs, "(9) Real wage before income tax", INDEX, "rw*", "ratio")
    def real_wage(m: Any, o: str, r: str) -> Any:
        return m.wage[o, r] / m.cpi[r]

    @m.Constraint(m.jobs, doc="(8) The wage curve, which has a kink at base employment per person")
    def wage_curve(m: Any, o: str, r: str) -> Any:
        growth = pyo.log(people[r] / hired[o, r] * m.employment[o, r] / m.population[r])
        rise, fall = (growth + abs(growth)) / 2, (growth - abs(growth)) / 2
        return (
            pyo.log(m.real_wage[o, r] / in_force(m, "wage_shift", (o, r)))
            == gamma["rising", r] * rise + gamma["falling", r] * fall
        )
