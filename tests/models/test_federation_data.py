"""The federation model's sheets, the Commission's workbooks, and real SAMs with state budgets."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import fedcge
from fedcge.data.sources.commission import ROWS, STATES, read_budgets, read_population
from fedcge.models.blocks import grant_rules
from fedcge.models.blocks.grant_rules import Terms
from fedcge.sam import read_regional
from fedcge.scenarios.federation import under
from helpers import ROOT, cell_at, cli, edited, loaded, shared, workbook

DATA = ROOT / "data/federation.xlsx"
PEOPLE = dict(zip(STATES, [8.0, 6.0, 5.0, 3.0, 2.0, 0.5, 0.25, 0.25], strict=True))


def invented(path, kind="assessed", change=lambda rows: None):
    """A workbook laid out like the Commission's. All is equal a head but WA's mining and NT's health."""
    rows = []
    for year in (2021, 2022, 2023):
        a_head = {name: dict.fromkeys(STATES, 100.0) for name, part in ROWS[kind].items() if part}
        a_head["Health"] = {s: 2380.0 + 8000 * (s == "NT") for s in STATES}
        a_head["Mining revenue"] = {s: 2500.0 * (s == "WA") for s in STATES}
        a_head["GST requirement" if kind == "assessed" else "GST revenue"] = {
            s: 300 + a_head["Health"][s] - a_head["Mining revenue"][s] for s in STATES
        }
        title = f"{kind} budget summary, {year}-{year - 1999}"
        rows += [[f"Table 1 {title} ($ million)", *[None] * 10, f"Table 2 {title} ($ per capita)"]]
        rows += [[None, *STATES, "Total", None] * 2, [None, *["$m"] * 9, None, None, *["$pc"] * 9]]
        for name, line in a_head.items():
            rows.append([f"{name} (a)", *(line[s] * PEOPLE[s] for s in STATES), None, None, name, *line.values()])
        rows += [["(a) A footnote."], []]
    change(rows)
    return workbook(path, Summary=rows)


@pytest.fixture
def population(tmp_path):
    line = ",".join(f"{1e6 * n:.0f}" for n in PEOPLE.values())
    (tmp_path / "people.csv").write_text(f"financial_year,{','.join(STATES)}\n2025-26,{line}\n2030-31,{line}\n")
    return tmp_path / "people.csv"


def test_editing_most_of_a_states_rows_leaves_its_population(tmp_path):
    def more_need(rows):
        for row in rows:
            if row and ROWS["assessed"].get(str(row[0]).removesuffix(" (a)")) in ("expenses", "investment"):
                row[1 + list(STATES).index("NT")] *= 1.1

    with pytest.warns(fedcge.FedcgeWarning):
        budgets = read_budgets(invented(tmp_path / "a.xlsx", change=more_need), "assessed")
    assert budgets[2023].population.to_dict() == pytest.approx(PEOPLE)


def relativities(budget, population, *more, year="2025-26"):
    return cli("relativities", budget, "--population", population, "--year", year, *more)


def commission(name):
    return shared(f"cgc-gst/2025_review_the_{name}_budget.xlsx")


def test_recommended_relativities_are_reproduced():
    found = json.loads(relativities(commission("assessed"), shared("cgc-gst/gst_populations.csv"), "--json").output)
    published = pd.read_csv(shared("cgc-gst/gst_relativities.csv"), index_col=0).loc["2025-26"].to_dict()
    assert found == pytest.approx(published, abs=1e-5) and published["NT"] == 5.15112


def test_relativities_worked_by_hand(tmp_path, population):
    budget, pool = invented(tmp_path / "budget.xlsx"), 2680 + (8000 * 0.25 - 2500 * 3) / 25

    def found(*more):
        return json.loads(relativities(budget, population, "--json", *more).output)

    full = dict.fromkeys(STATES, 2680 / pool) | {"WA": 180 / pool, "NT": 10680 / pool}
    assert found("--blend", 0, "--floor", 0) == pytest.approx(full)
    standard = dict.fromkeys(STATES, 1 - 80 / pool) | {"NT": 1 + 7920 / pool}
    assert found("--blend", 1) == pytest.approx(standard)
    levy = (0.75 - full["WA"]) * 3 / 22
    assert found("--blend", 0) == pytest.approx({s: max(0.75, full[s] - levy) for s in STATES})
    lines = relativities(budget, population, "--blend", 0).output.splitlines()
    assert next(line for line in lines if line.startswith("WA")).split()[-2:] == ["0.00", "0.88"]


def test_an_edited_category_is_used_and_reported(tmp_path, population):
    def richer(rows):
        next(row for row in rows if row[:1] == ["Land tax (a)"])[5] += 600

    before, after = (
        relativities(invented(tmp_path / "budget.xlsx", change=change), population, "--json")
        for change in (lambda rows: None, richer)
    )
    assert json.loads(after.stdout)["SA"] < json.loads(before.stdout)["SA"] - 0.005
    assert "SA a GST requirement $600m below" in after.stderr and not before.stderr


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ((3, 2), "n/a", "cell C4: 'VIC' is 'n/a'"),
        ((3, 2), None, "cell C4: 'VIC' is empty"),
        ((4, 0), "Helth", "cell A5: Unknown item 'Helth'. Did you mean 'Health'?"),
        ((3, 0), "Health", "cell A5: Row 4 is also 'Health'"),
        ((1, 3), "Queensland", "cell D2: Unknown column"),
        ((0, 11), None, "cell A1: The table in $ per capita"),
        ((0, 0), None, "no assessed budget for 2021-22"),
    ],
)
def test_mistakes_in_the_budget_are_named(tmp_path, population, place, value, message):
    budget = invented(tmp_path / "budget.xlsx", change=lambda rows: rows[place[0]].__setitem__(place[1], value))
    outcome = relativities(budget, population)
    assert outcome.exit_code == 2 and message in outcome.output and "budget.xlsx" in outcome.output


def test_wrong_years_and_files_are_named(tmp_path, population):
    budget = invented(tmp_path / "budget.xlsx")
    assert "is not a financial year" in relativities(budget, population, year="2025-27").output
    assert "no assessed budget for 2026-27, 2027-28, 2028-29" in relativities(budget, population, year="2030-31").output
    assert "'The assessed budget'" in relativities(invented(tmp_path / "other.xlsx", "adjusted"), population).output
    with pytest.raises(fedcge.InputError, match="no row for 2026-27"):
        read_population(population, 2026)
    population.write_text(population.read_text().replace("8000000", "0"))
    with pytest.raises(fedcge.InputError, match="cell B2: A population must be above 0"):
        read_population(population, 2025)


def test_the_floor_is_exact_when_paying_for_it_puts_more_states_on_it():
    people, start = {"a": 4, "b": 3, "c": 2, "d": 1}, {"a": 0.3, "b": 0.95, "c": 1.2, "d": 3.55}
    levy = brentq(lambda k: sum(people[s] * max(0.9, r - k) for s, r in start.items()) - 10, 0, 9, xtol=1e-14)
    assert grant_rules.floor_levy(start, people, 0.9) == pytest.approx(levy)
    assert Terms(relativity_floor=0.9).floor(start, people) == pytest.approx({"a": 0.9, "b": 0.9, "c": 0.9, "d": 1.9})


def test_the_standard_is_the_stronger_state_whichever_that_is():
    people = dict.fromkeys("abcd", 1)
    for start in ({"a": 0.8, "b": 1.0, "c": 0.2, "d": 2.0}, {"a": 1.0, "b": 0.8, "c": 0.2, "d": 2.0}):
        expected = {s: max(r, 0.8) - 0.15 for s, r in start.items()}
        assert grant_rules.to_standard(start, people, ["a", "b"]) == pytest.approx(expected)


def test_a_sam_with_no_federation_sheets_runs_on_stated_assumptions():
    model = fedcge.load("federation", ROOT / "data/regions.xlsx")
    result = model.solve(under("equal per capita"), solver="fast")
    notes = " ".join(result.provenance.notes)
    assert all(words in notes for words in ("needs are equal per person", "NSW, VIC", "relativity_adjustment"))
    assert np.ptp(result["grant_per_capita"]["value"]) < 1e-6 and result["relativity"]["base"]["NT"] > 4


def test_mistakes_in_the_sheets_are_named(tmp_path):
    def edit(book):
        states = book["federation states"]
        cell_at(states, "VIC", "needs").value = None
        cell_at(states, "SA", "standard").value = "maybe"
        cell_at(states, "TAS", "region").value = "Tassie"

    with pytest.raises(fedcge.InputError, match="(?s)B3: 'needs' is empty.*H5.*yes or no.*A7: Unknown region"):
        fedcge.load("federation", edited(DATA, tmp_path / "a.xlsx", edit))

    def rule(book):
        cell_at(book["federation states"], "ACT", "mining").value = 5
        cell_at(book["federation rule"], "relativity_floor", "value").value = 75

    with pytest.raises(fedcge.InputError, match="(?s)F9: The SAM has no base.*'federation rule', cell B3.*at most"):
        fedcge.load("federation", edited(DATA, tmp_path / "b.xlsx", rule))
    with pytest.raises(fedcge.InputError, match="would lose revenue"):
        loaded("federation").recalibrate(tax_base_elasticity=50, economy="mmrf")
    with pytest.raises(fedcge.InputError, match="would lose revenue"):
        loaded("federation").recalibrate(tax_base_elasticity=500)


def test_programs_can_be_stated(tmp_path):
    def listed(*rows):
        def edit(book):
            sheet = book.create_sheet("federation programs")
            for row in (("item", "program"), *rows):
                sheet.append(row)

        return fedcge.load("federation", edited(DATA, tmp_path / "a.xlsx", edit))

    model = listed(("rail", "transport"), ("Road and air", "Transport"), ("health", "health"))
    bought = model["purchases"].xs(("state government", "SA"), level=("user", "region"))
    assert model.benchmark.sets["programs"] == ["transport", "health", "other"]
    assert model["program_spending"]["SA", "transport"] == pytest.approx(bought[["Rail", "Road and air"]].sum())
    with pytest.raises(fedcge.InputError, match="cell A2: Unknown commodity or group 'helth'"):
        listed(("helth", "health"))


def add_budgets(sam, out, *more, assessed=None, adjusted=None):
    books = ["--assessed", assessed or commission("assessed"), "--adjusted", adjusted or commission("adjusted")]
    return cli("federation", "add-budgets", sam, *books, *more, "-o", out)


def test_adding_budgets_keeps_the_economy_and_its_label(tmp_path):
    books = {kind: invented(tmp_path / f"{kind}.xlsx", kind) for kind in ("assessed", "adjusted")}
    outcome = add_budgets(ROOT / "data/regions.xlsx", tmp_path / "new.xlsx", **books)
    assert outcome.exit_code == 0 and "They replace the SAM's own general grants" in outcome.output
    last = outcome.output.partition("\n\nWrote")[0].splitlines()[-1].split()[-8:]
    assert all(len(one) == 5 and 0.5 < float(one) < 9 for one in last), last  # the table ends with relativities
    old, new = read_regional(ROOT / "data/regions.xlsx"), read_regional(tmp_path / "new.xlsx")
    np.testing.assert_allclose(new.gross_product, old.gross_product, rtol=1e-12)
    assert new.transfer("general grants").sum() == pytest.approx(old.taxes[..., 2].sum())
    assert new.provenance.full_label == "illustrative" and new.cost("state production tax")[4].sum() > 1000
    assert "has state budgets already" in add_budgets(tmp_path / "new.xlsx", tmp_path / "again.xlsx", **books).output


def holds(path):
    model = fedcge.load("federation", path)
    assert [check.name for check in model.check() if not check.passed] == []
    published = pd.read_csv(shared("cgc-gst/gst_relativities.csv"), index_col=0).loc["2025-26"]
    assert (model["relativity"] / published - 1).abs().max() < 0.01  # the populations are those of another year
    assert not model["relativity_adjustment"].any() and model.benchmark.provenance.full_label == "constructed"
    return model


def test_the_commands_give_a_database_for_both_economies(tmp_path):
    pytest.importorskip("harpy", reason="needs the har extra")
    people = ["--population", shared("cgc-gst/gst_populations.csv"), "--year", "2016-17"]
    assert cli("sam", "from-mmrf", "--sample", "-o", tmp_path / "au.xlsx").exit_code == 0
    assert add_budgets(tmp_path / "au.xlsx", tmp_path / "budgets.xlsx", *people).exit_code == 0
    holds(tmp_path / "budgets.xlsx")
    result = fedcge.load("federation", tmp_path / "budgets.xlsx", economy="mmrf").solve(under("equal per capita"))
    assert result.change("welfare") == pytest.approx(-1851, abs=0.5)  # as release 4c522db gave


def test_budgets_on_the_abs_sam(tmp_path):
    national, states = tmp_path / "national.xlsx", tmp_path / "states.xlsx"
    assert cli("sam", "from-abs", shared("abs-io-2017-18/520905500105.xls"), "-o", national).exit_code == 0
    shares, people = shared("abs-states/factor_income_by_industry.csv"), shared("abs-states/population.csv")
    cli("sam", "regionalise", national, "-o", states, "--year", "2017-18", "--shares", shares, "--population", people)
    assert "Payroll tax of" in add_budgets(states, tmp_path / "budgets.xlsx").output
    assert holds(tmp_path / "budgets.xlsx")["payroll_tax_rate"].min() > 0.01
