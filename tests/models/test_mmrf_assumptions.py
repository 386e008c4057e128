"""What `mmrf`'s calibration assumes and reconciles, on an economy small enough to work by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge.calibration.mmrf.assumptions import complete, state_surpluses
from fedcge.calibration.mmrf.model import calibrate_economy
from fedcge.calibration.mmrf.records import HouseholdRecords, Link, read_households
from fedcge.calibration.mmrf.synthetic import OCCUPATIONS, standard_links, synthetic_households
from fedcge.sam.regional import RegionalSam


def two_regions(**attributes):
    """Each sells ore and bread at home. B is A at a third of the size; GDP is 1,240."""
    sam = RegionalSam.empty(["A", "B"], ["mine", "bakery"], ["ore", "bread"], ["work"], [], groups={"mining": ["mine"]})
    for r, size in enumerate((3, 1)):
        sam.make[r] = size * np.diag([100, 200])
        sam.wages[r, 0], sam.cost("capital")[r] = size * np.array([[40, 150], [60, 50]])
        sam.trade[:, r, r] = size * np.array([100, 200])
        sam.demand("households")[r] = size * np.array([50, 190])
        sam.demand("investment")[r, 0], sam.demand("state government")[r, 1] = size * 50, size * 20
        sam.taxes[r, 1, 1, 2] = size * 10
    return replace(sam, attributes={name: pd.Series(values) for name, values in attributes.items()})


def notes(thing):
    return " ".join(thing.provenance.notes)


def test_mmrf_assumes_transfers_in_the_stated_proportions():
    sam = complete(two_regions(population={"A": 2, "B": 2}, unemployment_rate={"A": 0.02, "B": 0.06}))
    benefits, dole = np.array([46.5, 46.5]), 8.68 * np.array([0.25, 0.75])
    np.testing.assert_allclose(sam.transfer("benefits"), benefits)
    np.testing.assert_allclose(sam.transfer("unemployment benefits"), dole)
    np.testing.assert_allclose(sam.transfer("income tax"), 0.18 * ([900, 300] + benefits + dole))
    np.testing.assert_allclose(sam.transfer("general grants"), [20, 20])
    np.testing.assert_allclose(sam.transfer("tied grants"), [40, 0], atol=1e-9)
    np.testing.assert_allclose(state_surpluses(sam), 0, atol=1e-9)
    for words in ("benefits of 7.5%", "benefits of 0.7%", "tax of 18%", "share the GST"):
        assert words in notes(sam)
    assert "population" not in notes(sam) and "unemployment_rate" not in notes(sam)


@pytest.mark.parametrize("given", ["benefits", "unemployment benefits", "income tax", "general grants", "tied grants"])
def test_mmrf_keeps_the_transfers_that_the_data_has(given):
    sam = two_regions()
    sam.transfer(given)[:] = [7, 0]
    done = complete(sam)
    assert list(done.transfer(given)) == [7, 0] and ("share the GST" in notes(done)) == ("grants" not in given)


def test_mmrf_assumes_population_elasticities_and_land():
    sam = complete(two_regions())
    np.testing.assert_allclose(sam.attribute("population"), np.array([720, 240]) / 40_000)
    np.testing.assert_allclose(sam.cost("land"), [[54, 0], [18, 0]])
    np.testing.assert_allclose(sam.cost("capital"), [[126, 150], [42, 50]])
    assert (
        "factor_substitution 0.5, occupation_substitution 0.35, import_substitution 1.5, state_substitution 2.5, "
        "export_demand elasticity 5, transformation elasticity 0.5, expenditure_elasticity 1, "
        "Frisch parameter -1.8, unemployment_rate 0.055."
    ) in notes(sam)
    assert "30% of the return to capital in mining" in notes(sam) and "no base" not in notes(sam)
    assert complete(two_regions(population={"A": 6})).attribute("population")["B"] == pytest.approx(2)


def test_mmrf_moves_a_tax_with_no_base_and_says_how_much():
    sam = two_regions()
    sam.wages[1, 0, 0], sam.cost("state payroll tax")[1], sam.cost("capital")[1] = 0, [40, 5], [60, 45]
    sam.cost("land")[1, 1], sam.cost("capital")[1, 1], sam.cost("federal property tax")[1, 1] = 42, 0, 3
    done = complete(sam)
    assert list(done.cost("state payroll tax")[1]) == [0, 5] and list(done.cost("state production tax")[1]) == [40, 0]
    assert done.cost("federal property tax")[1, 1] == 3 and "$40.00m of payroll" in notes(done)
    assert "no land" not in notes(done)


def test_mmrf_removes_rounding_without_changing_output():
    sam = two_regions()
    sam.trade[0, 0, 0] += 1e-3
    sam.make[1, 1, 1] += 2e-3
    done = complete(sam)
    assert done.trade[0, 0, 0] == pytest.approx(300, abs=1e-9) and (done.make == sam.make).all()
    assert [done.demand("inventories")[1, 1], done.cost("other costs")[1, 1]] == pytest.approx([2e-3, 2e-3])


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda sam: sam.wages[1].fill(0), "wages above 0 in B"),
        (lambda sam: sam.cost("capital")[0].fill(0), "capital above 0 in A"),
        (lambda sam: sam.demand("households")[1].fill(0), "household spending above 0 in B"),
        (lambda sam: (sam.make[1, 0].fill(0), sam.demand("inventories")[1, :1].fill(-0.5)), "In B, ore is sold from"),
        (lambda sam: sam.taxes[0, 1, 0, :1].fill(150), "In A, ore has a purchase that is all tax"),
        (lambda sam: sam.imports[0, 1, 1:].fill(-0.5), "In A, bread has tariffs but no imports"),
        (lambda sam: sam.occupations.__setitem__(0, "Benefits"), "'Benefits' names a source of income"),
    ],
)
def test_mmrf_refuses_what_it_cannot_use(edit, words):
    edit(sam := two_regions())
    with pytest.raises(fedcge.InputError, match=words) as caught:
        complete(sam)
    assert len(caught.value.problems) == 1


def survey(**changes):
    columns = {"region": list("ABAB"), "weight": [1, 5, 3, 5], "persons": [2, 1, 2, 3], "pay": [30, 10, 10, 30]}
    columns |= {"rent": [0, 8, 4, 0], "tax": [6, 1, 1, 3], "food": [6, 1, 2, 1], "coal": [3, 1, 0, 3]}
    links = [Link("pay", "income", "wages"), Link("rent", "income", "non-labour"), Link("tax", "income tax", "")]
    links += [Link("food", "spending", "bread"), Link("coal", "spending", "ore")]
    return HouseholdRecords(pd.DataFrame(columns | changes, list("pqrs")), links, "synthetic", "survey.csv")


def reconciled(**changes):
    benchmark = calibrate_economy(two_regions(population={"A": 4, "B": 2}), survey(**changes))
    return benchmark["household_records"], notes(benchmark)


def test_mmrf_scales_records_to_the_sam():
    records, told = reconciled()  # now in the order p, r, q, s
    np.testing.assert_allclose(records["weight"], [0.5, 1.5, 0.5, 0.5])
    np.testing.assert_allclose(records["income_shares"][:, 0], [1, 1 / 3, 0.5, 1.5])
    np.testing.assert_allclose(records["income_shares"][:, 1], [0, 2 / 3, 2, 0])
    np.testing.assert_allclose(records["income_shares"][:2, 2], np.array([30, 14]) / 36)
    np.testing.assert_allclose(records["work"][:, 0], [0.5, 0.5, 0.25, 0.75])
    np.testing.assert_allclose(records["baskets"][:2], [[570 / 870, 300 / 870, 0], [1, 0, 0]])
    relativity = records["tax_relativity"]
    assert relativity[0] / relativity[1] == pytest.approx(0.2 * 14) and list(records["equivalent_size"]) == [1] * 4
    assert "they follow total income: benefits, unemployment benefits." in told
    assert "No record buys" not in told and "tax exceeds" not in told and "so they are 0" not in told


def test_mmrf_records_with_losses_excess_tax_and_gaps():
    records, told = reconciled(rent=[-6, 8, 4, 0], tax=[6, 19, 1, 30], coal=[0, 1, 0, 3])
    shares, weight = records["income_shares"][:2], records["weight"][:2]
    np.testing.assert_allclose(weight @ shares, 1)
    gains = shares[0, [0, 2, 3]] @ [570, 62, 8.68 * 2 / 3]
    assert shares[0, 1] * 330 == pytest.approx(-6 / 30 * gains)
    assert records["tax_relativity"][2] == pytest.approx(records["tax_relativity"][3])
    assert "is cut to it: 1." in told and "follow total spending: ore (A)." in told
    np.testing.assert_allclose(records["baskets"][:2], [[570 / 720, 0, 150 / 720]] * 2)


def test_mmrf_names_the_columns_that_stand_for_nothing():
    sam, records = two_regions(), survey()
    sam.demand("households")[:, 0], sam.demand("investment")[:, 0] = 0, [300, 100]
    records = replace(records, links=[*records.links[:1], Link("rent", "income", "benefits"), *records.links[2:]])
    sam.transfer("benefits")[:] = [9, 0]
    told = notes(calibrate_economy(sam, records))
    assert "no spending for these columns, so they are 0: coal." in told and "so they are 0: rent (B)." in told


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pay": [30, 0, 10, 0], "rent": [0, 0, 4, 0]}, "households of B have no income"),
        ({"food": [0, 1, 0, 1], "coal": [0, 1, 0, 3]}, "households of A have no spending"),
        ({"pay": [1, 10, 99, 30], "tax": [1, 1, 0, 3]}, "income tax in A is more than its taxpayers can pay"),
        ({"tax": [6, 0, 1, 0], "region": list("AAAA")}, "No household lives in B"),
    ],
)
def test_mmrf_refuses_records_that_cannot_be_scaled(changes, words):
    with pytest.raises(fedcge.InputError, match=words):
        reconciled(**changes)


RECORDS = "# Synthetic: made up\nhousehold,region,weight,persons,pay,food,age\np,A,0.5,0.5,-3,,x\nq,B,1,2,4,0.5,y\n"
MAPPING = "column,kind,target\npay,income,wages\nfood,spending,*\nage,ignore,\n"


def read(tmp_path, old="", new=""):
    for name, text in (("records", RECORDS), ("mapping", MAPPING)):
        (tmp_path / f"{name}.csv").write_text(text.replace(old, new), encoding="utf-8")
    return read_households(tmp_path / "records.csv", tmp_path / "mapping.csv")


def test_mmrf_reads_losses_blanks_and_a_label(tmp_path):
    records = read(tmp_path)
    assert records.frame.to_numpy().tolist() == [["A", 0.5, 0.5, -3, 0], ["B", 1, 2, 4, 0.5]]
    assert records.label == "synthetic" and [link.column for link in records.links] == ["pay", "food"]
    assert read(tmp_path, "Synthetic", "Mine").label == "unlabelled"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("age,ignore,", "age,ignore,bread", "takes no target"),
        ("age,ignore,", "weight,ignore,", "is read without a mapping"),
        ("age,ignore,", "age,,", "'kind' is empty"),
        ("food,spending,*", "food,ignore,", "No column has the kind 'spending'"),
        ("q,B,1,2", "q,B,1,0", "'persons' must be above 0"),
        ("4,0.5", "4,-0.5", "'food' must be 0 or more"),
        (RECORDS[RECORDS.index("p,A") :], "", "It lists no household"),
    ],
)
def test_mmrf_mistakes_in_records(tmp_path, old, new, words):
    with pytest.raises(fedcge.InputError, match=words) as caught:
        read(tmp_path, old, new)
    assert len(caught.value.problems) == 1


def test_mmrf_deals_synthetic_records_evenly_and_maps_them_by_elasticity():
    sam = two_regions(expenditure_elasticity={"ore": 0.6, "bread": 1.3})
    targets = {(link.column, link.target) for link in standard_links(sam)}
    assert {pair for pair in targets if pair[0] in ("necessities", "luxuries", "health", OCCUPATIONS[0])} == {
        ("necessities", "ore"),
        ("luxuries", "bread"),
        ("health", "ore"),
        ("health", "bread"),
        (OCCUPATIONS[0], "wages"),
    }
    records = synthetic_households(sam)
    income = records.frame[records.columns("income")].sum(axis=1).groupby(records.frame.region)
    assert np.ptp(income.size()) <= 1 and income.median()["A"] == pytest.approx(income.median()["B"], rel=1e-3)
