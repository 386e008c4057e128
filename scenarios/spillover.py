"""Builds scenarios/spillover.xlsx: Cox's four grants of Chapter 7, and the four instruments of Chapter 4.

No scenario names a region, so the workbook runs on any multi-region SAM.
"""

from __future__ import annotations

from fedcge import Model, Scenario
from fedcge.workbooks.template import scenario_workbook


def four_grants() -> list[Scenario]:
    """Chapter 7: $10 a head to every region, whose government follows Table 6.1."""
    words = "Every region gets $10 more per person {}. Governments respond as Cox estimated."
    grants = [Scenario("1 Equalization", words.format("without conditions")).change("unconditional_grant", 10)]
    for n, program in enumerate(("health", "welfare", "education"), 2):
        grant = Scenario(f"{n} {program.title()} grant", words.format(f"in {program} grants"))
        grants.append(grant.change("conditional_grant", 10, f"*,{program}"))
    return [grant.with_options(governments="estimated") for grant in grants]


def four_instruments() -> list[Scenario]:
    """Chapter 4: governments choose, with their own revenue fixed."""
    health = "*,health"
    return [
        Scenario("5 Unconditional", "Optimising governments get $10 per person without conditions.").change(
            "unconditional_grant", 10
        ),
        Scenario("6 Non-matching", "Each region gets $10 per person that must be spent on health.").change(
            "conditional_grant", 10, health
        ),
        Scenario("7 Open-ended", "The federal government pays 0.4% of all health spending.").set(
            "open_matching_ratio", 0.004, health
        ),
        Scenario("8 Closed-ended", "The federal government pays 0.4% of health spending, up to $10 per person.")
        .set("closed_matching_ratio", 0.004, health)
        .set("grant_limit", 10, health),
    ]


def workbook(model: Model, data: str) -> bytes:
    scenarios = [*four_grants(), *four_instruments()]
    return scenario_workbook(model, scenarios, title="Federal grants, and where the income lands", data=data)
