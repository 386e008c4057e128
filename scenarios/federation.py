"""Builds scenarios/federation.xlsx: other rules for the pool, a mining boom under each, and tied grants."""

from __future__ import annotations

from fedcge import Model, Scenario
from fedcge.workbooks.template import scenario_workbook

BOOM, EXTRA_GRANT = 10, 200  # percent on the world price of minerals; $ a head
#: Two studies, and how far each behavioural parameter is varied, as a share of itself.
SPREADS = {
    "people": {"mobility": 0.5, "scale_economies": 0.25, "congestion": 0.25, "wage_curve_elasticity": 0.5},
    "governments": {"committed_share": 0.5, "tax_base_elasticity": 0.5},
}
#: The two slopes of the wage curve vary apart, since the kink between them matters more than their level.
_INDEPENDENT = {"wage_curve_elasticity": "direction"}
_REPORTS = {"people": "welfare, welfare_per_capita", "governments": "welfare"}


def under(rule: str, description: str = "") -> Scenario:
    """A move from the current rule to 'fixed amounts', 'equal per capita' or 'full equalisation'."""
    return Scenario(rule.capitalize(), description).set("grant_rule", 1, rule, group="rule")


def boom(rule: str) -> Scenario:
    description = f"The world price of minerals rises {BOOM}%, measured from this rule's own equilibrium."
    return Scenario(f"Boom, {rule}", description).percent("world_export_price", BOOM, "mining", group="boom")


def scenarios() -> list[Scenario]:
    equal = under("equal per capita", "Every state gets the same amount a head from the pool.")
    full = under("full equalisation", "The pool meets assessed needs in full, with no standard state and no floor.")
    extra = f"Each state gets ${EXTRA_GRANT} a head more"
    return [
        equal,
        under("equal per capita", "The same, but wages fall as readily as they rise.")
        .named("Equal per capita, no wage kink")
        .with_options(wage_curve_elasticity=1),
        Scenario("No floor", "The floor that lifts WA goes; the standard state stays.").set("relativity_floor", 0),
        full,
        boom("current rule"),
        boom("fixed amounts").set("grant_rule", 1, "fixed amounts", group="rule"),  # alone, this changes nothing
        boom("equal per capita").based_on(equal),
        boom("full equalisation").based_on(full),
        Scenario("Untied grant", f"{extra}, to use as it likes.").change("untied_grant", EXTRA_GRANT),
        Scenario("Tied health grant", f"{extra} for health, and may cut what it pays for health itself.").change(
            "conditional_grant", EXTRA_GRANT, "*, health"
        ),
        Scenario("Matching health grant", f"{extra}, as a share of whatever it spends on health.")
        .swap(fix="program_grant_per_capita[*, health]", free="open_matching_ratio[*, health]")
        .change("program_grant_per_capita", EXTRA_GRANT, "*, health"),
    ]


def workbook(model: Model, data: str) -> bytes:
    chosen = scenarios()
    varied = [
        {"scenario": scenario.name, "study": study, "input": name, "spread": spread}
        | {"independent": _INDEPENDENT.get(name), "report": None if n else _REPORTS[study]}
        for scenario in chosen
        for study, spreads in SPREADS.items()
        for n, (name, spread) in enumerate(spreads.items())
    ]
    title = "Sharing federal money among the states"
    return scenario_workbook(model, chosen, title=title, data=data, extra={"sensitivity": varied})
