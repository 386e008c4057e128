"""What federation's long run must show on the real database."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge import Scenario
from fedcge.sam import read_regional
from fedcge.sam.regional import COSTS
from fedcge.sam.regional_file import regional_workbook
from fedcge.scenarios.federation import TAXES, raised, reforms, scenarios, under
from helpers import ROOT, australia, loaded, shared

MANUAL = (ROOT / "docs/validation/federation.md").read_text(encoding="utf-8")
STATES = ["NSW", "VIC", "QLD", "SA", "WA", "TAS", "NT", "ACT"]


@pytest.fixture(scope="module")
def model():
    return loaded("federation", australia())


def solve(model, scenario):
    return model.solve(scenario, solver="fast")


def row(label, *cells):
    return "| " + " | ".join([label, *cells]) + " |"


def test_each_tax_has_the_abs_revenue(model):
    table = pd.read_csv(shared("abs-government-finance/taxation_revenue.csv")).query("financial_year == '2016-17'")
    raised_by = table.set_index(["item", "jurisdiction"])["value"].sort_index()
    items = {"payroll": "Taxes on employers payroll and labour force", "land": "Land taxes"}
    for tax, item in (items | {"conveyance": "Stamp duties on conveyances"}).items():
        np.testing.assert_allclose(model["state_tax_revenue"][tax], raised_by[item][STATES], atol=1e-6)
    assert model["company_tax_revenue"].sum() == pytest.approx(raised_by["Company income tax"].item())
    assessed = pd.read_excel(australia(), "federation taxes", index_col=0, engine="openpyxl")
    for tax in ("land", "conveyance"):
        np.testing.assert_allclose(model["assessed_revenue"][tax], assessed[f"{tax}_assessed"])
    assert [check.name for check in model.check() if not check.passed] == []


def test_a_transfer_and_its_reverse_cancel(model):
    people, worst = model["population"], 0.0
    for pair in combinations(STATES, 2):
        a_head = pd.Series([10, -10], pair) / people[list(pair)]
        there, back = (solve(model, Scenario().change("untied_grant", way * a_head)) for way in (1, -1))
        worst = max(worst, abs(10 * (there.change("welfare") + back.change("welfare"))))
    assert worst < 0.5 and f"at most {worst:.2f} cents" in MANUAL


@pytest.fixture(scope="module")
def untaxed(tmp_path_factory):
    """The same economy, with charges of an equal amount a head as its only revenue."""
    sam = read_regional(australia())
    on_inputs = sam.intermediate * (sam.taxes[:, 0].sum(axis=2) / np.maximum(sam.purchases[:, 0], 1e-30))[..., None]
    sam.intermediate[:] -= on_inputs
    sam.final[:, :, :-1] -= sam.taxes[:, 1:].sum(axis=3).transpose(0, 2, 1)
    sam.cost("capital")[:] += on_inputs.sum(axis=1) + sam.costs[:, COSTS.index("other costs") :].sum(axis=1)
    sam.imports[..., 0] += sam.imports[..., 1]
    sam.taxes[:] = sam.imports[..., 1] = sam.costs[:, COSTS.index("other costs") :] = 0
    people = sam.attribute("population").to_numpy()
    for name in ("income tax", "unemployment benefits"):  # at 0 they would be assumed
        sam.transfer(name)[:] = 1e-6 * people
    path = tmp_path_factory.mktemp("untaxed") / "untaxed.xlsx"
    path.write_bytes(regional_workbook(replace(sam, provenance=replace(sam.provenance, label="illustrative"))))
    return fedcge.load("federation", path, grant_rules=False, foreign_ownership=0, mining_foreign_ownership=0)


def transfers(model):
    """$10m from NSW to each other state."""
    untaxing = Scenario().with_closure("lump sum", at="federal")
    return {s: solve(model, untaxing.change("general_grants", {s: 10, "NSW": -10})) for s in STATES[1:]}


@pytest.mark.parametrize("migration", [False, True])
def test_without_taxes_a_transfer_is_worth_the_boadway_flatters_term(untaxed, migration):
    """The one distortion left is the nation's power over its export prices, which a high elasticity removes."""
    b, people = untaxed.benchmark, untaxed["population"]
    crowding = (b["congestion"] - 1) * pd.Series(b["travel_share"]) * untaxed["equivalent_income"]
    contribution = untaxed["state_charge"] - untaxed["state_benefit"] - untaxed["state_demand"] / people - crowding
    model, who = untaxed.recalibrate(migration=migration), "People move" if migration else "Nobody moves"
    taking, usual = transfers(model.recalibrate(export_elasticity=1000)), transfers(model)
    expected = [10 * result["population"]["change"] @ contribution for result in taking.values()]
    found = [10 * result.change("welfare") for result in taking.values()]
    assert found == pytest.approx(expected, abs=0.05) and (max(map(abs, expected)) > 5) == migration
    assert row(f"{who}, world prices given", *map("{:z.1f}".format, found)) in MANUAL
    assert row(who, *(f"{10 * result.change('welfare'):z.1f}" for result in usual.values())) in MANUAL


def test_excess_burdens(model):
    rise, cut = ({tax: solve(model, raised(tax, way)).value("excess_burden") for tax in TAXES} for way in (1, -1))
    for tax in TAXES:
        assert abs(rise[tax] - cut[tax]) < 2 and row(tax, f"{rise[tax]:.0f}", f"{cut[tax]:.0f}") in MANUAL
    assert all(5 < rise[tax] < 45 for tax in ("Income tax", "Payroll tax", "GST"))
    assert solve(model, raised("Royalties").with_options(mining_foreign_ownership=0)).value("excess_burden") > 0
    ranked = sorted(set(rise) - {"Royalties"}, key=rise.get)
    assert ranked[0] == "Land tax" and ranked[-2:] == ["Company tax", "Conveyance duty"]


def test_the_gst_rate_and_a_deficit(model):
    higher = solve(model, Scenario().set("gst_rate", 0.15))["gst_revenue"].sum()
    assert 1.3 < (times := higher["value"] / higher["base"]) < 1.55 and f"{times:.2f} times" in MANUAL
    gain = solve(model, Scenario().change("federal_surplus", -1000)).change("welfare")
    assert 0 < gain < 200 and f"gains ${gain:.0f}m" in MANUAL


def test_equal_per_capita(model):
    result = solve(model, under("equal per capita"))
    assert 0 < result.change("payroll_tax_rate", "NT") < 0.05
    for label, figures, form in (
        ("Grant, $ per person", result["grant_per_capita"]["change"], "{:,.0f}"),
        ("Payroll tax, points", 100 * result["payroll_tax_rate"]["change"], "{:.1f}"),
        ("Population, %", result["population"]["percent"], "{:.1f}"),
        ("Welfare, $ per person", result["welfare_per_capita"]["change"], "{:,.0f}"),
    ):
        assert row(label, *map(form.format, figures)) in MANUAL
    others = [solve(model, under("equal per capita").with_options(flypaper=share)) for share in (0, 0.5)]
    assert (
        row("National welfare, $m", *(f"{one.change('welfare'):+,.0f}" for one in (others[0], result, others[1])))
        in MANUAL
    )
    assert all(
        (np.sign(one["welfare_per_capita"]["change"] * result["welfare_per_capita"]["change"]) > 0).all()
        for one in others
    )


def test_a_swap_of_taxes_wins_no_grant_unless_a_base_moves(model):
    """Land is fixed, so neither of these taxes moves anything."""
    swap = Scenario().set("land_tax_rate", 0, "NSW").with_closure("lump sum").with_options(foreign_ownership=0)
    fields = [
        j for j, r in model.benchmark.sets["land_users"] if r == "NSW" and j not in model.benchmark.groups["mining"]
    ]
    rate = model["land_tax_rate"]["NSW"]
    result = solve(model, swap.set("state_rent_tax", rate / (1 + rate), [f"{j}, NSW" for j in fields]))
    moved = result["state_tax_revenue"]["change"].xs("NSW", level="region")
    assert moved["rent"] > 2000 and abs(result.change("general_grants", "NSW")) < 0.01 * moved["rent"]


def test_abolishing_duty_costs_grants_through_its_bases_alone(model):
    swap = Scenario().set("conveyance_duty_rate", 0, "NSW").with_closure("paid for by land tax", "NSW")
    result, each = (solve(model, swap.with_options(assessed_rates=way)) for way in ("fixed mix", "each tax"))
    rates = result["average_tax_rate"]["percent"][["payroll", "land", "conveyance", "products"]]
    assert np.ptp(rates) < 1e-8 and result.percent("assessed_base", "conveyance, NSW") > 20
    assert each.percent("average_tax_rate", "land") > 50
    assert all(f"${-one.change('general_grants', 'NSW'):,.0f}m" in MANUAL for one in (result, each))


def test_a_fall_in_the_price_of_iron_ore(model):
    result = solve(model, Scenario().percent("commodity_price", -30, "IronOre").based_on(under("full equalisation")))
    received, grants = result.percent("basic_price", "IronOre, WA"), result["general_grants"]["change"]
    assert -33 < received < -27 and grants["WA"] > 1000 and (grants.drop("WA") < 0).all()
    assert f"falls {-received:.0f}%" in MANUAL and f"${grants['WA']:,.0f}m" in MANUAL


def test_the_best_relativities_beat_the_base_and_their_neighbours(model):
    """Finding them is slow, so this takes them from the manual."""
    line = next(line for line in MANUAL.splitlines() if line.startswith("| Best relativity |"))
    best, people = pd.Series(map(float, line.split("|")[2:-1]), STATES), model["population"]

    def welfare(relativities):
        grants = relativities * people / (relativities @ people) * model["grant_pool"]
        return solve(model, under("fixed amounts").set("fixed_grant", grants)).change("welfare")

    assert (most := welfare(best)) > 300 and (best - model["relativity"]).abs().max() > 1
    for state in ("VIC", "WA", "NT"):
        step = 400 / model["grant_pool"] * people.sum() / people * (best.index == state)  # $400m
        assert max(welfare(best + step), welfare(best - step)) < most


def test_migration_in_a_boom_beside_the_record(model):
    product = pd.read_csv(shared("abs-states/gsp.csv")).pivot(index="financial_year", columns="state", values="gsp")
    people = pd.read_csv(shared("abs-states/population.csv")).pivot(index="date", columns="state", values="population")

    def growth(before, after):
        return np.log(after["WA"] / after[STATES].sum() / (before["WA"] / before[STATES].sum()))

    decembers = [people[people.index.str.startswith(f"{year}-12")].iloc[0] for year in (2003, 2013)]
    found = [growth(*decembers) / growth(product.loc["2003-04"], product.loc["2013-14"])]
    for mobility in (1, 3):
        result = solve(model, Scenario().percent("commodity_price", 10, "mining").with_options(mobility=mobility))
        heads, output = (
            growth(result[name]["base"], result[name]["value"]) for name in ("population", "gross_product")
        )
        found.append(heads / output)
    assert 0 < found[1] < found[2] and row("Rise in WA's share of people, %", *map("{:.2f}".format, found)) in MANUAL


def test_the_bundled_reforms(model):
    for scenario in reforms():
        result = solve(model, scenario)
        by_state = map("{:z,.0f}".format, result["welfare_per_capita"]["change"])
        assert row(scenario.name, *by_state, f"{result.change('welfare'):+,.0f}") in MANUAL


def test_a_payment_of_zero_under_canadas_rule_is_not_called_arbitrary(model):
    result = model.solve(next(scenario for scenario in scenarios() if "Canada" in scenario.name))
    assert result.value("canada_payment", "NSW") == 0 and "nothing determines" not in " ".join(result.notes)
