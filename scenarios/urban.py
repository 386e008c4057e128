"""Builds scenarios/urban.xlsx: the three simulations of Horridge (1999). They suit any city's workbook."""

from __future__ import annotations

from fedcge import Model, Scenario
from fedcge.workbooks.template import scenario_workbook


def simulations() -> list[Scenario]:
    growth = Scenario("1 Population growth", "30% more households in every income group.").percent("population", 30)
    tax = Scenario("2 Travel tax", "After the growth, a tax raises the price of travel by 20%.")
    consolidation = Scenario(
        "3 Urban consolidation",
        "After the growth, land for flats rents for the same as land for houses, wherever it cost more.",
    )
    return [
        growth,
        tax.set("travel_tax", 0.2).based_on(growth),
        consolidation.set("density_premium", 1, at="restricted,*").based_on(growth),
    ]


def workbook(model: Model, data: str) -> bytes:
    return scenario_workbook(model, simulations(), title="Growth, a travel tax and urban consolidation", data=data)
