"""`csf` and `pecge` on a user's own figures."""

import re

import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge.data.builders.pecge import TABLE_A1
from fedcge.scenarios.csf import equal_per_capita
from fedcge.scenarios.pecge import transfer
from helpers import ROOT, cell_at, cli, edited, loaded

CSF, PECGE, EQUAL = ROOT / "data/csf.xlsx", ROOT / "data/pecge.xlsx", equal_per_capita("equal")
STATES, GRANTS = ((ROOT / f"docs/examples/my-{name}.csv").read_text(encoding="utf-8") for name in ("states", "grants"))


def notes(model):
    return " ".join(model.benchmark.provenance.notes)


def from_text(name, text, tmp_path, **options):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return fedcge.load(name, tmp_path / "a.csv", **options)


def test_csf_from_table_2_is_csf_from_the_sam(tmp_path):
    def edit(book):
        del book["sam"], book["states"]
        book["# table 2"].title = "table"
        cell_at(book["table"], 5, "item").value = "Rent, in other words"

    model, usual = fedcge.load("csf", edited(CSF, tmp_path / "a.xlsx", edit)), loaded("csf")
    for name in ("consumption", "benefit_rate", "state_surplus", "federal_surplus", "grant", "housing_rent"):
        np.testing.assert_allclose(model[name], usual[name], rtol=1e-9)
    np.testing.assert_allclose(model["travel_time"], usual["travel_time"], rtol=0.002)
    assert model.solve(EQUAL).change("welfare") == pytest.approx(usual.solve(EQUAL).change("welfare"), abs=0.2)
    assert "does not need them: 18." in notes(model) and "50% of mining rent" in notes(model) and not notes(usual)


def test_csf_reproduces_a_plain_table_and_pools_its_federal_rates(tmp_path):
    model = from_text("csf", STATES + "Residents' share of mining rent,1,0.25,0\n", tmp_path, congestion=2)
    paid = np.array([281, 133, 18])
    assert all(check.passed for check in model.check())
    assert model["federal_tax"] == pytest.approx(paid @ [0.31, 0.3, 0.27] / paid.sum())
    assert model["domestic_mining_share"] == pytest.approx((1.8 + 7.2 / 4) / 9)
    np.testing.assert_allclose(model["consumption"], [215_000, 100_000, 15_000])
    np.testing.assert_allclose(model["state_tax"], [0.06, 0.05, 0.055])
    np.testing.assert_allclose(model["grant_per_capita"], [3900, 4400, 7600])
    np.testing.assert_allclose(model["travel_time"] * model["wage"], [35_000, 13_000, 1000], rtol=0.03)
    assert "from 27.00% to 31.00%, and the model takes 30.53%" in notes(
        model
    ) and "$1,269.17 per person, in Island" in notes(model)
    assert "no parameters: stay_at_home 1, scale_economies 1." in notes(model) and "50%" not in notes(model)
    assert model.options["congestion"] == 2 and model.solve(EQUAL).percent("population", "Island") < 0


def test_csf_does_not_take_the_nation_for_a_state(tmp_path):
    table = pd.read_csv(ROOT / "docs/examples/my-states.csv", comment="#", index_col=0)
    nation = table.sum(axis=1).where(table.index.str.contains("million|\\$b"), table.North)
    with pytest.raises(fedcge.InputError, match="cell E2: 'Australia' is the total"):
        from_text("csf", table.assign(Australia=nation).to_csv(), tmp_path)
    model = from_text("csf", table.assign(Total=nation).to_csv().replace("'", "’"), tmp_path)
    assert list(model["population"].index) == ["North", "South", "Island"]


def test_csf_needs_wages_and_leisure_above_zero_where_consumption_follows_from_them(tmp_path):
    rows = '"Wage before tax, NSW = 1",1,0.5,0\n"Leisure, model units",1,0.5,0\n'
    with pytest.raises(fedcge.InputError, match="(?s)NSW = 1' must be above 0.*model units' must be above 0"):
        from_text("csf", STATES.replace('"Household consumption, $b",215,100,15\n', "") + rows, tmp_path)


def test_csf_doubts_a_population_in_thousands(tmp_path):
    assert "Wages come to $36.00 per person in Island" in notes(
        from_text("csf", STATES.replace("3,0.5", "3,500"), tmp_path)
    )


def test_csf_takes_a_slightly_different_population(tmp_path):
    def edit(book):
        cell_at(book["states"], "NT", "population").value *= 1.0003

    model = fedcge.load("csf", edited(CSF, tmp_path / "a.xlsx", edit))
    assert model.solve(EQUAL).change("welfare") == pytest.approx(168.7, abs=0.2)
    assert "Mining dividends per person" in notes(model) and "$0.08 per person, in NT" in notes(model)


def test_csf_takes_its_own_sam_edited_and_rebalanced(tmp_path):
    def edit(book):
        cell_at(book["sam"], "NT government", "Commonwealth").value *= 1.1

    assert cli("sam", "balance", edited(CSF, tmp_path / "a.xlsx", edit), "-o", tmp_path / "b.xlsx").exit_code == 0
    model = fedcge.load("csf", tmp_path / "b.xlsx")
    assert "no parameters" not in notes(model)
    sam = pd.read_excel(tmp_path / "b.xlsx", "sam", index_col=0, engine="openpyxl")
    assert model["grant"]["NT"] == pytest.approx(sam.loc["NT government", "Commonwealth"])
    assert model["consumption"]["NT"] == pytest.approx(sam.loc["private goods", "NT households"])
    assert all(check.passed for check in model.check()) and "tax rate on labour runs" in notes(model)
    assert model.solve(EQUAL).change("welfare") > loaded("csf").solve(EQUAL).change("welfare")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6,3,0.5", "6,3,0", "cell D3: 'Population, million' must be above 0"),
        ("6,3,0.5", "6,,0.5", "cell C3: 'South' is empty"),
        ("0.31,0.3,0.27", "31,0.3,0.27", "such as 0.31 for 31%"),
        ("0.06,0.05,0.055", "0.7,0.05,0.055", "with the Commonwealth's rate added"),
        ("0.33,0.31,0.35", "1,0.31,0.35", "between 0 and 1"),
        ("2,9,0", "0,9,0", "above 0 where mining employs labour"),
        ("15,7,1", "15,-7,1", "0 or more"),
        ("35,13,1", "35,13,18.5", "no more than all paid labour"),
        ("Returns to land", "Returns to lnad", "Did you mean 'Returns to land, $b'"),
        ("Returns to land", "Returns to buildings", "Row 8 of Table 2 is given twice"),
        ('"Household consumption, $b",215,100,15\n', "", "Or give rows 1 and 19"),
        ("South,Island", "south,SOUTH", "Give each state one column"),
    ],
)
def test_mistakes_in_a_table_for_csf(tmp_path, old, new, message):
    with pytest.raises(fedcge.InputError, match=re.escape(message)) as caught:
        from_text("csf", STATES.replace(old, new), tmp_path)
    assert len(caught.value.problems) == 1


def test_pecge_nets_positive_grants_as_the_paper_does(tmp_path):
    t = TABLE_A1.assign(GF=TABLE_A1.GF + 0.1 * (TABLE_A1.index == "NSW"))
    columns = {"households": t.L / 1000, "consumption": t.C, "wages": t.LW, "spending": t.GR, "grants": t.GF + 3 * t.L}
    model = from_text("pecge", pd.DataFrame(columns).to_csv(), tmp_path)
    np.testing.assert_allclose(
        model.solve(transfer("SA")).after, loaded("pecge").solve(transfer("SA")).after, atol=1e-8
    )
    assert "add up to $24,444.0m" in notes(model) and "$3,000.00 per household" in notes(model)


@pytest.mark.parametrize("closed", [0, 1])
def test_pecge_nets_positive_grants_in_a_sam(tmp_path, closed):
    def edit(book):
        for state, thousands in TABLE_A1.L.items():
            cell_at(book["sam"], f"{state} transfers", "federal government").value += 3 * thousands
            cell_at(book["sam"], "federal goods", f"{state} transfers").value += 3 * thousands
        cell_at(book["sam"], "federal government", "federal goods").value = closed * 3 * TABLE_A1.L.sum()

    model = fedcge.load("pecge", edited(PECGE, tmp_path / "a.xlsx", edit))
    np.testing.assert_allclose(model["transfer"], loaded("pecge")["transfer"])
    assert "$3,000.00 per household" in notes(model) and "Labour's share" in notes(model)


def test_pecge_says_when_the_published_share_meets_other_data(tmp_path):
    model = from_text("pecge", GRANTS, tmp_path)
    assert "costs 14% more than its marginal product" in notes(model) and "Labour's share" in repr(model.solve())
    for options in ({"labour_share": "consistent"}, {"labour_elasticity": 0.7}):
        assert "Labour's share" not in notes(model.recalibrate(**options))
    assert not notes(loaded("pecge"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3800\n", "3800\nNation,3.82,330000,259000,36600,40400\n", "cell A6: 'Nation' is the total"),
        ("0.22", "0", "cell B5: 'households' must be above 0"),
        ("15000", "11000", "cell C5: 'consumption' must be above wages"),
        ("1600,3800", "1600,0", "cell F5: Net of the national mean"),
        (GRANTS[GRANTS.index("South") :], "", "two states or more"),
    ],
)
def test_mistakes_in_a_table_for_pecge(tmp_path, old, new, message):
    with pytest.raises(fedcge.InputError, match=re.escape(message)):
        from_text("pecge", GRANTS.replace(old, new), tmp_path)
