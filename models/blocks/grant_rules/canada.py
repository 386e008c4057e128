"""Canada's Equalization: provinces below the average capacity are lifted towards it, and nobody pays in.

The entitlement and the cap follow sections 3.2 and 3.4 of the Federal-Provincial Fiscal Arrangements Act. The
way in which payments are raised to fill the pool is inferred from those of 2025-26.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from fedcge.basics.text import listing

from .kinks import above_zero, greatest, least
from .rule import ByState, Facts, Rule, term


class Canada(Rule):
    title = "Canada's rule"

    resource_share: float = term(0.5, "The share of resource revenue that is counted", 0, 1)
    equalisation_rate: float = term(1.0, "The share of the gap from the average that is closed", 0, 1)
    cap_weight: float = term(1.0, "The share of any excess over the cap that is cut", 0, 1)
    pool_share: float = term(0.0, "The share of the pool that payments are raised to fill", 0, 1)

    def payments(self, facts: Facts) -> ByState:
        R, capacity = facts.regions, facts.capacity
        other = {r: facts.non_resource[r] + facts.municipal[r] for r in R}
        average_other = facts.step("average_non_resource", "Average non-resource capacity", facts.mean(other))
        average_resource = facts.step("average_resource", "Average resource capacity", facts.mean(facts.resource))

        def shortfall(r: str) -> Any:
            """The better of leaving resources out and counting their share."""
            for_resources = self.resource_share * above_zero(average_resource - facts.resource[r])
            return average_other - other[r] + for_resources

        gap = facts.step("gap", "Gap below the average", {r: shortfall(r) for r in R})
        due = facts.step("entitlement", "Entitlement", {r: self.equalisation_rate * above_zero(gap[r]) for r in R})
        entitled = {r: facts.is_positive(gap[r]) for r in R}
        # The cap is the lowest capacity among provinces with no entitlement, so the others count as the highest.
        highest = facts.step("highest_capacity", "Highest capacity", greatest(*capacity.values()))
        counted = (capacity[r] + entitled[r] * (highest - capacity[r]) for r in R)
        cap = facts.step("cap", "Cap on capacity", least(*counted))

        def capped(r: str) -> Any:
            """Negative for a province above the cap, which is then paid only if the top-up is larger."""
            cut = above_zero(capacity[r] + due[r] - cap)
            return due[r] - cut + (1 - self.cap_weight) * entitled[r] * cut

        before = {r: capped(r) for r in R}

        def paid(top_up: Any) -> dict[str, Any]:
            return {r: above_zero(before[r] + top_up) for r in R}

        def excess(top_up: Any) -> Any:
            """The top-up fills the pool, but is never negative."""
            return least(top_up, facts.mean(paid(top_up)) - self.pool_share * facts.pool)

        return paid(facts.solve("top_up", "Top-up that fills the pool", excess))

    def not_covered(self, facts: Facts) -> Iterator[str]:
        steps, pool = facts.working.steps, self.pool_share * facts.pool
        entitled = {r: float(gap > 0) for r, gap in steps["gap"].items()}
        if self.cap_weight and (share := facts.mean(entitled)) >= 0.5:
            yield (
                f"Half or more of the population ({share:.0%}) lives in receiving regions "
                f"({listing(r for r in entitled if entitled[r])}). Canada's law then sets a different cap."
            )
        if pool and (due := facts.mean(self.payments(facts))) > pool * (1 + 1e-9):
            yield (
                f"The pool is too small: payments after the cap come to {due / pool:.4g} times it. Canada's law then "
                "cuts them, by a negative adjustment per person."
            )
