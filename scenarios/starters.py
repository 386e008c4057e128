"""Starter scenarios, which name only what the user's own data has."""

from __future__ import annotations

from collections.abc import Iterator

from fedcge import Model, Scenario
from fedcge.sam.regional import RegionalSam

from .federation import canadian_scenarios

TITLE = "Starter scenarios, to replace with your own"


def _economy(model: Model, sam: RegionalSam) -> Iterator[Scenario]:
    """For `mmrf` and `federation`."""
    industry = sam.industries[sam.output.sum(axis=0).argmax()]
    yield Scenario("Labour productivity", "Every industry needs 1% less labour for the same output.").percent(
        "labour_requirement", -1
    )
    yield Scenario("Largest industry", f"'{industry}' needs 1% less of all its inputs.").percent(
        "input_requirement", -1, (industry, "*")
    )
    if (exports := sam.demand("exports").sum(axis=0)).any():
        commodity = sam.commodities[exports.argmax()]
        yield Scenario("Export price", f"The world pays 2% more for '{commodity}'.").percent(
            "world_export_price", 2, commodity
        )
    if sam.imports.any():
        yield Scenario("Import prices", "All imports cost 2% more.").percent("world_import_price", 2)
    if (bought := sam.demand("federal government").sum(axis=1)).any():
        region = sam.regions[bought.argmax()]
        description = f"The federal government buys 2% more{_in(sam, region)}, and income tax pays for it."
        yield Scenario("Federal purchases", description).percent("federal_demand", 2, region)


def _in(sam: RegionalSam, region: str) -> str:
    return f" in {region}" if len(sam.regions) > 1 else ""


def _grant(model: Model, sam: RegionalSam) -> tuple[str, float, str]:
    """The largest region, about 1% of its government's purchases a head, and that amount in words."""
    spending = sam.demand("state government").sum(axis=1)
    region = sam.regions[spending.argmax()]
    amount = float(f"{0.01 * spending.max() / model.benchmark['population'][region]:.2g}")
    return region, amount, f"about 1% of its purchases to the state government{_in(sam, region)}"


def _federation(model: Model, sam: RegionalSam) -> Iterator[Scenario]:
    if "canada_cap" in model.benchmark and sam.group("mining"):
        yield from canadian_scenarios()
    region, amount, words = _grant(model, sam)
    yield Scenario("Untied grant", f"A grant of {words}.").change("untied_grant", amount, region)
    yield from _economy(model, sam)


def _spillover(model: Model, sam: RegionalSam) -> Iterator[Scenario]:
    region, amount, words = _grant(model, sam)
    program = model.benchmark.sets["aided"][0]
    yield Scenario("Unconditional grant", f"A grant of {words}.").change("unconditional_grant", amount, region)
    yield Scenario("Matching grant", f"The federal government pays 1% of all spending on {program}.").set(
        "open_matching_ratio", 0.01, ("*", program)
    )
    yield Scenario("Other demand", f"Investment, exports and federal purchases{_in(sam, region)} rise 1%.").percent(
        "other_demand", 1, (region, "*")
    )


def _csf(model: Model) -> Iterator[Scenario]:
    state = model.benchmark.sets["states"][0]
    yield Scenario("Larger grant", f"{state} is entitled to 5% more per person, from the same pool.").percent(
        "grant_entitlement", 5, state
    )
    yield Scenario("Productivity", f"{state} needs 1% less labour for its private goods.").percent(
        "private_input", -1, state
    )


def _pecge(model: Model) -> Iterator[Scenario]:
    yield Scenario("Amenity", "The state becomes 1% more pleasant to live in.").percent("amenity", 1, "state")
    yield Scenario("Productivity", "The state's productivity rises 1%.").percent("productivity", 1, "state")


#: For each model, what yields its starters: from the model and its multi-region data, or from the model alone.
#: The bundled scenarios of `urban` name no zone, so it needs none.
STARTERS = {"mmrf": _economy, "federation": _federation, "spillover": _spillover}
OTHER_STARTERS = {"csf": _csf, "pecge": _pecge}
