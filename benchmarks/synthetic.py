"""Synthetic multi-region economies of any size, in which every region buys everything from every other."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from fedcge import Provenance, sam


def economy(regions: int, industries: int, path: Path) -> Path:
    """Writes a seeded, balanced workbook with dense input-output and trade tables and 8 occupations."""
    rng, n = np.random.default_rng(0), industries
    names = [f"industry {i + 1}" for i in range(n)]
    national = sam.RegionalSam.empty(["nation"], names, names, [f"occupation {o + 1}" for o in range(8)], [])
    inputs = rng.lognormal(0, 1, (n, n))
    inputs *= rng.uniform(0.35, 0.55, n) / inputs.sum(axis=0)
    national.final[0, :, :5] = rng.lognormal(0, 0.7, (n, 5)) * [700e3, 300e3, 130e3, 90e3, 280e3] / n
    imported = rng.uniform(0.02, 0.22, n)
    home = national.final[0, :, :4].sum(axis=1) * (1 - imported) + national.demand("exports")[0]
    output = np.linalg.solve(np.eye(n) - (1 - imported)[:, None] * inputs, home)
    national.make[0], national.intermediate[0] = np.diag(output), inputs * output
    use = national.basic[0, :-1].sum(axis=0)
    national.trade[:, 0, 0], national.imports[0, :, 0] = use * (1 - imported), use * imported
    added, labour = output * (1 - inputs.sum(axis=0)), rng.uniform(0.4, 0.7, n)
    national.wages[0] = 0.96 * added * labour * rng.dirichlet(np.full(8, 3.0), n).T
    national.cost("federal payroll tax")[0] = 0.04 * added * labour
    national.cost("capital")[0] = added * (1 - labour)
    people = pd.Series(rng.lognormal(0, 0.6, regions), [f"region {r + 1}" for r in range(regions)])
    people *= 25 / people.sum()
    shares = pd.DataFrame(rng.lognormal(0, 0.4, (n, regions)), names, people.index) * people
    split = sam.regionalise(national, shares, population=people)
    label = Provenance("synthetic", f"{regions} regions and {industries} industries of random numbers")
    return sam.write(replace(split, provenance=label), path)
