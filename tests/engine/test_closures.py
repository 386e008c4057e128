"""Swaps, and the closures and shocks that are refused."""

import re

import numpy as np
import pytest

import fedcge
from fedcge import Scenario
from helpers import loaded, toy


def follow(scenario, advice):
    steps = dict(re.findall(r"(fix|free) (\S+)", advice))
    return scenario.swap(**steps)


@pytest.mark.parametrize("target", ["population", "welfare_per_capita"])
def test_swap_recovers_the_shock_behind_an_outcome(target):
    model = loaded("csf")
    forward = model.solve(Scenario().change("grant_entitlement", -500, at="NT"))
    inverse = Scenario().swap(fix=f"{target}[NT]", free="grant_entitlement[NT]")
    back = model.solve(inverse.set(target, forward.value(target, "NT"), at="NT"))
    assert back.change("grant_entitlement", "NT") == pytest.approx(-500, abs=1e-5)


@pytest.mark.parametrize(
    ("swap", "words", "named"),
    [
        ({"free": "grant_pool"}, "not square.*Fix 1 more", "grant_pool"),
        ({"fix": "federal_tax"}, "not square.*Free 1 more", "federal_budget"),
        ({"fix": "wage[NT]", "free": "mining_tax[WA]"}, "singular", "wage_rule[NT]"),
    ],
)
def test_bad_closure_is_named_and_the_advice_works(swap, words, named):
    model, scenario = loaded("csf"), Scenario().swap(**swap)
    with pytest.raises(fedcge.ClosureError, match=words) as caught:
        model.solve(scenario)
    assert named in caught.value.variables + caught.value.equations
    assert model.solve(follow(scenario, caught.value.advice)).max_residual < 1e-10


def test_no_numeraire_is_numerically_singular():
    scenario = Scenario().swap(fix="labour[state]", free="price")
    with pytest.raises(fedcge.ClosureError, match="singular") as caught:
        loaded("pecge").solve(scenario)
    assert caught.value.variables[0] == "price"


def test_redundant_equation_is_singular_though_the_structure_is_fine():
    model = toy(lambda m: {"one": m.x + m.y == m.a, "two": 3 * m.x + 3 * m.y == 3 * m.a}, x=1, y=2, a=3)
    with pytest.raises(fedcge.ClosureError, match="numerically singular") as caught:
        model.solve()
    assert set(caught.value.equations) == {"one", "two"} and "drop" in caught.value.advice


def test_another_numeraire_changes_only_prices_and_is_stated():
    model, shock = loaded("pecge"), Scenario().change("transfer", 300, at="state")
    first, second = model.solve(shock), model.solve(shock.swap(fix="wage[rest]", free="price"))
    np.testing.assert_allclose(first["labour"], second["labour"], rtol=1e-8)
    assert "wage[rest]" in second.numeraire


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario().change("grant_entitlment", 1), "Did you mean 'grant_entitlement'"),
        (Scenario().change("grant_entitlement", 1, at="NWS"), "Did you mean 'NSW'"),
        (Scenario().change("grant_entitlement", 1, at="NSW,VIC"), "a|b for several"),
        (Scenario().change("grant_pool", 1, at="NSW"), "has no index"),
        (Scenario().change("population", 1, at="NT"), "the model solves for it"),
        (Scenario().set("congestion", 2.5), "Use an option"),
        (Scenario().percent("grant_shift", 5), "percentage of it is nothing"),
        (Scenario().percent("resources", -100), "must be above 0"),
        (Scenario().change("resources", 1, at="WA").set("resources", 2), "wipe out"),
        (Scenario().swap(fix="grant_pool", free="federal_tax"), "right way round"),
        (Scenario().with_options(congestoin=2), "Did you mean 'congestion'"),
        (Scenario().with_options(congestion=0), "at least 1"),
    ],
)
def test_bad_scenario_is_refused(scenario, message):
    with pytest.raises(fedcge.InputError, match=re.escape(message)):
        loaded("csf").solve(scenario)


@pytest.mark.parametrize("value", [float("nan"), "5", True, None])
def test_shock_must_be_a_number(value):
    with pytest.raises(fedcge.InputError, match="finite number"):
        Scenario().set("x", value)


@pytest.mark.parametrize("at", [["WA", "NT"], "wa | nt"])
def test_several_labels(at):
    changes = loaded("csf").solve(Scenario().percent("Resources", 1, at=at))["resources"]["change"]
    assert list(changes.index[changes > 0]) == ["WA", "NT"]


def test_advice_for_a_one_sided_swap_is_a_partner_and_not_an_undoing():
    with pytest.raises(fedcge.ClosureError, match="Free 64 more") as caught:
        loaded("mmrf").solve(Scenario().swap(fix="real_wage"))
    assert caught.value.advice == "free wage_shift"
