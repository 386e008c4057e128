import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge import Scenario, Vary
from fedcge.scenarios.csf import equal_per_capita
from helpers import loaded, toy

EQUAL = equal_per_capita("equal")
THREE = Scenario().change("a", 1).change("b", 2).change("c", 3)


def polynomial(rule):
    return toy(lambda m: {"rule": m.y == rule(m.a, m.b, m.c)}, fixed="abc", y=0, a=0, b=0, c=0)


@pytest.mark.parametrize(("distribution", "variance"), [("triangular", 1 / 6), ("uniform", 1 / 3), ("normal", 1)])
def test_stroud_is_exact_on_a_cubic(distribution, variance):
    model = polynomial(lambda a, b, c: a**3 + a * b * c + b**2 * c + c**2)
    study = model.sensitivity(THREE, dict.fromkeys("abc", Vary(0.5, distribution)))
    square = 1 + 0.25 * variance  # the mean of a factor's square
    assert study["y"]["mean"].item() == pytest.approx((1 + 0.75 * variance) + 6 + 12 * square + 9 * square, rel=1e-12)
    assert len(study.factors) == 6


def test_standard_deviation_and_importance_of_a_linear_model():
    study = polynomial(lambda a, b, c: 4 * a + b + 0 * c).sensitivity(THREE, dict.fromkeys("abc", 0.5))
    assert study["y"]["sd"].item() == pytest.approx(np.sqrt((16 + 4) * 0.25 / 6))
    np.testing.assert_allclose(study.importance("y").iloc[0], [0.8, 0.2, 0], atol=1e-12)


@pytest.mark.parametrize(("method", "tolerance"), [("sobol", 0.03), ("monte-carlo", 0.2)])
def test_stroud_agrees_with_sampling_on_csf(method, tolerance):
    vary = {"congestion": 0.2, "scale_economies": 0.3, "equal grants": 0.2}
    stroud = loaded("csf").sensitivity(EQUAL, vary)["welfare"].iloc[0]
    sampled = loaded("csf").sensitivity(EQUAL, vary, method, draws=128, seed=1)["welfare"].iloc[0]
    assert abs(sampled["mean"] - stroud["mean"]) < tolerance * stroud["sd"]
    assert sampled["sd"] == pytest.approx(stroud["sd"], rel=tolerance)


def test_each_draw_is_the_recalibrated_model():
    study = loaded("csf").sensitivity(EQUAL, {"congestion": 0.3, "stay_at_home": 0.5})
    congestion, bias = study.factors.iloc[0] * [1.5, 1]
    direct = fedcge.load("csf", congestion=congestion, stay_at_home=bias).solve(EQUAL)
    assert study.draws("welfare").iloc[0].item() == pytest.approx(direct.change("welfare"), rel=1e-8)


def test_seed_fixes_the_draws():
    one, same, other = (
        polynomial(lambda a, b, c: a).sensitivity(THREE, {"a": 0.5}, "sobol", draws=5, seed=s) for s in (1, 1, 2)
    )
    pd.testing.assert_frame_equal(one["y"], same["y"])
    assert not one["y"].equals(other["y"])


def test_elements_vary_together_or_independently():
    boom = Scenario().percent("resources", 10)
    together = loaded("csf").sensitivity(boom, {"resources": 0.5}).draws("resources")
    apart = loaded("csf").sensitivity(boom, {"resources": Vary(0.5, independent="state")}).draws("resources")
    assert (len(together), len(apart)) == (2, 16)
    np.testing.assert_allclose(together.corr(), 1)
    np.testing.assert_allclose(apart.corr(), np.eye(8), atol=1e-9)


def test_parameter_that_needs_recalibration_is_refused():
    with pytest.raises(fedcge.SolveError, match="no longer reproduces its base year"):
        loaded("csf").sensitivity(EQUAL, {"leisure_share": 0.1})
    with pytest.raises(fedcge.InputError, match="Did you mean 'stay_at_home'"):
        loaded("csf").sensitivity(EQUAL, {"stay_home": 0.1})


def test_failed_draws_are_counted_and_shown(tmp_path):
    model = toy(lambda m: {"rule": m.y == m.a, "limit": m.y <= 1.1}, y=0, a=0)
    with pytest.warns(fedcge.FedcgeWarning, match="of 16 draws failed"):
        study = model.sensitivity(Scenario().set("a", 1), {"a": 0.5}, "sobol", draws=16)
    assert sorted(study.failures) == list(np.flatnonzero(study.factors["a"] > 1.1)) != []
    assert f"{len(study.failures)} FAILED" in study.to_html(tmp_path / "a.html").read_text(encoding="utf-8")
    with pytest.raises(fedcge.SolveError, match="1 of 2 draws failed"):
        model.sensitivity(Scenario().set("a", 1), {"a": 0.5})


def test_indexed_option_recalibrates_along_its_index():
    shock = Scenario().change("transfer", 300, "state")
    study = loaded("pecge").sensitivity(shock, {"labour_elasticity": Vary(0.1, independent="region")})
    alpha = loaded("pecge").options["labour_elasticity"] * study.factors.iloc[0].to_numpy()
    direct = fedcge.load("pecge", labour_elasticity=alpha).solve(shock)
    np.testing.assert_allclose(study.draws("labour").iloc[0], direct["labour"]["change"], rtol=1e-8)


def test_draw_of_a_parameter_is_the_model_loaded_with_it():
    model, shock = loaded("mmrf"), Scenario().percent("labour_requirement", -20, "rail, *")
    study = model.sensitivity(shock, {"export_elasticity": 0.5, "labour_supply_elasticity": 0.5})
    options = {name: model[name] * factor for name, factor in study.factors.iloc[0].items()}
    direct = fedcge.load("mmrf", **options).solve(shock, solver="plain")
    for name in ("unemployment_rate", "real_household_income"):
        np.testing.assert_allclose(study.draws(name).iloc[0], direct[name]["change"], rtol=1e-6)
