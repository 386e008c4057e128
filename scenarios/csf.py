"""Builds scenarios/csf.xlsx: the seven simulations of Dixon, Picton and Rimmer."""

from __future__ import annotations

from typing import Any

from fedcge import Model, Scenario
from fedcge.workbooks.template import scenario_workbook

#: The inputs of simulation 2 (Table 3) and simulation 4 (Table 2, row 26).
GUARANTEE = {"NSW": 85, "VIC": 172, "QLD": -93, "SA": -359, "WA": 28, "TAS": -515, "NT": -1300, "ACT": -116}
PREFERENCE_SHIFT = dict(
    zip(GUARANTEE, [0.0008, 0.0013, -0.0002, -0.0019, 0.0003, -0.0044, -0.0307, 0.0003], strict=True)
)


def equal_per_capita(name: str, description: str = "") -> Scenario:
    """Entitlements are scaled to the pool, so any common value will do; this is the national mean."""
    return Scenario(name, description).set("grant_entitlement", 2439, group="equal grants")


def shared_equally(name: str) -> Scenario:
    """Figure 4.1's closure: one state's gain costs everyone the same a head, not the same proportion."""
    return Scenario(name).swap(fix="grant_scale", free="grant_shift")


def simulations() -> list[Scenario]:
    return [
        equal_per_capita("1 Equal per capita", "Every state gets the same grant per person, from the same pool."),
        Scenario("2 With a guarantee", "A partial move: no state's real grant per person falls over ten years.").change(
            "grant_entitlement", GUARANTEE
        ),
        equal_per_capita("3 No mobility", "Equal per capita, and nobody moves.").with_options(stay_at_home=100_000),
        equal_per_capita(
            "4 Preferences shift", "Equal per capita, and governments that lose grants value services less."
        ).change("government_preference", PREFERENCE_SHIFT, group="preferences"),
        equal_per_capita("5 Scale economies", "Equal per capita, with scale economies in services.").with_options(
            scale_economies=0.5
        ),
        equal_per_capita("6 Congestion", "Equal per capita, and newcomers slow everyone's travel.").with_options(
            congestion=2.5
        ),
        equal_per_capita(
            "7 Same preferences", "Equal per capita, and households value services as their government does."
        ).with_options(household_preferences="government"),
    ]


def workbook(model: Model, data: str) -> bytes:
    return scenario_workbook(model, simulations(), title="Equal per capita grants to the states", data=data)


def studies_workbook(model: Model, data: str) -> bytes:
    """An example of each study, with Figure 4.1 and the best reallocation of the pool."""
    equal, shift, figure = simulations()[0], simulations()[3], shared_equally("Figure 4.1")
    best = Scenario("Best reallocation", "The grants that maximise national welfare, from the same pool.")
    capped = Scenario("Best, with losses capped", "The same, but no state loses more than $100 per person.")
    aims = [{"role": "maximise", "variable": "welfare"}, {"role": "instrument", "variable": "grant_entitlement"}]
    ranges = {"NSW": (-400, 1600), "VIC": (-400, 2400), "QLD": (-2000, 400), "SA": (-2700, 300)}
    ranges |= {"WA": (-800, 2000), "TAS": (-3000, 1000), "NT": (-7000, 2000), "ACT": (-2000, 4000)}
    spreads = {"stay_at_home": 0.5, "scale_economies": 0.25, "congestion": 0.25}
    extra: dict[str, list[dict[str, Any]]] = {
        "sensitivity": [{"scenario": equal.name, "input": name, "spread": spread} for name, spread in spreads.items()],
        "subtotals": [{"scenario": shift.name}],
        "explain": [{"scenario": equal.name, "variable": "budget", "at": "NT"}],
        "sweeps": [
            {"scenario": figure.name, "variable": "grant_entitlement", "at": state, "kind": "change"}
            | {"from": low, "to": high, "steps": 20}
            for state, (low, high) in ranges.items()
        ],
        "optimise": [{"scenario": scenario.name, **row} for scenario in (best, capped) for row in aims]
        + [{"scenario": capped.name, "role": "bound", "variable": "welfare_per_capita", "lower": -100}],
    }
    return scenario_workbook(
        model, [equal, shift, best, capped, figure], title="Studies of state grants", data=data, extra=extra
    )
