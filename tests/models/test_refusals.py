"""Faults in whole sheets, options and commands, which the calibrations must refuse or note."""

import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge.calibration.mmrf.assumptions import basic_flows
from fedcge.calibration.spillover.responses import TABLE_6_1
from fedcge.calibration.urban.tastes import Choices
from fedcge.core.source import Source
from fedcge.data.builders.regions import illustrative
from fedcge.sam.regional_file import regional_workbook
from helpers import ROOT, cli, loaded, workbook


def calibrated(name, path=None, edit=None, **options):
    """The benchmark, after `edit` has changed the cells in memory."""
    source = Source(name, path)
    if edit:
        edit(source.data)
    return source.calibrate(options)


def refusal(*args, **options):
    with pytest.raises(fedcge.FedcgeError) as caught:
        calibrated(*args, **options)
    return str(caught.value)


def paying(value, *circuit):
    """An edit that sets the first payment of a circuit of accounts, and moves the others with it."""

    def edit(data):
        rows = data.sheet("sam").rows
        column, row = {name: at for at, name in rows[1].items()}, {cells[1]: at for at, cells in rows.items()}
        steps = list(zip(circuit, (*circuit[1:], circuit[0]), strict=True))
        change = value - rows[row[steps[0][1]]].get(column[steps[0][0]], 0)
        for payer, receiver in steps:
            rows[row[receiver]][column[payer]] = rows[row[receiver]].get(column[payer], 0) + change

    return edit


def keeping(sheet, count):
    def edit(data):
        rows = data.sheet(sheet).rows
        for number in list(rows)[count:]:
            del rows[number]

    return edit


HOME = ("NT labour", "NT households", "private goods")


@pytest.mark.parametrize(
    ("circuit", "edge", "rule"),
    [
        (("NT private production", *HOME), 0, "above 0"),
        (("NT households", "NT land"), -0.5, "0 or more"),
        (("NT households", "NT buildings"), -0.5, "0 or more"),
        (("NT mining", *HOME), -0.5, "0 or more"),
    ],
)
def test_csf_payments_at_the_edge_of_their_range(circuit, edge, rule):
    assert f"This payment must be {rule}." in refusal("csf", edit=paying(edge, *circuit))
    assert calibrated("csf", edit=paying(edge + 0.5, *circuit)).sets["states"]


def test_csf_needs_states_and_row_numbers_that_fit(tmp_path):
    assert "It lists no state" in refusal("csf", edit=keeping("states", 1))
    path = workbook(tmp_path / "a.xlsx", one=[["row", "item", "A"], [18, "Population", 1], [30, "Other", 1]])
    assert "'Population' is row 17" in refusal("csf", path) and "Unknown item 'Other'" in refusal("csf", path)


def test_csf_knows_where_mining_has_no_labour():
    assert loaded("csf").benchmark["rent_only_mining"] == ["ACT"] and loaded("csf").benchmark["no_mining"] == []


@pytest.mark.parametrize("circuit", [("SA firms", "SA households"), ("SA firms", "SA labour", "SA households")])
def test_pecge_needs_profit_and_wages(circuit):
    assert "This must be above 0" in refusal("pecge", edit=paying(0, *circuit))
    assert calibrated("pecge", edit=paying(0.5, *circuit)).options["state"] == "NSW"


def test_pecge_from_a_sheet_of_states_among_others(tmp_path):
    states = [["state", "households", "consumption", "wages", "spending", "grants"], ["A", 1, 9, 5, 1, 2]]
    states += [["B", 1, 9, 5, 1, 2]]
    found = calibrated("pecge", workbook(tmp_path / "a.xlsx", notes=[["Mine"]], states=states))
    assert not found["transfer"].any() and "costs 20% more" in found.provenance.notes[-1]
    assert "Unknown sheet" in refusal("pecge", workbook(tmp_path / "b.xlsx", states=states, extra=[[1]]))


def without_columns(sheet, *names):
    def edit(data):
        rows = data.sheet(sheet).rows
        for column in [at for at, name in rows[1].items() if name in names]:
            for cells in rows.values():
                cells.pop(column, None)

    return edit


def test_urban_refuses_empty_sheets_and_routes_with_no_length():
    def nobody(data):
        for cells in list(data.sheet("flows").rows.values())[1:]:
            cells[3] = 0

    def nowhere(data):
        without_columns("zones", "x", "y")(data)
        for number in (2, 3):  # within Central, which needs no coordinates, and out of it
            del data.sheet("flows").rows[number][4]

    assert "'groups': It has no rows" in refusal("urban", edit=keeping("groups", 1))
    assert "cell C2: Nobody commutes" in refusal("urban", edit=nobody)
    assert refusal("urban", edit=nowhere).startswith("urban.xlsx, sheet 'flows', cell D3: 'km' is empty")


@pytest.mark.parametrize("latitude", [90, -90])
def test_urban_refuses_a_pole(latitude):
    def edit(data):
        rows = data.sheet("zones").rows
        x, y = (next(at for at, name in rows[1].items() if name == axis) for axis in "xy")
        rows[1][x], rows[1][y] = "longitude", "latitude"
        rows[2][y], rows[3][y] = latitude, latitude * 0.999

    assert refusal("urban", edit=edit).count("between -90 and 90") == 1


def test_urban_says_when_no_rents_or_no_sigma_will_do(monkeypatch):
    for sign in (1, -1):
        monkeypatch.setattr(Choices, "taste_variance", lambda self, sigma, weighted, sign=sign: sign * sigma)
        assert "no minimum for a choice_elasticity from 2 to 200" in refusal("urban", estimate_elasticity=True)
    monkeypatch.setattr(Choices, "_search", lambda self, sigma: None)
    assert "No rents reproduce the housing shares at a choice_elasticity of 20" in refusal("urban")


def saved(sam, tmp_path, **sheets):
    (tmp_path / "a.xlsx").write_bytes(regional_workbook(sam, {k.replace("_", " "): v for k, v in sheets.items()}))
    return tmp_path / "a.xlsx"


def programs(**columns):
    return pd.DataFrame({"in_house": 0.0} | columns, pd.Index(["everything else"], name="item"))


def test_spillover_refuses_a_program_with_nothing_to_spend(tmp_path):
    path = saved(illustrative(), tmp_path, spillover_programs=programs(all=1, idle=0))
    message = refusal("spillover", path)
    assert "'spillover programs': The program 'idle' has no spending in NSW" in message and "its column" in message


def test_spillover_takes_a_program_however_small(tmp_path):
    path = saved(illustrative(), tmp_path, spillover_programs=programs(all=1 - 1e-5, tiny=1e-5))
    assert calibrated("spillover", path).sets["programs"] == ["all", "tiny"]


def test_spillover_needs_programs_that_it_can_name(tmp_path):
    path = saved(illustrative(), tmp_path, spillover_programs=programs(one=0.5, two=0.5))
    assert "but the data has one, two" in refusal("spillover", path, governments="estimated")


def test_spillover_notes_idle_options_and_households_that_overspend(tmp_path):
    sam = illustrative()
    sam.transfer("benefits")[0] = -sam.factor_income[0] / 2
    found = calibrated("spillover", saved(sam, tmp_path), governments="estimated", committed_share=0.2)
    notes = " ".join(found.provenance.notes)
    assert "Households in NSW spend more" in notes and "have no effect" in notes
    assert found["propensity_to_consume"]["NSW"] == 1 and "assumed shares" in notes


@pytest.mark.parametrize("options", [{"respond_like": "mean"}, {"coefficients": "all"}, {"responses": TABLE_6_1}])
def test_spillover_refuses_each_option_of_the_other_kind_of_government(options):
    with pytest.raises(fedcge.InputError, match="are for estimated responses"):
        loaded("spillover").recalibrate(**options)


def test_spillover_and_urban_commands_need_an_output_they_can_write(tmp_path):
    panel = ROOT / "docs/examples/my-panel.csv"
    for command in (("spillover", "estimate", panel), ("urban", "from-census", tmp_path)):
        assert "Missing option '-o'" in cli(*command).output
    assert "ends in .xlsx or .csv" in cli("spillover", "estimate", panel, "-o", tmp_path / "a.txt").output


def test_mmrf_needs_records_for_a_mapping(tmp_path):
    mapping = pd.DataFrame({"kind": ["ignore"]}, pd.Index(["age"], name="column"))
    path = saved(illustrative(), tmp_path, mmrf_mapping=mapping)
    assert "It maps no records" in refusal("mmrf", path)


def test_mmrf_drops_purchases_of_what_nobody_supplies():
    sam = illustrative()
    c = sam.commodities.index("Mining")
    sam.make[0, :, c], sam.trade[c, :, 1], sam.imports[1, c] = 0, 0, 0
    flows = basic_flows(sam)[..., c]
    assert flows[0, 0] > 0 and flows[0, -1] == 0 and flows[1, -1] > 0 and not np.any(flows[1, :-1])
