"""The mmrf economy: its reform, closures, instruments and elasticities, and unusual data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import fedcge
from fedcge import Scenario
from fedcge.calibration.mmrf.model import ELASTICITIES, calibrate_economy
from fedcge.data.builders.regions import illustrative
from fedcge.models.mmrf.model import add_economy, build
from fedcge.sam.regional import RegionalSam
from fedcge.scenarios.mmrf import TABLE_3, reform, short_run
from helpers import loaded


@pytest.fixture(scope="module")
def model():
    return loaded("mmrf")


@pytest.fixture(scope="module")
def result(model):
    return model.solve(reform())


def unmoved(result, *names):
    return all(result[name]["percent"].abs().max() < 1e-8 for name in names)


def test_reform_meets_table_3_in_the_long_run_closure(result):
    for industry, states in TABLE_3.items():
        for state, shocks in states.items():
            found = [result.percent(name, f"{industry}, {state}") for name in ("labour_per_output", "relative_price")]
            assert found == pytest.approx(shocks)
    assert result["capital"]["change"].sum() == pytest.approx(0, abs=1e-5) and not unmoved(result, "regional_capital")
    state, federal = (result[f"{g}_revenue"]["change"] - result[f"{g}_outlays"]["change"] for g in ("state", "federal"))
    assert state.abs().max() < 1e-5 and abs(federal.sum()) < 1e-5 and unmoved(result, "land")
    assert not unmoved(result, "income_tax_rate") and not unmoved(result, "payroll_tax_rate")
    assert np.average(result["cpi"]["value"], weights=result["consumption"]["base"]) == pytest.approx(1, abs=1e-12)


def test_short_run(model):
    result = model.solve(short_run(reform()))
    assert unmoved(result, "capital", "real_wage", "income_tax_rate", "payroll_tax_rate", "investment")
    assert result["industry_rental"]["percent"].std() > 0.1 and abs(result.change("federal_surplus")) > 1


def test_ipopt_alone_finds_the_same_equilibrium(model, result):
    plain = model.solve(reform(), solver="plain")
    np.testing.assert_allclose(plain.to_frame()["value"], result.to_frame()["value"], rtol=1e-7, atol=1e-6)


def test_wage_curve_is_exact_on_both_sides_of_its_kink(result):
    wage, jobs = (1 + result[name]["percent"] / 100 for name in ("real_wage", "employment"))
    assert (jobs > 1.0005).any() and (jobs < 0.9995).any()
    np.testing.assert_allclose(wage, jobs ** np.where(jobs > 1, 2, 0.5), rtol=1e-10)


def test_margins_carry_a_cheaper_railway_into_export_prices(model):
    result = model.solve(Scenario().percent("input_requirement", -20, "rail, WA"), solver="fast")
    sam = illustrative()
    r, c = sam.regions.index("WA"), sam.commodities.index("Mining")
    prices = [result.value("basic_price", (name, "WA")) for name in ("Mining", *sam.margin_commodities)]
    parts = np.array([sam.basic[r, -1, c], *sam.margins[r, -1, c]])
    paid = result.value("purchaser_price", "Mining, exports, WA")
    assert paid == pytest.approx(parts @ prices / parts.sum()) and paid < prices[0]
    assert result.value("exports", "Mining, WA") == pytest.approx(
        parts.sum() * (paid / result.value("exchange_rate")) ** -5
    )


@pytest.mark.parametrize(
    ("variable", "kind", "value", "at", "moves", "where", "sign"),
    [
        ("population", "percent", 3, "TAS", "labour_supply", "Sales, TAS", 1),
        ("state_demand", "percent", 5, "SA", "payroll_tax_rate", "SA", 1),
        ("state_demand_shift", "percent", 10, "health, SA", "output", "health, SA", 1),
        ("general_grants", "change", 500, "NT", "payroll_tax_rate", "NT", -1),
        ("tied_grants", "percent", 10, None, "income_tax_rate", None, 1),
        ("state_charge", "change", 200, "VIC", "state_tax_revenue", "charges, VIC", 1),
        ("state_benefit", "change", 200, "VIC", "gini", "VIC", -1),
        ("state_rent_tax", "set", 0.2, "mining, WA", "payroll_tax_rate", "WA", -1),
        ("state_production_tax", "set", 0.03, "mining, WA", "output", "mining, WA", -1),
        ("world_export_price", "percent", 10, "mining", "land_rent", "mining, WA", 1),
        ("world_import_price", "percent", 10, "Manufacturing", "imports", "Manufacturing, NSW", -1),
        ("tariff", "change", 0.05, "Manufacturing, *", "imports", "Manufacturing, NSW", -1),
        ("gst", "change", 0.02, "*, households, *", "income_tax_rate", None, -1),
    ],
)
def test_instruments(model, variable, kind, value, at, moves, where, sign):
    """The solve itself checks Walras' law and GDP. Here the records must also add up to the regions."""
    result = model.solve(Scenario().shock(variable, kind, value, at), solver="fast")
    assert sign * result.percent(moves, where) > 0.01
    macro = result["disposable_income"]["value"] / result["population"]["value"]
    base = result["disposable_income"]["base"] / result["population"]["base"]
    households = loaded("mmrf", each_household=True).solve(result.scenario, solver="fast")
    nominal = households["household_income"]["value"] * households["household_price_index"]["value"]
    weighted = pd.DataFrame({"after": nominal, "before": households["household_income"]["base"]})
    sums = weighted.mul(model.benchmark["household_records"]["weight"], axis=0).groupby("region", sort=False).sum()
    np.testing.assert_allclose(sums["after"] / sums["before"], macro / base, rtol=1e-10)


def test_hiring_more_than_is_supplied_fails(model):
    with pytest.raises(fedcge.FedcgeError, match="cannot hire more labour"):
        model.solve(Scenario().percent("wage_shift", -30, "*, TAS"), solver="fast")


#: The bundled data has one maker for each commodity.
IN_USE = [name for name in ELASTICITIES if name != "maker_substitution"]


@pytest.mark.parametrize("name", IN_USE)
def test_an_elasticity_varies_by_region_with_no_rebuild(model, result, name):
    old = model.benchmark[name]
    varied = model.recalibrate(**{name: old * np.where(old.index.get_level_values("region") == "WA", 1.5, 1)})
    assert varied.system is model.system
    assert (
        abs(varied.solve(reform(), solver="fast").value("unemployment", "WA") - result.value("unemployment", "WA"))
        > 0.01
    )


@pytest.mark.parametrize("limit", [0.0, 1.0])
def test_limiting_elasticities(model, limit):
    names = [name for name in IN_USE if name.endswith("substitution")]
    shock = Scenario().percent("labour_requirement", -10, "rail, *").percent("world_import_price", 3)
    at, near = (
        model.solve(shock.with_options(**dict.fromkeys(names, e)), solver="fast") for e in (limit, limit + 1e-4)
    )
    np.testing.assert_allclose(at["output"]["percent"], near["output"]["percent"], atol=5e-3)
    if limit:  # Cobb-Douglas keeps cost shares
        labour, capital = (at[f]["value"] / at[f]["base"] * at[f"{f}_cost"]["value"] for f in ("labour", "capital"))
        np.testing.assert_allclose(labour, capital[labour.index], rtol=1e-10)


def test_elasticities_by_label(model):
    changed = model.recalibrate(factor_substitution={"mining": 0.2, ("rail", "WA"): 0.9}).benchmark[
        "factor_substitution"
    ]
    assert (changed["Mining", "NT"], changed["Rail", "WA"], changed["Rail", "NSW"]) == (0.2, 0.9, 0.5)
    with pytest.raises(fedcge.InputError, match="no element 'Minning'.*Mining"):
        model.recalibrate(factor_substitution={"Minning": 0.2})


def island():
    """A farm with two products, a mill with no labour, an empty industry, and a good that is only imported."""
    sam = RegionalSam.empty(["Île"], ["farm", "mill", "none"], ["wool", "meat", "cloth", "oil"], ["hands", "idle"], [])
    sam.make[0, 0, :2], sam.make[0, 1, 2] = [60, 40], 50
    sam.intermediate[0, 0, 1], sam.intermediate[0, 3, 0] = 30, 10
    sam.wages[0, 0, 0], sam.cost("capital")[0], sam.cost("land")[0, 0] = 60, [20, 19, 0], 10
    sam.cost("state payroll tax")[0, 1] = 1
    sam.demand("households")[0], sam.demand("exports")[0, 0] = [0, 40, 50, 15], 30
    sam.trade[:, 0, 0], sam.imports[0, 3, 0] = [30, 40, 50, 0], 25
    return sam


def test_a_bare_economy_is_completed_by_stated_assumptions():
    sam = island()
    benchmark = calibrate_economy(sam)
    model = fedcge.Model(build(benchmark), benchmark)
    assert [check.name for check in model.check() if not check.passed] == []
    result = model.solve(Scenario().percent("world_export_price", 2, "wool"))
    (wool, meat, _), prices = 1 + result["supply"]["percent"] / 100, result["basic_price"]["value"]
    assert wool / meat == pytest.approx((prices.iloc[0] / prices.iloc[1]) ** 0.5) and abs(wool / meat - 1) > 1e-3
    notes = " ".join(result.provenance.notes)
    assert all(
        word in notes for word in ("population", "unemployment_rate", "income tax of 18%", "no base", "synthetic")
    )
    assert not sam.budgets.any() and len(result.exhibits) >= 6


def test_data_that_the_model_cannot_use_is_refused():
    sam = replace(island(), attributes={"unemployment_rate": pd.Series({"Île": 0.0})})
    sam.imports[0, 1, 1] = 2
    with pytest.raises(
        fedcge.InputError, match="(?s)'regions'.*unemployment_rate above 0.*'imports'.*meat has tariffs"
    ):
        calibrate_economy(sam)


def test_another_model_can_build_on_the_economy(model):
    m = pyo.ConcreteModel("pooled")
    add_economy(m, fedcge.Declarations(m, model.benchmark, constant_returns=True))
    shares = model["general_grants"] / model["gst_revenue"].sum()
    m.general_grants.unfix()
    m.pool = pyo.Constraint(m.regions, rule=lambda m, r: m.general_grants[r] == shares[r] * sum(m.gst_revenue.values()))
    result = fedcge.Model(m, model.benchmark).solve(reform(), solver="fast")
    assert result["general_grants"]["change"].sum() == pytest.approx(result["gst_revenue"]["change"].sum())
    assert result.change("general_grants", "NSW") > 1
