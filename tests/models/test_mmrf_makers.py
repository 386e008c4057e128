"""Commodities that several industries make, and that buyers can tell apart."""

import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge import Scenario
from fedcge.sam import RegionalSam
from helpers import loaded

CHEAPER = Scenario().percent("input_requirement", -1, "Wind, *")
MAKE = np.array([[800.0, 0], [200, 0], [100, 900]])


def power(tmp_path, elasticity, land=0.0):
    """Coal and wind make only power. Factories make goods, and some power too."""
    sam = RegionalSam.empty(["A"], ["Coal", "Wind", "Factories"], ["Power", "Goods"], ["Labour"], [])
    sam.make[:], sam.wages[:], output = MAKE, 0.6 * MAKE.sum(axis=1), MAKE.sum(axis=1)
    sam.cost("capital")[:], sam.cost("land")[:] = (0.4 - land) * output, land * output
    sam.trade[:, 0, 0], sam.imports[..., 0] = MAKE.sum(axis=0) - 100, 100
    final = {"exports": 100, "investment": 150, "state government": 100, "federal government": 50}
    for user, amount in (final | {"households": MAKE.sum(axis=0) - 300}).items():
        sam.demand(user)[:] = amount
    sam.transfer("general grants")[:] = 200
    sam.attributes["maker_substitution"] = pd.Series({"Power": elasticity, "Goods": elasticity})
    return fedcge.sam.write(sam, tmp_path / f"{elasticity}.xlsx")


@pytest.mark.parametrize(("name", "elasticity"), [("mmrf", 4), ("mmrf", 1), ("federation", 20)])
def test_buyers_and_makers_follow_their_elasticities(tmp_path, name, elasticity):
    model = fedcge.load(name, power(tmp_path, elasticity))
    assert [check.name for check in model.check() if not check.passed] == []
    result = model.solve(CHEAPER, solver="fast")
    sold, price = (result[v]["value"]["Power"].droplevel("region") for v in ("supply", "maker_price"))
    growth = sold / pd.Series(MAKE[:, 0], ["Coal", "Wind", "Factories"])
    assert (growth / growth["Coal"]).to_dict() == pytest.approx(dict((price / price["Coal"]) ** -elasticity))
    assert sold @ price == pytest.approx(result.value("basic_price", "Power, A") * result.value("shared_supply"))
    assert price["Wind"] == pytest.approx(result.value("output_price", "Wind, A")) and growth["Wind"] > 1.008
    goods = result.value("supply", "Goods, Factories, A") / 900
    relative = price["Factories"] / result.value("basic_price", "Goods, A")
    assert growth["Factories"] / goods == pytest.approx(relative**0.5)


def test_a_high_elasticity_tends_to_one_commodity(tmp_path):
    same, near = (fedcge.load("mmrf", power(tmp_path, one, land=0.3)) for one in (np.nan, 4))
    assert "maker_price" not in same.solve() and near.benchmark.sets["shared"] == [("Power", "A")]
    limit = same.solve(CHEAPER).percent("output", "Wind, A")
    gaps = [
        limit - near.solve(CHEAPER.with_options(maker_substitution=s)).percent("output", "Wind, A") for s in (4, 400)
    ]
    assert gaps[0] > 0.1 * limit and 0 < gaps[1] < gaps[0] / 50


def test_mistakes(tmp_path):
    with pytest.raises(fedcge.InputError, match="'maker_substitution' would change nothing"):
        loaded("mmrf").recalibrate(maker_substitution=4)
    with pytest.raises(fedcge.InputError, match="cell F2.*0.1 or more"):
        fedcge.load("mmrf", power(tmp_path, 0.05))
