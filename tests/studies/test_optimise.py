import pytest

import fedcge
from fedcge import Scenario
from helpers import loaded, toy


def test_best_reallocation_is_an_ordinary_scenario_and_a_peak():
    model = loaded("csf")
    best = model.optimise(maximise="welfare", instruments=["grant_entitlement"])
    assert best.change("welfare") == pytest.approx(536, abs=3) and best.change("grant_pool") == 0
    again = Scenario().set("grant_entitlement", best["grant_entitlement"]["value"])
    assert model.solve(again, solver="plain").change("welfare") == pytest.approx(best.change("welfare"), rel=1e-7)
    for state in best["population"].index:
        for step in (-20, 20):
            assert model.solve(again.change("grant_entitlement", step, state)).change("welfare") < best.change(
                "welfare"
            )


def test_no_state_loses_more_than_100_a_head():
    best = loaded("csf").optimise("welfare", ["grant_entitlement"], bounds={"welfare_per_capita": (-100, None)})
    assert best["welfare_per_capita"]["change"].min() == pytest.approx(-100, abs=1e-3)
    assert 0 < best.change("welfare") < 533 and "welfare_per_capita[NT]" in best.notes[0]


def bowl():
    return toy(
        lambda m: {"rule": m.y == (m.a - 3) ** 2 + (m.b - 1) ** 2, "sum": m.s == m.a + m.b},
        fixed="ab",
        y=4,
        s=2,
        a=1,
        b=1,
    )


@pytest.mark.parametrize(
    ("bounds", "best"),
    [
        ({}, (3, 1)),
        ({"s": (None, 3)}, (2.5, 0.5)),
        ({"a": (None, 50, "percent")}, (1.5, 1)),
        ({"s": (0, 0, "change")}, (2, 0)),
    ],
)
def test_known_minimum(bounds, best):
    result = bowl().optimise(minimise="y", instruments=["a", "b"], bounds=bounds)
    assert (result.value("a"), result.value("b")) == pytest.approx(best, abs=1e-5)


def test_impossible_and_unbounded_problems_give_no_result():
    with pytest.raises(fedcge.SolveError, match="meets the bounds on s"):
        bowl().optimise(minimise="y", instruments=["a"], bounds={"a": (0, 1), "s": (5, None)})
    with pytest.raises(fedcge.SolveError, match="bound the instruments"):
        bowl().optimise("s", ["a"])
    with pytest.raises(fedcge.InputError, match="not exogenous"):
        bowl().optimise("y", ["s"])


def test_an_asymptote_is_not_an_optimum():
    with pytest.raises(fedcge.SolveError, match="bound the instruments"):
        loaded("csf").optimise("welfare_per_capita[NT]", ["grant_entitlement[NT]"])


def test_optimum_at_the_edge_of_existence_ends_in_an_error():
    model = toy(lambda m: {"rule": m.y**2 == 2 - m.a, "aim": m.z == m.a}, y=1, z=1, a=1)
    with pytest.raises(fedcge.SolveError, match="No maximum"):
        model.optimise("z", ["a"])


def test_optimum_on_a_kink():
    model = toy(lambda m: {"rule": m.y == abs(m.a - 3) + 0.3 * m.a}, y=2.3, a=1)
    assert model.optimise(minimise="y", instruments=["a"]).value("a") == pytest.approx(3, abs=1e-4)
