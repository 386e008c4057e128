"""Each reason that the walkthrough and the cookbook give for a result is checked by a run without it."""

import pytest

from fedcge import Scenario
from helpers import loaded

PAYROLL = Scenario().points("payroll_tax_rate", -1, "QLD").with_closure("paid for by spending", "QLD")
GST = Scenario().set("gst_rate", 0.15)
ROADS = Scenario().change("public_works", 2000, "VIC")
MINERALS = Scenario().percent("commodity_price", -10, "mining")


@pytest.mark.parametrize(
    ("scenario", "without", "variable", "at", "left"),
    [
        (PAYROLL, PAYROLL.with_options(migration=False), "jobs", "QLD", (-9, 0)),
        (PAYROLL, PAYROLL.with_options(labour_supply_elasticity=0), "welfare", None, (-1, 0)),
        (GST, GST.with_options(flypaper=0), "welfare", None, (0.05, 0.15)),
        (GST, GST.with_options(labour_supply_elasticity=0), "welfare", None, (0.05, 0.15)),
        (ROADS, ROADS.with_closure("lump sum", "VIC"), "real_gdp", None, (0, 0.5)),
        (ROADS, ROADS.with_options(migration=False), "jobs", "VIC", (-9, 0)),
        (MINERALS.with_options(mining_foreign_ownership=0), MINERALS, "welfare", None, (0, 0.5)),
    ],
)
def test_share_of_the_effect_that_is_left_without_its_cause(scenario, without, variable, at, left):
    full, rest = (loaded("federation").solve(one, solver="fast").change(variable, at) for one in (scenario, without))
    assert left[0] < rest / full < left[1]
