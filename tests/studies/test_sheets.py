"""Studies from the scenario workbook."""

import openpyxl
import pytest

import fedcge
from fedcge.scenarios.csf import shared_equally
from helpers import SHOCKS, loaded, workbook

BASE = {
    "scenarios": [["scenario", "model"], ["cut", "csf"]],
    "shocks": [SHOCKS, ["cut", "grant_entitlement", "NT", "change", -500]],
}


def test_bundled_studies(tmp_path):
    results = fedcge.run("csf-studies", out=tmp_path)
    assert not results.failures and len(list(tmp_path.iterdir())) == 3
    assert results["Best reallocation"].change("welfare") == pytest.approx(536, abs=3)
    assert {"sensitivity", "subtotals", "explanations", "sweeps"} <= set(
        openpyxl.load_workbook(tmp_path / "results.xlsx").sheetnames
    )
    sections = (tmp_path / "report.html").read_text(encoding="utf-8").split('<section id="section-')[1:]
    assert len(sections) == 4 and all("<svg" in section for section in sections)
    (figure,) = results.sections["Sweeps: Figure 4.1"]
    direct = loaded("csf").solve(shared_equally("a").change("grant_entitlement", 400, "NSW"))
    assert figure.frame.shape[1] == 8 and figure.frame.loc[400, "NSW"] == pytest.approx(direct.change("welfare"))


def test_grid_listed_values_and_percent_cells(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        **BASE,
        sweeps=[
            ["scenario", "variable", "at", "kind", "from", "to", "steps", "values", "grid", "report"],
            ["cut", "resources", "WA", "percent", (0.0, "0%"), (0.2, "0%"), 2, None, "both", "welfare, population"],
            ["cut", "Stay at home", None, None, None, None, None, "0,5; 2", "both"],
            ["cut", "household_preferences", None, None, None, None, None, "lowest;government"],
        ],
        sensitivity=[["scenario", "input", "spread", "method", "draws"], ["cut", "shocks", "50%", "Sobol", 8]],
    )
    sections = fedcge.run(path).sections
    scenario = fedcge.Scenario().change("grant_entitlement", -500, "NT").percent("resources", 20, "WA")
    expected = loaded("csf").solve(scenario.with_options(stay_at_home=0.5)).change("welfare")
    assert sections["Sweeps: cut"][0].frame.loc[20, "Stay at home 0.5"] == pytest.approx(expected)
    assert "8 draws" in sections["Sensitivity: cut"][0].note


def test_mistakes_in_study_sheets_are_reported_together(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        **BASE,
        sensitivity=[["scenario", "input", "spread"], ["cut", "congestoin", 0.5], ["cut", "stay_at_home", 50]],
        subtotals=[["scenario", "report"], ["cut", "welfar"]],
        explain=[["scenario", "variable"], ["cut", "population"]],
        sweeps=[
            ["scenario", "variable", "kind", "from", "to", "steps"],
            ["cut", "federal_tax", "set", 0, 1, 2],
            ["cut", "resources", "set", 1, 2, 0.5],
        ],
        optimise=[
            ["scenario", "role", "variable"],
            ["cut", "maximize", "welfare"],
            ["cut", "instrument", "population"],
        ],
    )
    with pytest.raises(fedcge.InputError) as caught:
        fedcge.run(path)
    assert {(p.sheet, p.cell) for p in caught.value.problems} == {
        *(("sensitivity", "B2"), ("sensitivity", "C3"), ("subtotals", "B2"), ("explain", "B2")),
        *(("sweeps", "B2"), ("sweeps", "F3"), ("optimise", "B2"), ("optimise", "C3")),
    }
