"""The same economies in two other Python CGE packages."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fedcge.sam import RegionalSam

#: Hosoe, Gasawa and Hashimoto (2010).
ACCOUNTS = ["BRD", "MLK", "CAP", "LAB", "IDT", "TRF", "HOH", "GOV", "INV", "EXT"]
TEXTBOOK = pd.DataFrame(
    [
        [21, 8, 0, 0, 0, 0, 20, 19, 16, 8],
        [17, 9, 0, 0, 0, 0, 30, 14, 15, 4],
        [20, 30, 0, 0, 0, 0, 0, 0, 0, 0],
        [15, 25, 0, 0, 0, 0, 0, 0, 0, 0],
        [5, 4, 0, 0, 0, 0, 0, 0, 0, 0],
        [1, 2, 0, 0, 0, 0, 0, 0, 0, 0],
        [0, 0, 50, 40, 0, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 9, 3, 23, 0, 0, 0],
        [0, 0, 0, 0, 0, 0, 17, 2, 0, 12],
        [13, 11, 0, 0, 0, 0, 0, 0, 0, 0],
    ],
    ACCOUNTS,
    ACCOUNTS,
    float,
)


def pystdcge_textbook() -> Any:
    """The textbook model, through the options that pystdcge has for it."""
    from pystdcge.cge import CGE
    from pystdcge.sam import SAM

    names = {
        "CAP": "fcap",
        "LAB": "flab-n",
        "IDT": "atax",
        "TRF": "mtax",
        "HOH": "hhd",
        "GOV": "gov",
        "INV": "s-i",
        "EXT": "row",
    }
    goods = ["brd", "mlk"]
    accounts = [side + good for side in "ac" for good in goods] + [
        *names.values(),
        "stax",
        "dtax",
        "trc",
        "dstk",
        "ent",
    ]
    table = pd.DataFrame(0.0, accounts, accounts)
    for (row, column), value in TEXTBOOK.stack().items():
        payer = names.get(column) or ("c" if row in ("TRF", "EXT") else "a") + column.lower()
        table.loc[names.get(row) or "c" + row.lower(), payer] = value
    for good in goods:
        table.loc["a" + good, "c" + good] = table["a" + good].sum()
    # It needs an enterprise, so capital income passes through one on its way to the household.
    table.loc["ent", "fcap"] = table.loc["hhd", "ent"] = table.loc["hhd", "fcap"]
    table.loc["hhd", "fcap"] = 0.0
    elasticities = {"sigma_va": 1.0, "sigma_q": 2.0, "omega_t": 2.0}
    return CGE(SAM(table), elasticities, closure="savings", gov="cd", inv="value_shares")


def cgelab_inputs(economy: RegionalSam) -> tuple[Any, Any]:
    """A synthetic economy as cgelab's SAM and specification. Imports join the buyer's own region's good."""
    import cgelab

    regions = [f"r{n}" for n in range(len(economy.regions))]
    sectors = range(len(economy.industries))
    flows = economy.trade.copy()
    flows[:, range(len(regions)), range(len(regions))] += economy.imports.sum(axis=2).T
    source = flows / flows.sum(axis=1, keepdims=True)
    cells: list[tuple[str, str, float]] = []
    government = economy.demand("state government") + economy.demand("federal government")
    income, capital = economy.inputs - economy.intermediate.sum(axis=1), economy.cost("capital")
    for d, region in enumerate(regions):
        buyers = {f"{region}:a{j}": economy.intermediate[d, :, j] for j in sectors}
        buyers |= {
            f"{region}:hh": economy.demand("households")[d],
            "gov": government[d],
            "s_i": economy.demand("investment")[d],
        }
        for buyer, bought in buyers.items():
            cells += [
                (f"{origin}:c{c}", buyer, bought[c] * source[c, o, d])
                for c in sectors
                for o, origin in enumerate(regions)
            ]
        for j in sectors:
            cells += [
                (f"{region}:a{j}", f"{region}:c{j}", economy.output[d, j]),
                ("row", f"{region}:c{j}", economy.imports[d, j].sum()),
                (f"{region}:c{j}", "row", economy.demand("exports")[d, j]),
                (f"{region}:f_lab", f"{region}:a{j}", income[d, j] - capital[d, j]),
                (f"{region}:f_cap", f"{region}:a{j}", capital[d, j]),
            ]
        tax = government.sum() * income[d].sum() / income.sum()
        cells += [
            (f"{region}:hh", f"{region}:f_lab", (income - capital)[d].sum()),
            (f"{region}:hh", f"{region}:f_cap", capital[d].sum()),
            ("gov", f"{region}:hh", tax),
            ("s_i", f"{region}:hh", income[d].sum() - tax - economy.demand("households")[d].sum()),
        ]
    cells.append(("s_i", "row", economy.imports.sum() - economy.demand("exports").sum()))
    table = pd.DataFrame(cells, columns=["row", "col", "value"]).groupby(["row", "col"], as_index=False).sum()
    spec = cgelab.ModelSpec(
        regions=tuple(regions),
        activities=[f"{r}:a{j}" for r in regions for j in sectors],
        commodities=[f"{r}:c{j}" for r in regions for j in sectors],
        households=[f"{r}:hh" for r in regions],
        factors=tuple(f"{r}:f_{factor}" for r in regions for factor in ("lab", "cap")),
        numeraire_factor="r0:f_lab",
        government="gov",
        investment="s_i",
        rest_of_world="row",
        sigma_va=0.5,
        sigma_armington=2.0,
        sigma_interregional=4.0,
        margins=False,
    )
    return cgelab.SAM.from_long(table, name="synthetic"), spec


def cgelab_solve(calibrated: Any, gain: float) -> np.ndarray:
    """Each activity's output, once the first region's factors are more productive by this factor."""
    import cgelab

    first = np.array([name.startswith("r0:") for name in calibrated.spec.activities])
    return cgelab.solve_period(calibrated, scenario=cgelab.Scenario(productivity=np.where(first, gain, 1.0))).X
