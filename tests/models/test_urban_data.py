"""Calibrating urban to other cities: odd shapes, mistakes, and the 2016 Census."""

import math

import numpy as np
import pandas as pd
import pytest

import fedcge
from fedcge import Scenario
from fedcge.calibration.urban.city import project
from fedcge.scenarios.urban import simulations
from helpers import cli, loaded, shared, workbook

GROWTH = Scenario("growth").percent("population", 10)


def town():
    """Synthetic. Port has no residents, Hills no jobs and Marsh neither; there are three densities and groups."""
    return {
        "zones": [
            ["zone", "area", "business_land", "wage", "land", "planning", "x", "y"],
            ["Core", 400, 60, 60000, "Built-Out", None, 0, 0],
            ["Port", 100, 40, 55000, "built out", None, 3, 4],
            ["Hills", 900, None, None, "built out", None, -6, 8],
            ["NA", 9000, 30, 50000, "to spare", None, 12, 5],
            ["Marsh", 500, 0, None, "built out", None, 9, 9],
        ],
        "flows": [
            ["home", "work", "commuters", "km"],
            ["NA", "NA", 700, 4],
            ["Core", "Core", 2000, None],
            ["Core", "port", 500, None],
            ["Core", "NA", 0, None],
            ["Hills", "Core", 1500, 14],
            ["Hills", "NA", 100, None],
            ["NA", "Core", 900, None],
            ["NA", "port", 300, None],
        ],
        "housing": [
            ["zone", "density", "share", "plot_size", "rent"],
            ["Core", "towers", 0.2, 0.035, None],
            ["Core", "houses", 0.5, 0.06, 150000],
            ["Core", "terraces", 0.3, 0.04, 160000],
            ["hills", "houses", 1, 0.1, 70000],
            ["hills", "towers", 0, 0.02, None],
            ["NA", "houses", 0.9, 0.12, 40000],
            ["NA", "terraces", 0.1, 0.06, None],
        ],
        "groups": [["group", "share", "rent_share"], ["low", 0.3, 0], ["middle", 0.5, 0.4], ["high", 0.2, 0.6]],
        "parameters": [
            ["parameter", "value"],
            ["choice_elasticity", 12],
            ["goods_weight", 0.85],
            ["subsistence_goods", 8000],
            ["subsistence_land", 0.005],
            ["labour_share", 0.93],
            ["travel_cost", 300],
        ],
    }


def load(tmp_path, sheets, **options):
    return fedcge.load("urban", workbook(tmp_path / "town.xlsx", **sheets), **options)


@pytest.mark.parametrize("planning", ["rent ratios", "areas", "totals"])
def test_empty_zones_flows_and_densities_are_ordinary(tmp_path, planning):
    model = load(tmp_path, town(), planning=planning)
    observed = {(h, w.title() if w == "port" else w): n for h, w, n, _ in town()["flows"][1:] if n}
    assert model["commuters"].to_dict() == pytest.approx(observed, rel=1e-10)
    assert model["density_share"]["Core"].to_dict() == pytest.approx({"towers": 0.2, "houses": 0.5, "terraces": 0.3})
    assert list(model["occupants"].groupby("group", sort=False).sum()) == pytest.approx([1800, 3000, 1200])
    assert all(check.passed for check in model.check())
    result = model.solve(GROWTH)
    assert result["residents"]["value"].sum() == pytest.approx(6600) == result["employment"]["value"].sum()
    assert math.isnan(result.tables["Effects by zone"]["Port"]["Residents"])
    assert "Marsh" in result.to_html(tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_blank_rent_is_inferred_and_a_given_one_is_kept(tmp_path):
    model = load(tmp_path, town())
    assert model["housing_rent"]["Core", "terraces"] == 160000 and model["housing_taste"]["Core", "terraces"] != 1
    assert model["housing_taste"]["Core", "towers"] == 1
    sheets = town()
    sheets["housing"][1][4] = model["housing_rent"]["Core", "towers"]
    assert load(tmp_path, sheets)["housing_taste"]["Core", "towers"] == pytest.approx(1, abs=1e-9)


def test_distances_from_coordinates(tmp_path):
    km = load(tmp_path, town(), road_factor=1.5)["distance"]
    radius = math.sqrt((60 + 2500 * 0.049) / 100 / math.pi)
    assert km["Core", "Port"] == pytest.approx(7.5) and km["Hills", "Core"] == 14
    assert km["Core", "Core"] == pytest.approx(1.5 * 128 * radius / (45 * math.pi))
    sheets = town()
    sheets["zones"][0][6:] = ["longitude", "latitude"]
    for row in sheets["zones"][1:]:
        row[6:] = [(row[6] / 55.6 + 359.98) % 360 - 180, row[7] / 111.2 + 60]  # astride the date line
    assert load(tmp_path, sheets, road_factor=1.5)["distance"]["Core", "Port"] == pytest.approx(7.5, rel=2e-3)


def test_planning_zone_by_zone(tmp_path):
    sheets = town()
    sheets["zones"][1][5] = "totals"
    sheets["zones"][3][5] = "areas"
    result = load(tmp_path, sheets).solve(GROWTH)
    moved = result["business_land"]["percent"]
    assert moved["Core"] == 0 and moved["NA"] > 1 and result.percent("housing_land", "Hills,houses") == 0
    assert result.percent("housing_rent", "Hills,houses") > 0.1 and "area of each density in 1 zone" in (
        result.closure.description
    )


def test_one_zone_one_density_one_group_and_no_map(tmp_path):
    sheets = town() | {
        "zones": [["zone", "area", "business_land", "wage", "land"], ["All", 9000, 30, 50000, "to spare"]],
        "flows": [["home", "work", "commuters"], ["All", "All", 1000]],
        "housing": [["zone", "density", "share", "plot_size", "rent"], ["All", "houses", 1, 0.1, 40000]],
        "groups": [["group", "share", "rent_share"], ["everyone", 1, 1]],
    }
    model = load(tmp_path, sheets)
    result = model.solve(Scenario().change("distance", 2).change("travel_tax", 0.5))
    assert result.change("welfare_per_household") == pytest.approx(-600, rel=1e-6)  # the tax comes back
    assert not any(title.startswith("Map") for title in result.tables)


@pytest.mark.parametrize("weights", ["flows", "equal"])
def test_the_estimate_recovers_the_sigma_that_made_the_flows(tmp_path, weights):
    made = load(tmp_path, town()).solve(Scenario().set("taste", 1).set("housing_taste", 1))
    sheets, new = town(), {name: made[name]["value"] for name in made}
    for row in sheets["zones"][1:]:
        row[2:4] = [new["business_land"].get(row[0]), new["wage"].get(row[0])]
    sheets["flows"][1:] = [[*route, n, new["distance"][route]] for route, n in new["commuters"].items()]
    sheets["housing"][1:] = [
        [*key, share, new["plot_size"][key], new["housing_rent"][key] if key[1] == "houses" else None]
        for key, share in new["density_share"].items()
    ]
    sheets["parameters"][1][1] = 30
    model = load(tmp_path, sheets, estimate_elasticity=True, taste_weights=weights)
    assert model.options["choice_elasticity"] == pytest.approx(12, abs=1e-3)


def test_sigma_cannot_be_both_given_and_estimated():
    with pytest.raises(fedcge.InputError, match="both given"):
        loaded("urban").recalibrate(estimate_elasticity=True, choice_elasticity=10)


@pytest.mark.parametrize(
    "sheet, cell, value, where, words",
    [
        ("zones", "B2", 100, "zones B2", "more than the area"),
        ("zones", "C3", None, "zones C3", "has jobs"),
        ("zones", "C4", 5, "zones C4", "Nobody works"),
        ("zones", "E2", "full", "zones E2", "built out, to spare"),
        ("zones", "F5", "totals", "zones F5", "no land to spare"),
        ("zones", "G3", None, "zones G3", "for every zone"),
        ("flows", "A6", "Hils", "flows A6", "Did you mean 'Hills'"),
        ("flows", "A6", "Marsh", "zones A6", "no housing"),
        ("flows", "C2", -1, "flows C2", "0 or more"),
        ("flows", "C2", "many", "flows C2", "Type a number"),
        ("flows", "D4", 400, "flows C4", "could afford"),
        ("flows", "D2", 0, "flows D2", "above 0"),
        ("housing", "C2", 0.3, "housing C2", "add up to 1.1"),
        ("housing", "D2", 0.004, "housing D2", "above subsistence_land"),
        ("housing", "E5", None, "housing E5", "needs a rent"),
        ("housing", "E3", 5000, "housing C2", "only at a rent of -"),
        ("groups", "C2", 0.5, "groups C2", "adds up to 1.5"),
        ("parameters", "B6", 93, "parameters B6", "at most"),
    ],
)
def test_a_mistake_is_named_at_its_cell(tmp_path, sheet, cell, value, where, words):
    sheets = town()
    sheets[sheet][int(cell[1:]) - 1][ord(cell[0]) - ord("A")] = value
    with pytest.raises(fedcge.InputError) as caught:
        load(tmp_path, sheets)
    problem = caught.value.problems[0]
    assert (problem.file, f"{problem.sheet} {problem.cell}") == ("town.xlsx", where) and words in problem.message


@pytest.mark.parametrize("level, zones, routes", [("sa4", 9, 81), ("sa3", 40, 1577)])
def test_melbourne_from_the_census(tmp_path, level, zones, routes):
    folder, data = shared("melbourne-commuting-2016"), tmp_path / "melbourne.xlsx"
    assert cli("urban", "from-census", folder, "--level", level, "-o", data).exit_code == 0
    model, places = fedcge.load("urban", data), pd.read_csv(folder / f"{level}_zones.csv", index_col=0)
    flows = pd.read_csv(folder / f"{level}_flows.csv").query("workers > 0")  # a file that the builder does not read
    observed = flows.workers.set_axis([flows.origin.map(places.name), flows.destination.map(places.name)])
    assert len(model["commuters"]) == routes and len(model.system.equations) == 11 * zones + 5
    np.testing.assert_allclose(model["commuters"][observed.index], observed, rtol=1e-8)
    growth, tax, consolidation = map(model.solve, simulations())
    assert growth["residents"]["value"].sum() == pytest.approx(1.3 * 1_953_173) and not growth.notes
    assert tax.percent("total_travel") < -5 and consolidation.percent("total_housing_land") < -5
    assert growth.data_label == "constructed" and "Australian Bureau of Statistics" in growth.provenance.source


def census(folder, flows="1,1,900\n1,2,300\n2,1,500\n2,2,400\n3,1,200\n"):
    """Synthetic files in the layout of the Census's."""
    (folder / "sa2_zones.csv").write_text(
        "sa2,name,sa3,sa4,area_km2,lon,lat,earners_2014_15,mean_income_2014_15\n"
        "1,Core,10,100,1,145,-37.8,300,70000\n2,Edge,10,100,3,145,-37.9,100,50000\n3,Farm,11,100,90,145.2,-37.8,,\n"
    )
    (folder / "sa3_zones.csv").write_text("sa3,name\n10,Town\n11,Country\n")
    (folder / "sa2_flows.csv").write_text("origin,destination,workers\n" + flows)
    return folder


def test_every_census_level_describes_the_same_city(tmp_path):
    for level in ("sa2", "sa3"):
        cli("urban", "from-census", census(tmp_path), "--level", level, "-o", tmp_path / f"{level}.xlsx")
    fine, coarse = (fedcge.load("urban", tmp_path / f"{level}.xlsx") for level in ("sa2", "sa3"))
    assert fine["distance"]["Core", "Edge"] == pytest.approx(1.3 * 11.1195) and fine["wage"]["Core"] == 65000
    assert fine["developed_land"]["Core"] == pytest.approx(75) and fine.benchmark.groups["to spare"] == ["Farm"]
    assert coarse["commuters"]["Town", "Town"] == pytest.approx(2100)
    for name in ("total_travel", "total_housing_land"):
        assert coarse[name] == pytest.approx(fine[name])


@pytest.mark.parametrize(
    "flows, words", [("1,1,9\n1,7,3\n", "cell B3: This SA2 is not in"), ("1,1,9\n1,2,-3\n", "cell C3: 'workers' must")]
)
def test_a_mistake_in_the_census_files_writes_nothing(tmp_path, flows, words):
    outcome = cli("urban", "from-census", census(tmp_path, flows), "-o", tmp_path / "out.xlsx")
    assert outcome.exit_code == 2 and f"sa2_flows.csv, {words}" in outcome.stderr
    assert not (tmp_path / "out.xlsx").exists()


def test_a_guessed_encoding_is_announced(tmp_path):
    (census(tmp_path) / "sa3_zones.csv").write_bytes("sa3,name\n10,Town\n11,Forêt\n".encode("cp1252"))
    outcome = cli("urban", "from-census", tmp_path, "-o", tmp_path / "out.xlsx")
    assert outcome.exit_code == 0 and "Warning: sa3_zones.csv" in outcome.stderr


def test_a_city_may_straddle_the_date_line():
    east, north = project(pd.Series([179.5, -179.5, 0.4]), pd.Series([59.0, 61.0, 60.0]))
    assert north[1] - north[0] == pytest.approx(222.4, rel=1e-3)
    assert [east[1] - east[0], east[2] - east[0]] == pytest.approx([55.6, -179.1 * 55.6], rel=1e-3)
    assert project(pd.Series([0.0, 179.5]), pd.Series([0.0, 0.0]))[0].diff()[1] > 0
