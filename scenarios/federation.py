"""Builds scenarios/federation.xlsx, of grant rules and tax reforms, and federation-studies.xlsx, of tax burdens."""

from __future__ import annotations

from fedcge import Model, Scenario
from fedcge.workbooks.template import scenario_workbook

from .federation_paths import workbook as paths_workbook  # noqa: F401 (the bundle looks for it here)

BOOM, EXTRA_GRANT = 10, 200  # percent on the world price of minerals; $ a head
#: How far each assumption is varied, as a share of itself.
SPREADS = {
    "assumptions": {
        "flypaper": 1.0,
        "mobility": 0.5,
        "scale_economies": 0.25,
        "labour_supply_elasticity": 0.5,
        "mining_foreign_ownership": 0.25,
        "turnover_elasticity": 0.5,
    }
}
#: Each tax whose burden is measured: the lever, and where it applies.
TAXES = {
    "Royalties": ("state_production_tax", "mining, *"),
    "Land tax": ("land_tax_rate", None),
    "Payroll tax": ("payroll_tax_rate", None),
    "Income tax": ("income_tax_rate", None),
    "GST": ("gst_rate", None),
    "Company tax": ("company_tax_rate", None),
    "Conveyance duty": ("conveyance_duty_rate", None),
}
_WITH_RANGE = (
    "Equal per capita",
    "No floor",
    "Full equalisation",
    "Land tax for conveyance duty",
    "GST at 15%",
    "Mine closure",
)


def under(rule: str, description: str = "") -> Scenario:
    """A move from the current rule to 'fixed amounts', 'equal per capita' or 'full equalisation'."""
    return Scenario(rule.capitalize(), description).set("grant_rule", 1, rule, group="rule")


def under_the_rule_of(country: str, place: str = "Australia") -> Scenario:
    """A move from the current rule to that of 'Canada' or 'Germany'."""
    description = (
        f"{country}'s rule equalises revenue and ignores needs. The rest of the pool is shared equally per person."
    )
    scenario = Scenario(f"{place} under {country}'s rule", description).with_options(extra_rule=country)
    return scenario.set("grant_rule", 1, country, group="rule")


def boom(rule: str) -> Scenario:
    description = f"The world price of minerals rises {BOOM}%, measured from this rule's own equilibrium."
    return Scenario(f"Boom, {rule}", description).percent("world_export_price", BOOM, "mining", group="boom")


def raised(tax: str, percent: float = 1) -> Scenario:
    """One of `TAXES` a little higher, with all the revenue returned in equal amounts a head."""
    description = f"The rate rises by {percent:g}% in relative terms, and governments return the revenue as a lump sum."
    lever, at = TAXES[tax]
    return Scenario(tax, description).percent(lever, percent, at).with_closure("lump sum")


def reforms() -> list[Scenario]:
    swap = "Every state abolishes conveyance duty, and raises its land tax to pay for it."
    gst = "The GST rises from 10% to 15%, with the same exemptions"
    return [
        Scenario("Land tax for conveyance duty", swap)
        .set("conveyance_duty_rate", 0)
        .with_closure("paid for by land tax"),
        Scenario("GST at 15%", f"{gst}. States get the revenue, and choose what to do with it.").set("gst_rate", 0.15),
        Scenario("GST at 15%, for income tax cuts", f"{gst}, and all the revenue pays for lower income tax.")
        .set("gst_rate", 0.15)
        .with_closure("paid for by income tax"),
        Scenario("Mine closure", "A fifth of Queensland's mines close.").percent("land_supply", -20, "mining, QLD"),
    ]


def scenarios() -> list[Scenario]:
    equal = under("equal per capita", "Every state gets the same amount per person from the pool.")
    full = under("full equalisation", "The pool meets assessed needs in full, with no standard state and no floor.")
    extra = f"Each state gets ${EXTRA_GRANT} more per person"
    return [
        equal,
        Scenario("No floor", "The floor on relativities, which lifts WA, is removed. The standard state stays.").set(
            "relativity_floor", 0
        ),
        full,
        under_the_rule_of("Canada"),
        under_the_rule_of("Germany"),
        *reforms(),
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


def canadian_scenarios() -> list[Scenario]:
    """For data whose current rule is Canada's."""
    left_out = "Resource revenue counts only towards the cap."
    return [
        under("equal per capita", "Every province gets the same amount per person, and there is no Equalization."),
        Scenario("Resources left out", left_out).set("canada_resource_share", 0),
        under_the_rule_of("Germany", "Canada"),
        boom("current rule"),
    ]


def workbook(model: Model, data: str) -> bytes:
    varied = [
        {"scenario": scenario, "study": study, "input": name, "spread": spread}
        | {"report": None if n else "welfare_per_capita, welfare"}
        for scenario in _WITH_RANGE
        for study, spreads in SPREADS.items()
        for n, (name, spread) in enumerate(spreads.items())
    ]
    title = "Sharing federal money among the states, and reforming their taxes"
    return scenario_workbook(model, scenarios(), title=title, data=data, extra={"sensitivity": varied})


def studies_workbook(model: Model, data: str) -> bytes:
    """The table of excess burdens."""
    return scenario_workbook(model, [raised(tax) for tax in TAXES], title="The excess burden of each tax", data=data)
