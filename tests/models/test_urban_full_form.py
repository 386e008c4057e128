"""The compact form against Table 1 written out in full, with a variable for every choice."""

import numpy as np
import pyomo.environ as pyo
import pytest

import fedcge
from fedcge.scenarios.urban import simulations
from helpers import loaded

#: The paper's symbol for each variable that both forms have.
SHARED = {
    "E": "employment", "mu": "income_scale", "phi": "output_mix", "Ow": "goods_output", "Pt": "travel_price",
    "R": "housing_rent", "S": "non_wage_income", "T": "travel_output", "W": "wage", "Z": "output",
    "C": "business_land", "H": "business_rent", "M": "other_land", "B": "housing_land", "G": "rent_ratio",
    "A": "taste", "D": "distance", "J": "productivity", "L": "plot_size", "Po": "price", "Q": "population",
    "tau": "income_weight", "V": "travel_tax", "N": "households",
}  # fmt: skip


def table_1(compact):
    """Indices are (h, w, r, s). Only the starting values and parameters come from the compact form."""
    b, m = compact.benchmark, pyo.ConcreteModel("Table 1")
    alpha, beta, sigma, theta = (b[n] for n in ("goods_weight", "labour_share", "choice_elasticity", "transformation"))
    least_o, least_l, omega = b["subsistence_goods"], b["subsistence_land"], b["income_supplement"]
    start = {symbol: compact[name] for symbol, name in SHARED.items()}
    extra, F = compact["extra_goods"], compact["zone_area"]
    choices, zones, groups, dwellings = list(extra.index), b.sets["zones"], b.sets["income_groups"], b.sets["dwellings"]

    def each(values):
        return values.loc[[c[:2] if values is start["A"] else (c[0], c[2]) for c in choices]].to_numpy()

    start |= {
        "O": extra + least_o,
        "delta": omega / extra,
        "I": extra + least_o + each(start["R"] * start["L"]),
        "U": each(start["A"]) * extra**alpha * each(start["L"] - least_l) ** (1 - alpha),
        "lam": np.log(start["Q"]) - sigma * np.log(compact["expected_utility"]),
    }
    for symbol, values in start.items():
        domain = pyo.Reals if symbol in ("lam", "V") else pyo.PositiveReals
        index = () if isinstance(values, float) else (list(values.index),)
        m.add_component(symbol, pyo.Var(*index, initialize=values.to_dict() if index else values, within=domain))
    for exogenous in (m.A, m.D, m.J, m.L, m.Po, m.Q, m.tau, m.V, m.G):
        exogenous.fix()
    for z in zones:
        (m.H if z.startswith("Outer") else m.M)[z].fix()

    m.table = pyo.ConstraintList()
    add = m.table.add
    for c in choices:
        h, w, r, s = c
        add(m.U[c] == m.A[h, w] * (m.O[c] - least_o) ** alpha * (m.L[h, r] - least_l) ** (1 - alpha))
        add(pyo.log(m.N[c]) == m.lam[s] + sigma * pyo.log(m.U[c]))
        add(m.O[c] * m.Po + m.R[h, r] * m.L[h, r] == m.I[c])
        add(m.I[c] == m.W[w] + m.S[s] - m.D[h, w] * m.Pt * (1 + m.V) + m.delta[c])
        add(m.delta[c] == omega / (m.O[c] - least_o))
    for s in groups:
        add(sum(m.N[c] for c in choices if c[3] == s) == m.Q[s])
        add(m.S[s] == m.mu * m.tau[s])
    add(sum(m.N[c] * m.O[c] for c in choices) == sum(m.Ow.values()))
    add(sum(m.N[c] * m.D[c[:2]] for c in choices) == sum(m.T.values()))
    add(m.Po == m.Pt * theta)
    for h, r in dwellings:
        add(sum(m.N[c] * m.L[h, r] for c in choices if (c[0], c[2]) == (h, r)) == m.B[h, r])
        add(m.G[h, r] == m.R[h, r] / m.H[h])
    for z in zones:
        add(m.C[z] + m.M[z] + sum(m.B[d] for d in dwellings if d[0] == z) == F[z])
        add(sum(m.N[c] for c in choices if c[1] == z) == m.E[z])
        add(m.Z[z] == m.J[z] * m.E[z] ** beta * m.C[z] ** (1 - beta))
        add(beta * m.C[z] * m.H[z] == (1 - beta) * m.E[z] * m.W[z])
        add(m.T[z] + theta * m.Ow[z] == m.Z[z])
        add(m.Ow[z] == m.T[z] * m.phi)
        add(m.Ow[z] * m.Po + m.T[z] * m.Pt == m.E[z] * m.W[z] + m.C[z] * m.H[z])
    rents = sum(m.B[d] * m.R[d] for d in dwellings) + sum(m.C[z] * m.H[z] for z in zones)
    paid = sum(m.Q[s] * m.S[s] for s in groups) + sum(m.N[c] * m.delta[c] for c in choices)
    m.budget = pyo.Constraint(expr=rents + sum(m.T.values()) * m.Pt * m.V == paid)
    m.budget.deactivate()
    return fedcge.Model(m, numeraire="Po", identities=["budget"])


@pytest.fixture(scope="module")
def full():
    return table_1(loaded("urban"))


def test_the_full_form_has_the_papers_size(full):
    assert len(full.system.equations) == 1726  # Section 2D
    assert len(loaded("urban").system.equations) == 11 * 9 + 5


@pytest.mark.parametrize("number", range(3))
def test_both_forms_give_the_same_equilibrium(full, number):
    compact = loaded("urban")
    ratios = compact["rent_ratio"]
    growth = fedcge.Scenario("growth").percent("Q", 30)
    equal_rents = {(z, "flats"): ratios[z, "houses"] for z in compact.benchmark.sets["zones"][1:]}
    same = [growth, growth.set("V", 0.2), growth.set("G", equal_rents)]
    theirs, ours = full.solve(same[number]), compact.solve(simulations()[number])
    for symbol, name in SHARED.items():
        np.testing.assert_allclose(theirs[symbol]["value"], ours[name]["value"], rtol=1e-7, atol=1e-7, err_msg=name)
