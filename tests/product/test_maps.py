"""Maps from GeoJSON or on tiles, and `result.plot`."""

import functools
import json
import shutil

import numpy as np
import pytest

import fedcge
from fedcge.report.geography import area, read_outlines, tiles
from helpers import ROOT, cli, loaded

NAMES = ["New South Wales", "Victoria", "Queensland", "South Australia", "Western Australia", "Tasmania"]
EQUAL = fedcge.Scenario("Equal").set("grant_entitlement", 2439)


@functools.cache
def equal():
    return loaded("csf").solve(EQUAL)


def squares(path, names=NAMES, key="STE_NAME"):
    def feature(n, name):
        x, y = 120 + n % 3 * 10, -20 - n // 3 * 10
        ring = [[x, y, 0], [x, y + 9, 0], [x + 9, y + 9, 0], [x + 9, y, 0], [x, y, 0]]
        return {"properties": {"code": n, key: name}, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    features = [*(feature(*pair) for pair in enumerate(names)), {"properties": None, "geometry": None}]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8-sig")
    return path


def texts(figure):
    return [text.get_text() for text in [*figure.texts, *(text for axes in figure.axes for text in axes.texts)]]


def test_outlines_are_found_by_any_property_and_by_full_name(tmp_path):
    found = read_outlines(squares(tmp_path / "states.json")).of(["VIC", "nsw", "NT"])
    assert [len(rings) for rings in found] == [1, 1, 0]
    assert found[0][0][:, 0].min() > found[1][0][:, 0].max() and area(found[0][0]) > 0


def test_a_gain_is_blue_and_a_loss_is_red_on_the_right_place(tmp_path):
    figure = equal().plot(boundaries=squares(tmp_path / "states.geojson"))
    red, _, blue, _ = figure.axes[0].collections[0].get_facecolors().T
    assert list(blue > red) == list(equal()["welfare_per_capita"]["change"][:6] > 0)
    assert {"VIC", "+196"} <= set(texts(figure)) and "no outline for NT, ACT" in " ".join(texts(figure))


def test_run_takes_boundaries_and_refuses_wrong_ones_before_solving(tmp_path):
    done = cli("run", "csf", "--boundaries", squares(tmp_path / "x.geojson", ["Atlantis"]), "--out", tmp_path / "out")
    assert done.exit_code == 2 and "x.geojson is named after any of NSW" in done.output
    assert not (tmp_path / "out").exists()
    assert cli("run", "csf", "--boundaries", squares(tmp_path / "x.geojson"), "--out", tmp_path / "out").exit_code == 0
    assert "x.geojson has no outline for NT, ACT" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_boundaries_beside_the_data_are_used_and_bad_ones_cost_only_the_outlines(tmp_path):
    result = fedcge.load("csf", shutil.copy(ROOT / "data/csf.xlsx", tmp_path / "mine.xlsx")).solve(EQUAL)
    squares(tmp_path / "mine.geojson")
    assert "mine.geojson has no outline for NT, ACT" in result.to_html(tmp_path / "a.html").read_text(encoding="utf-8")
    (tmp_path / "mine.geojson").write_text("{")
    with pytest.warns(fedcge.FedcgeWarning, match="The maps show tiles. mine.geojson is not JSON"):
        assert "The maps show tiles" in result.to_html(tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "content, words",
    [
        (None, "Cannot read the boundaries"),
        ("[1, 2", "is not JSON"),
        ('{"type": "Topology"}', "has no polygons"),
        ('{"features": [{"geometry": {"type": "Polygon", "coordinates": [[["a", 1]]]}}]}', "feature 1 has no usable"),
        ('{"features": [{"geometry": {"type": "Polygon", "coordinates": [[[0,0],[1,0],[1,1]]]}}]}', "named after any"),
    ],
)
def test_boundaries_that_were_asked_for_must_be_usable(tmp_path, content, words):
    if content:
        (tmp_path / "b.geojson").write_text(content)
    with pytest.raises(fedcge.InputError, match=words):
        equal().to_html(tmp_path / "a.html", tmp_path / "b.geojson")
    assert not (tmp_path / "a.html").exists()


def test_tiles_keep_places_apart_and_roughly_where_they_are():
    (west, north, south), compass = tiles(["WA", "Queensland", "TAS"]), np.array([[0, 1], [0, -1], [-1, 0], [1, 0.0]])
    assert west[0] < north[0] and north[1] < south[1]
    cells = tiles(["N", "S", "W", "E"], compass)
    assert cells[0, 1] < cells[1, 1] and cells[2, 0] < cells[3, 0]
    assert len(np.unique(tiles(list("abcdefg"), np.zeros((7, 2))), axis=0)) == 7


def test_plot_draws_a_variable_an_exhibit_or_several_scenarios(tmp_path):
    result = equal()
    bars = result.plot("population", "percent", kind="bars")
    np.testing.assert_allclose([bar.get_width() for bar in bars.axes[0].patches], result["population"]["percent"])
    assert "(published)" in " ".join(texts(bars)) and bars._repr_png_().startswith(b"\x89PNG")
    assert {"NSW", "NT"} <= set(texts(result.plot("grant", at="NSW|NT"))) and "VIC" in texts(result.plot("grant"))
    other = loaded("csf").solve(fedcge.Scenario("More").percent("grant_pool", 1).based_on(EQUAL))
    both = fedcge.Results([result, other]).plot("welfare")
    assert [bar.get_width() for bar in both.axes[0].patches] == [result.change("welfare"), other.change("welfare")]
    both.savefig(tmp_path / "both.pdf")
    city = loaded("urban").solve(fedcge.Scenario().set("travel_tax", 0.2))
    assert "Map of jobs: scenario" in texts(city.plot("map of jobs")) and city.plot("housing_land").axes[0].images
    for wrong, words in (
        (lambda: result.plot("welfar"), "welfare"),
        (lambda: result.plot("welfare", "percent"), "no percentage change"),
        (lambda: result.plot("How each state responds"), "is a table"),
        (lambda: city.plot("housing_land", kind="map"), "one figure for each place"),
    ):
        with pytest.raises(fedcge.InputError, match=words):
            wrong()
