"""federation's own sheets, on two regions whose figures can be worked by hand. Nothing here is solved."""

import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge import grants
from fedcge.calibration.federation.levies import levy_sheet
from fedcge.calibration.federation.rules import RULES, rule_sheet
from fedcge.calibration.federation.taxes import tax_sheets
from fedcge.core.source import Source
from fedcge.models.blocks.grant_rules import Facts, Terms
from fedcge.sam import RegionalSam
from fedcge.sam.regional_file import regional_workbook
from helpers import ROOT

GOODS = ["Ore", "Services"]


def economy():
    """Each industry makes 1,000 from wages of 600 and returns of 370. A has 3 people for each of B's."""
    sam = RegionalSam.empty(["A", "B"], GOODS, GOODS, ["Labour"], [])
    sam.make[:], sam.wages[:], sam.imports[..., 0], sam.trade[:] = 1000 * np.eye(2), 600, 100, 100 + 700 * np.eye(2)
    sam.cost("capital")[:], sam.cost("state payroll tax")[:] = 370, 30
    final = {"investment": 200, "households": 600, "exports": 100, "state government": 150, "federal government": 50}
    for user, amount in final.items():
        sam.demand(user)[:] = amount
    sam.transfer("general grants")[:], sam.transfer("income tax")[:] = (300, 100), 400
    sam.attributes["population"] = pd.Series({"A": 0.03, "B": 0.01})
    sam.groups.update(mining=["Ore"], north=["A"])
    return sam


def table(key, **columns):
    return pd.DataFrame(columns).rename_axis(key)


def by_region(**columns):
    return table("region", **{name: dict(zip("AB", pair, strict=False)) for name, pair in columns.items()})


def figures(**values):
    return table("parameter", value=values)


@pytest.fixture
def calibrated(tmp_path):
    def calibrate(edit=lambda sam: None, options=None, **sheets):
        edit(sam := economy())
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.xlsx"
        path.write_bytes(regional_workbook(sam, {f"federation {name}": frame for name, frame in sheets.items()}))
        return Source("federation", path).calibrate(options or {})

    return calibrate


def transfer(name, *amounts):
    return lambda sam: sam.transfer(name).__setitem__(slice(None), amounts)


def no_ore_for_b(sam):
    sam.demand("state government")[1, 0], sam.demand("federal government")[1, 0] = 0, 200


def tied_grants_alone(sam):
    sam.transfer("general grants")[:], sam.transfer("tied grants")[:] = 0, 1


def programs(**items):
    return {"programs": table("item", program=items)}


def national(**given):
    return {"national": figures(**{"company_tax": 10, "company_tax_rate": 0.3, "gst_rate": 0.1} | given)}


def levies(royalty_rate=0.1, wage_tax_rate=0.1):
    return {"levies": figures(royalty_rate=royalty_rate, wage_tax_rate=wage_tax_rate)}


def rule(**given):
    return {"rule": figures(**{"standard_state_weight": 0.5, "relativity_floor": 0.5} | given)}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (programs(Oar="x"), "cell A2: Unknown commodity or group 'Oar'"),
        (programs(north="x"), "cell A2: The group 'north' holds no commodity"),
        (programs(Ore="x", mining="y"), "cell A3: An earlier row already has Ore"),
        (programs(Ore="mines") | {"edit": no_ore_for_b}, "government of B buys nothing for the program 'mines'"),
        ({"edit": transfer("tied grants", 0, 300)}, "Tied grants in B must be 0 or more, and less than"),
        ({"edit": transfer("tied grants", -0.5, 299.5)}, "Tied grants in A must be"),
        ({"edit": transfer("general grants", 50, -0.5)}, "The general grant of B is negative"),
        ({"edit": tied_grants_alone}, "no general grants to share"),
        (levies(royalty_rate=0.37), "Royalties would take all of mining's returns in A, B"),
        (levies(royalty_rate=0.51), "cell B2"),
        (levies(royalty_rate=-0.01), "cell B2"),
        (levies(wage_tax_rate=0.51), "cell B3"),
        (levies(wage_tax_rate=-0.01), "cell B3"),
        (national(company_tax=-0.5), "cell B2"),
        (national(company_tax_rate=0), "cell B3"),
        (national(company_tax_rate=0.91), "cell B3"),
        (national(gst_rate=0), "cell B4"),
        (national(gst_rate=1.1), "cell B4"),
        (rule(standard_state_weight=1.01), "cell B2"),
        (rule(relativity_floor=1), "cell B3"),
        ({"taxes": by_region(land=(1, 334), conveyance=(0, 0))}, "In B these taxes would take nearly all the returns"),
        ({"taxes": by_region(payroll=(1260, 1))}, "Payroll tax would take all wages"),
        ({"taxes": by_region(land=(1,))}, "There is no row for B"),
        ({"taxes": by_region(land=(1, -0.5))}, "cell B3.*0 or more"),
        ({"states": by_region(needs=(1, 0))}, "cell B3.*above 0"),
        ({"states": by_region(travel_share=(0.5, 0.51))}, "cell B3.*a share from 0 to 0.5"),
        ({"states": by_region(travel_share=(0, -0.01))}, "cell B3.*a share from 0 to 0.5"),
        ({"states": by_region(mining=(0, 0.5)), "edit": lambda sam: sam.groups.pop("mining")}, "B3.*group 'mining'"),
        ({"options": {"tax_progression": 10}}, "marginal rate of 100% or more"),
        ({"options": {"tax_base_elasticity": 20}}, "higher taxes would lose revenue. It must be lower"),
        ({"options": {"tax_base_elasticity": 25, "economy": "mmrf"}}, r"It must be below 20\."),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_refusals(calibrated, given, message):
    with pytest.raises(fedcge.InputError, match=message):
        calibrated(**given)


def test_what_is_just_within_each_limit_is_taken(calibrated):
    assert calibrated(**levies(0.36, 0.5))["payroll_tax_rate"]["A"] == pytest.approx(330 / 300)
    assert calibrated(**levies(0, 0))["payroll_tax_rate"]["A"] == pytest.approx(30 / 600)
    assert calibrated(taxes=by_region(land=(0, 332), conveyance=(0, 0)))["land_tax_rate"]["B"] > 8
    assert calibrated(transfer("general grants", 0.5, 0))["relativity_floor"] == 0
    assert calibrated(transfer("tied grants", 0, 299.5))["own_funds"] == pytest.approx({"A": 300, "B": 0.5})


def test_programs_take_the_purchases_and_tied_grants_of_their_commodities(calibrated):
    b = calibrated(transfer("tied grants", 60, 0), **programs(mining="mines"))
    assert b.sets["programs"] == ["mines", "other"] and set(b["program_spending"].values()) == {150}
    assert b["conditional_grant"]["A", "mines"] == pytest.approx(30 / 0.03)


def test_with_no_assessment_needs_are_equal_and_bases_are_the_sams(calibrated):
    b = calibrated(states=by_region(travel_share=(0.02, 0.01)))
    assert b["travel_share"] == {"A": 0.02, "B": 0.01} and b["relative_need"] == pytest.approx({"A": 1, "B": 1})
    assert list(b["capacity_factor"].values()) == pytest.approx([1] * len(b["capacity_factor"]))
    assert b["grant_requirement"] == pytest.approx({"A": 450 - 60, "B": 150 - 60})
    # Each has 10,000 a head from the pool, and its requirement a head less the nation's 12,000.
    assert b["assessed_relativity"] == pytest.approx({"A": 1.1, "B": 0.7})
    notes = " ".join(b.provenance.notes)
    assert "travel costs" not in notes and "needs are equal" in notes and "on the SAM's own figures" in notes
    assert Source("federation", ROOT / "data/regions.xlsx").calibrate({})["standard_states"] == ["NSW", "VIC"]


def test_a_stated_assessment_sets_capacity_and_need(calibrated):
    b = calibrated(states=by_region(needs=(400, 200), payroll=(90, 30), payments=(3, 0), standard=("no", "yes")))
    assert (b["capacity_factor"]["payroll", "A"], b["capacity_factor"]["payroll", "B"]) == pytest.approx((1.5, 0.5))
    assert b["relative_need"] == pytest.approx({"A": 8 / 9, "B": 4 / 3}) and b["standard_states"] == ["B"]
    assert b["payments_beyond_sam"] == pytest.approx({"A": 100, "B": 0})


@pytest.mark.parametrize(("stated", "rate", "kept"), [(100, 0.3, 100), (900, 0.3, 370), (900, 0.1, 0.09 * 1480)])
def test_company_tax_is_held_to_what_returns_can_bear(calibrated, stated, rate, kept):
    sheets = tax_sheets(by_region(land=(0, 0)), stated)
    sheets["federation national"].loc["company_tax_rate", "value"] = rate
    b = calibrated(**{name.removeprefix("federation "): frame for name, frame in sheets.items()})
    assert sum(b["income_tax"].values()) == pytest.approx(800 - kept)
    assert b["taxable_share"] * rate * 1480 == pytest.approx(kept)
    assert ("Company tax is held to" in " ".join(b.provenance.notes)) == (kept < stated)


def test_the_sheet_of_levies_balances_the_states_of_a_sam_with_no_taxes(calibrated):
    def untaxed(sam):
        sam.cost("capital")[:], sam.cost("state payroll tax")[:] = 400, 0

    untaxed(sam := economy())
    b = calibrated(untaxed, levies=levy_sheet(sam, 0.04)["federation levies"])
    assert b["state_production_tax"]["Ore", "A"] == pytest.approx(0.04)
    assert b["state_surplus"] == pytest.approx({"A": 100, "B": -100})


@pytest.mark.parametrize("name", RULES)
def test_each_rule_survives_its_sheet_and_its_terms_are_shares(calibrated, name):
    usual = RULES[name]
    for term in usual.terms().values():
        assert 0 == term.metadata["minimum"] <= term.default <= term.metadata["maximum"] <= 1
        assert term.metadata["maximum"] >= 0.99
    b = calibrated(rule=rule_sheet(usual)["federation rule"])
    values = {term: b[term if name == "Australia" else usual.variable(term)] for term in usual.terms()}
    assert b["current_rule_name"] == name and values == pytest.approx({t: getattr(usual, t) for t in usual.terms()})


def test_the_2018_deal_is_phased_in_over_six_years():
    terms = [Terms.in_year(year) for year in range(2019, 2028)]
    assert [6 * one.standard_state_weight for one in terms] == pytest.approx([0, 0, 1, 2, 3, 4, 5, 6, 6])
    assert [one.relativity_floor for one in terms] == [0, 0, 0, 0.7, 0.7, 0.75, 0.75, 0.75, 0.75]
    assert Terms() == Terms.in_year(2025)


def test_a_rule_named_in_an_option_keeps_the_terms_of_the_data(calibrated):
    b = calibrated(options={"current_rule": "Australia", "extra_rule": "Germany"}, **rule(relativity_floor=0.4))
    assert (b["relativity_floor"], b["standard_state_weight"], b["germany_equalisation_rate"]) == (0.4, 0.5, 0.63)


def test_a_term_cannot_share_a_steps_name(calibrated):
    class Clash(grants.Rule):
        level: float = grants.term(0.5, "A level")

        def payments(self, facts):
            return dict.fromkeys(facts.regions, facts.step("level", "A level", self.level))

    with pytest.raises(fedcge.InputError, match="'level' names both a term and a step"):
        calibrated(options={"extra_rule": Clash()})


def test_facts_are_the_assessment_for_each_person():
    revenue = {"payroll": {"A": 6, "B": 1}, "land": {"A": 2, "B": 2}, "mining": {"A": 4, "B": 5}}
    facts = Facts.from_assessment({"A": 2, "B": 1}, revenue, {"A": 10, "B": -1}, 9, {})
    assert (facts.non_resource, facts.resource) == ({"A": 4, "B": 3}, {"A": 2, "B": 5})
    assert (facts.needs, facts.pool, facts.weight) == ({"A": 11, "B": 7}, 3, {"A": 1, "B": 1})
