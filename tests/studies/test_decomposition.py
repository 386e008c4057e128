"""Subtotals and explanations."""

import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge import Scenario
from helpers import loaded, toy

SHOCKS = [("grant_entitlement", -40, "NT"), ("resources", 30, "WA"), ("private_input", -3, None)]


def scenario(shocks):
    made = Scenario("three")
    for shock in shocks:
        made = made.percent(*shock)
    return made


def test_subtotals_add_up_in_any_order():
    model = loaded("csf")
    forward, backward = model.subtotals(scenario(SHOCKS)), model.subtotals(scenario(SHOCKS[::-1]))
    result = model.solve(scenario(SHOCKS))
    for name in result:
        np.testing.assert_allclose(forward[name].sum(axis=1), result[name]["change"], rtol=1e-7, atol=1e-8)
        pd.testing.assert_frame_equal(forward[name], backward[name][forward.columns], atol=1e-9)
    assert forward["welfare"].shape == (1, 3)


def test_subtotals_are_the_integrals_along_the_straight_path():
    model = toy(lambda m: {"rule": m.y == m.a**2 * m.b}, fixed="ab", y=0, a=0, b=0)
    parts = model.subtotals(Scenario().set("a", 3).set("b", 2))["y"].iloc[0]
    assert parts.to_dict() == pytest.approx({"a": 12, "b": 6})


def test_subtotals_across_a_kink():
    model = toy(lambda m: {"rule": m.y == abs(m.a + m.b - 1)}, fixed="ab", y=1, a=0, b=0)
    parts = model.subtotals(Scenario().set("a", 1).set("b", 2.5))["y"].iloc[0]
    assert parts.to_dict() == pytest.approx({"a": 1.5 / 3.5, "b": 1.5 * 2.5 / 3.5}, rel=1e-8)


def test_ways_to_split():
    model = loaded("csf")
    grouped = model.subtotals(scenario(SHOCKS), groups={"supply": ["resources", "private_input"]})
    assert grouped.columns == ["grant_entitlement[NT]", "supply"]
    elements = model.subtotals(scenario(SHOCKS), "element")["welfare"]
    assert elements.shape == (1, 10) and elements.iloc[0, 1:].sum() == pytest.approx(
        grouped["welfare"]["supply"].item()
    )


def test_explain_gives_the_equation_and_its_terms():
    model = loaded("csf")
    result = model.solve(scenario(SHOCKS))
    why = model.explain(result, "budget", "NT")
    assert why.equation.startswith("household_budget[NT]") and "housing_rent[NT]" in why.text
    benefits = result.value("benefit_rate", "NT") * result.change("population", "NT")
    assert why.terms.loc["benefit_rate[NT]*population[NT]", "contribution"] == pytest.approx(benefits)
    assert len(why.terms) == 4 and "leisure_demand[NT]" in why.others
    assert model.explain(result, "budget[NT]", equation="leisure_demand").equation.startswith("leisure_demand[NT]")


def test_every_solved_variable_can_be_explained():
    model = loaded("csf")
    result = model.solve(scenario(SHOCKS))
    for entry in result.entries:
        at = "NT" if entry.dimensions else None
        if entry.name in result.closure.exogenous:
            with pytest.raises(fedcge.InputError, match="not solved for"):
                model.explain(result, entry.name, at)
            continue
        why = model.explain(result, entry.name, at)
        assert not why.variables.index.str.startswith("remainder").any()
        for frame in (why.terms, why.variables):
            assert frame["contribution"].sum() == pytest.approx(result.change(entry.name, at), rel=1e-6, abs=1e-9)


def test_explain_passes_over_an_equation_in_which_the_variable_cancels():
    model = toy(lambda m: {"flat": m.y == m.y + m.x - m.a, "real": 2 * m.x == m.y}, x=1, y=2, a=1)
    assert model.explain(model.solve(Scenario().set("a", 2)), "y").equation == "real"
