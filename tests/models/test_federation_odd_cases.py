"""federation's long run on data that lacks something, and its outputs away from their usual use."""

import numpy as np
import pytest

import fedcge
from fedcge import Scenario
from fedcge.sam import RegionalSam
from fedcge.sam.regional_file import write_regional
from fedcge.scenarios.federation import raised, under
from helpers import loaded

GROWTH = Scenario().percent("labour_requirement", -1)


def two_regions(tmp_path, investment=(200, 200), exports=100, edit=lambda sam: None):
    goods = ["Goods", "Services"]
    sam = RegionalSam.empty(["A", "B"], goods, goods, ["Labour"], [])
    sam.make[:], sam.wages[:], sam.imports[..., 0] = 1000 * np.eye(2), 600, exports
    sam.trade[:] = 100 + (800 - exports) * np.eye(2)
    sam.cost("capital")[:], sam.cost("state payroll tax")[:], sam.transfer("general grants")[:] = 370, 30, 200
    invested = np.array(investment)[:, None]
    final = {"investment": invested, "households": 800 - invested, "exports": exports}
    for user, amount in (final | {"state government": 150, "federal government": 50}).items():
        sam.demand(user)[:] = amount
    edit(sam)
    return write_regional(sam, tmp_path / "two.xlsx")


@pytest.mark.parametrize("investment", [(200, 0), (0, 0)])
def test_a_region_may_have_no_investment(tmp_path, investment):
    model = fedcge.load("federation", two_regions(tmp_path, investment))
    assert [check.name for check in model.check() if not check.passed] == []
    result = model.solve(GROWTH, solver="fast")
    upkeep = model["investment"].sum() / model["capital_stock"]
    assert result.change("capital_stock") > 1 and result.value("investment", "B") == 0
    assert result.change("investment", "A") == pytest.approx(upkeep * result.change("capital_stock"))
    assert "no investment in" in " ".join(result.provenance.notes)
    with pytest.raises(fedcge.SolveError, match="Public works need a region that has investment"):
        model.solve(Scenario().change("public_works", 10, "B"), solver="fast")


def test_a_region_with_property_tax_may_have_no_land(tmp_path):
    def edit(sam):
        sam.cost("land")[0], sam.cost("state property tax")[:] = 100, 20
        sam.cost("capital")[:] -= sam.cost("land") + 20

    model = fedcge.load("federation", two_regions(tmp_path, edit=edit))
    assert model["state_tax_revenue"]["land", "B"] == pytest.approx(0.2 * 40)
    assert "no land outside mining in B" in " ".join(model.benchmark.provenance.notes)


def test_a_wage_subsidy_does_not_grow_with_a_states_taxes(tmp_path):
    def edit(sam):
        sam.cost("state payroll tax")[:], sam.cost("capital")[:] = -10, 410

    model = fedcge.load("federation", two_regions(tmp_path, edit=edit))
    result = model.solve(Scenario().change("state_benefit", 50), solver="fast")
    assert result.change("tax_scale", "A") > 0 and result["payroll_tax_rate"]["change"].abs().max() < 1e-12


def test_a_closed_economy_has_no_world_to_draw_capital_from(tmp_path):
    closed = two_regions(tmp_path, exports=0)
    with pytest.raises(fedcge.InputError, match="needs foreign trade. Add some, or set economy to mmrf"):
        fedcge.load("federation", closed)
    assert fedcge.load("federation", closed, economy="mmrf").solve(GROWTH, solver="fast").percent("real_gdp") > 0.3


@pytest.mark.parametrize("base", [under("equal per capita"), raised("Land tax", 10)])
def test_a_burden_is_measured_from_the_scenarios_base(base):
    model = loaded("federation")
    alone, based = (model.solve(s, solver="fast") for s in (raised("GST"), raised("GST").based_on(base)))
    assert based.value("excess_burden") == pytest.approx(
        -100 * based.change("welfare") / based.change("lump_sum_returned")
    )
    assert based.change("excess_burden") == pytest.approx(alone.value("excess_burden"), abs=0.5)
    assert "excess_burden" not in " ".join(alone.notes + based.notes)


def test_a_burden_that_is_not_one_taxs_is_doubted():
    rise = Scenario().percent("gst", 1)
    partial = loaded("federation").solve(rise.with_closure("lump sum", "WA"), solver="fast")
    old = loaded("federation", economy="mmrf").solve(rise.with_closure("lump sum"), solver="fast")
    assert "states also changed their taxes" in " ".join(partial.notes)
    assert "Do not quote the excess burden" in " ".join(old.notes)


def test_a_shock_that_moves_no_tax_has_no_burden():
    result = loaded("federation").solve(GROWTH.with_closure("lump sum"), solver="fast")
    assert result.change("lump_sum_returned") > 100 and result.value("excess_burden") == 0


def test_leavers_follow_a_shift_in_tastes():
    result = loaded("federation").solve(Scenario().change("attraction", 0.1, "WA"), solver="fast")
    assert result.value("leavers", "WA") == 0
    assert result["leavers"]["value"].sum() == pytest.approx(result.change("population", "WA"), rel=0.05)
