"""The households of a SAM that comes with no records: the bundled synthetic ones, or one for each region."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from fedcge.basics.bundled import folder
from fedcge.basics.text import fold
from fedcge.sam.regional import RegionalSam

from .assumptions import OTHER_SOURCES
from .records import REPRESENTATIVE, HouseholdRecords, Link

FILE = "mmrf-households.csv"
STATES = ["NSW", "VIC", "QLD", "SA", "WA", "TAS", "NT", "ACT"]
OCCUPATIONS = [
    "Managers",
    "Professionals",
    "Technicians and trades",
    "Community and personal service",
    "Clerical",
    "Sales",
    "Machinery operators and drivers",
    "Labourers",
]
#: Each category's typical share of spending, and its elasticity to total spending.
CATEGORIES = {
    "necessities": (0.20, 0.5),
    "staples": (0.25, 0.85),
    "comforts": (0.27, 1.1),
    "luxuries": (0.18, 1.5),
    "health": (0.06, 0.9),
    "education": (0.04, 1.3),
}
TRANSPORT = "ports and rail"
#: The expenditure elasticities that divide commodities among the first four categories.
BANDS = (0.7, 0.95, 1.25)
#: Says what kind each column is. `standard_links` gives the targets for a SAM.
LAYOUT = (
    *(Link(name, "income") for name in (*OCCUPATIONS, *OTHER_SOURCES)),
    Link("income tax", "income tax", ""),
    *(Link(name, "spending") for name in (*CATEGORIES, TRANSPORT)),
)


def standard_links(sam: RegionalSam) -> list[Link]:
    """Maps the bundled layout to a SAM: occupations by name, and commodities by group or expenditure elasticity."""
    named = set(map(fold, sam.occupations)) == set(map(fold, OCCUPATIONS))
    links = [Link(name, "income", name if named else "wages") for name in OCCUPATIONS]
    links += [Link(name, "income", name) for name in OTHER_SOURCES] + [Link("income tax", "income tax", "")]
    bands = np.digitize(sam.attribute("expenditure_elasticity", 1.0), BANDS).tolist()
    category = {c: list(CATEGORIES)[band] for c, band in zip(sam.commodities, bands, strict=True)}
    for group, name in (("health", "health"), ("education", "education"), ("ports", TRANSPORT), ("rail", TRANSPORT)):
        category |= {c: name for c in sam.group(group) if c in category}
    general = [c for c, name in category.items() if name in list(CATEGORIES)[: len(BANDS) + 1]] or sam.commodities
    for name in (*CATEGORIES, TRANSPORT):
        links += [Link(name, "spending", c) for c in [c for c in category if category[c] == name] or general]
    return links


@cache
def _bundled() -> pd.DataFrame:
    return pd.read_csv(folder("data") / FILE, comment="#", index_col="household", dtype={"household": str}).fillna(0.0)


def synthetic_households(sam: RegionalSam) -> HouseholdRecords:
    """The bundled records, for this SAM. Unless its regions are the eight states, they are dealt out among them."""
    records = HouseholdRecords(_bundled(), standard_links(sam), "synthetic", FILE)
    if set(map(fold, sam.regions)) == set(map(fold, STATES)):
        return records
    place = records.frame[records.columns("income")].sum(axis=1).rank(method="first").to_numpy(int)
    return replace(records, frame=records.frame.assign(region=np.array(sam.regions)[place % len(sam.regions)]))


def usual_households(sam: RegionalSam) -> HouseholdRecords:
    """The synthetic records are shaped like Australia's. Elsewhere, all of a region's households are alike."""
    if sam.is_australian:
        return synthetic_households(sam)
    frame = pd.DataFrame({"region": sam.regions, "weight": 1.0, "income": 1.0, "spending": 1.0}, sam.regions)
    return HouseholdRecords(frame, [Link("income", "income"), Link("spending", "spending")], REPRESENTATIVE)
