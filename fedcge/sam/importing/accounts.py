"""Proposing the role of each account of a SAM, from who pays whom and from its label."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ..matrix import Sam
from ..regional import ratio
from . import words
from .flows import FACTORS
from .roles import GIVEN, GUESS, LIKELY, SURE, Role

_TAXES = ("tax", "tariff", "income tax", "product tax", "production tax", "payroll tax")
_OWNERS = ("household", "enterprise", "government", "state government")
_BUYERS = (*_OWNERS, "investment", "inventories", "saving", "rest of world", "exports")


class _Accounts:
    """`spends[i, j]` is the share of j's spending that goes to i, and `earns[i, j]` that of i's income from j."""

    def __init__(self, sam: Sam, given: Mapping[str, str]) -> None:
        self.names, self.signed = sam.accounts, sam.cells.toarray()
        self.cells = np.abs(self.signed) * ~np.eye(len(self.names), dtype=bool)
        self.spends = ratio(self.cells, self.cells.sum(axis=0))
        self.earns = ratio(self.cells, self.cells.sum(axis=1, keepdims=True))
        self.hints = np.array([given.get(name) or _hint(name) for name in self.names], object)
        # Several accounts named as imports that pay the rest of the world are goods. One alone stands for the world.
        imports = self.hints == "imports"
        goods = imports & (self.to(self.hints == "rest of world") > 0.5)
        self.hints[imports] = "rest of world"
        self.hints[goods & (goods.sum() > 1)] = ""
        self.found = {n: Role(given[name], GIVEN) for n, name in enumerate(self.names) if name in given}

    def hinted(self, *roles: str) -> np.ndarray:
        return np.isin(self.hints, roles) & self.open | self.of(*roles)

    def of(self, *roles: str) -> np.ndarray:
        return np.array([n in self.found and self.found[n].role in roles for n in range(len(self.names))])

    @property
    def open(self) -> np.ndarray:
        return ~np.isin(np.arange(len(self.names)), list(self.found))

    def to(self, receivers: np.ndarray) -> np.ndarray:
        return self.spends[receivers].sum(axis=0)

    def out_of(self, payers: np.ndarray) -> np.ndarray:
        return self.earns[:, payers].sum(axis=1)

    def name(self, chosen: np.ndarray, role: str, confidence: str, reason: str) -> None:
        """Gives open accounts a role: this one, or with '' that of their labels."""
        for n in np.flatnonzero(chosen & self.open).tolist():
            self.found[n] = Role(role or self.hints[n], confidence, reason)

    def propose(self) -> None:
        if (seed := self._seed()) is not None:
            self._industries(seed)
            self._factors(seed)
            self._goods()
            self._institutions()
            self._taxes()
            dealing = self.of(*_BUYERS, "income tax")
            apart = (self.cells[~dealing & ~self.open].sum(axis=0) == 0) & (self.out_of(dealing | self.open) > 0.999)
            apart &= (self.to(dealing) > 0.5) & (self.out_of(dealing) > 0.5)
            self.name(apart, "saving", LIKELY, "It only passes money among institutions.")
        sizes = self.cells.sum(axis=0) + self.cells.sum(axis=1)
        for role in ("industry", "commodity"):  # rounding may leave a small account too few cells to judge by
            own = np.flatnonzero(self.of(role))
            inside = np.isin(np.arange(len(sizes)), range(min(own, default=0), max(own, default=0)))
            if self.of(role)[inside & ~self.open].all():
                self.name(inside & (sizes < 1e-3 * sizes.sum()), role, LIKELY, "It is small, and listed among them.")
        empty = ~self.cells.any(axis=0) & ~self.cells.any(axis=1)
        self.name(empty, "enterprise", SURE, "It is empty, so its role has no effect.")

    def _seed(self) -> int | None:
        """One factor, from which the rest follow: its payers produce, and it pays none of them."""
        overlap = np.minimum(self.earns, self.spends.T).sum(axis=1)
        factors = self.hinted(*FACTORS)
        for role in FACTORS:
            possible = self.hinted(role) & (overlap < 0.2) & (self.to(factors) < 0.05) & self.cells.any(axis=1)
            possible &= (self.out_of(self.hinted(*_BUYERS)) < 0.6) | self.of(role)
            if possible.any():
                return int(np.argmax(self.cells.sum(axis=1) * possible))
        return None

    def _industries(self, seed: int) -> None:
        owners = self.cells[:, seed] > 0
        taxed = self.signed[:, self.hinted(*_TAXES)].clip(0).any(axis=1) & self.hinted("government")
        outside = owners | taxed | self.hinted("rest of world")
        sharing = self.to(owners & self.hinted("household")) > 0  # as companies pay dividends
        institutions = owners | (self.hinted(*_OWNERS) | sharing) & (self.cells[seed] == 0)
        factors = self.hinted(*FACTORS) & (self.to(institutions) > 0.05) & (self.out_of(institutions) < 0.3)
        factors &= (self.to(owners) > 0.05) | (self.out_of(self.cells[seed] > 0) > 0.3)
        factors[seed] = True
        bundles = self.hinted("value added") & (self.to(factors) > 0.5) & ~factors
        self.name(bundles, "", SURE, "Its label, and it pays the factors.")
        paying = (self.to(factors | bundles) > 0) & ~outside & ~factors & ~bundles & (self.out_of(factors) < 0.01)
        giving = paying & (self.to(owners & self.hinted("household")) > 0)
        paying &= ~giving | (giving.sum() > paying.sum() / 5)  # another region may pay wages too, and makes transfers
        self.name(paying, "industry", SURE, "It pays for labour or capital.")
        self.name(
            factors & (self.out_of(self.of("industry", "value added")) > 0.3),
            "",
            SURE,
            "Its label, and industries pay it.",
        )

    def _factors(self, seed: int) -> None:
        industries = self.of("industry")
        owners = ((self.cells[:, seed] > 0) | self.hinted(*_OWNERS)) & ~industries
        earned = (self.out_of(industries | self.of("value added")) > 0.8) & (self.to(industries) == 0)
        public = self.hinted("government", "state government", "rest of world")
        owners |= (self.to(owners & ~public) > 0.1) & (self.out_of(industries) == 0) & ~public  # enterprises
        earned &= (self.to(owners & ~self.hinted("rest of world")) > 0.3) & ~self.hinted(*_TAXES, *_BUYERS, "margin")
        public = self.to(self.hinted("government", "state government")) > 0.99
        for n, role in list(self.found.items()):  # a factor's name on an account that only the government draws on
            if public[n] and role.confidence != GIVEN and (self.of(role.role) & ~public).any() and role.role in FACTORS:
                del self.found[n]
        other = "capital" if self.of("labour").any() else "labour"
        for n in np.flatnonzero(earned & ~public & self.open).tolist():
            kin = [
                r.role
                for k, r in self.found.items()
                if r.role in FACTORS and _stem(self.names[k]) == _stem(self.names[n])
            ]
            self.found[n] = Role(
                kin[0] if len(set(kin)) == 1 else other, GUESS, "Industries pay it, and it pays owners."
            )
        self.name(
            (self.to(self.of(*FACTORS)) > 0.5) & ~self.hinted(*_BUYERS),
            "industry",
            SURE,
            "It pays for labour or capital.",
        )

    def _goods(self) -> None:
        industries, owners = self.of("industry"), self.out_of(self.of(*FACTORS)) > 0
        others = self.open & ~owners & ~self.hinted("rest of world")
        unnamed = others & ~self.hinted(*_BUYERS, *_TAXES)
        sold = self.cells[industries].sum(axis=0)
        if (
            sold[unnamed | (others & (self.out_of(industries) > 0.05)) | self.of("commodity")].sum() < 0.5 * sold.sum()
        ):  # sectors sell straight to their users
            self.name(self.hinted("margin") & (self.to(industries) > 0.9), "", LIKELY, "Its label.")
            few = (self.cells[:, industries] > 0).sum(axis=1) <= industries.sum() / 2
            made = unnamed & (self.out_of(industries) > 0.3) & (self.to(industries) > 0.3)
            self.name(
                made & (few | self.hinted("rest of world").any()), "industry", LIKELY, "It trades with industries."
            )
            return
        subsidy = self.hinted(*_TAXES) & (self.out_of(self.hinted("government")) > 0.99)
        made = (self.to(industries) > np.where(unnamed | self.hinted("margin"), 0, 0.3)) & (
            self.to(owners & ~self.hinted("rest of world")) < 0.5
        )
        self.name(others & made & ~subsidy, "commodity", SURE, "It pays industries for their output.")
        goods = self.of("commodity")
        passing = (self.to(goods) > 0.999) & (self.out_of(goods | industries) > 0.999)
        self.name(passing & self.hinted("margin"), "", SURE, "Its label, and it passes money among commodities.")
        count = (self.cells > 0).sum(axis=0)
        self.name(
            passing & unnamed & (count <= np.maximum((self.cells > 0).sum(axis=1), 2)),
            "margin",
            LIKELY,
            "It passes money among commodities.",
        )
        self.name(
            unnamed & (self.out_of(goods) > 0.999) & ~self.cells.any(axis=0),
            "industry",
            GUESS,
            "Only commodities pay it.",
        )
        self.name(passing & unnamed, "industry", LIKELY, "It sells only to commodities.")
        # A composite or imported good pays for a few sources, where a final buyer pays for many goods.
        sources = self.to(goods | self.hinted("rest of world", "margin", *_TAXES, "government"))
        used = self.out_of(industries | goods) > 0
        abroad = self.to(self.hinted("rest of world"))
        composite = (
            (sources > 0.999)
            & (((self.cells[goods] > 0).sum(axis=0) <= 1) | (abroad > 0))
            & (self.to(goods) + abroad > 0.2)
        )
        composite &= (unnamed & (used | (abroad > 0) | (self.to(goods) > 0))) | (
            others & (self.out_of(industries) > 0.05)
        )
        self.name(composite, "commodity", LIKELY, "It pays for home or imported supplies.")

    def _institutions(self) -> None:
        goods, factors = self.of("commodity", "industry"), self.of(*FACTORS)
        self.name(self.hinted(*_BUYERS), "", SURE, "Its label, and it is no producer.")
        buying, earning = self.to(goods) > 0, self.out_of(factors) > 0
        taxes = self.hinted(*_TAXES)
        if self.of("government").any():
            trading = buying & (self.out_of(self.of("commodity")) > 0.3) & ~taxes & ~self.hinted("margin")
            self.name(trading, "rest of world", GUESS, "Commodities pay it, and it buys goods.")
        self.name(
            buying & (self.out_of(taxes) > 0.3) & (self.out_of(factors) < 0.5) & ~taxes,
            "government",
            LIKELY,
            "Taxes pay it.",
        )
        self.name(earning & buying & ~taxes, "household", LIKELY, "Factors pay it, and it buys goods.")
        self.name(
            earning & ~taxes & (self.to(self.of("government")) < 0.99),
            "enterprise",
            LIKELY,
            "Factors pay it, and it buys nothing.",
        )
        saved = (self.out_of(self.of(*_BUYERS)) > 0.999) & (self.to(goods) > 0.5) & ~taxes
        self.name(
            self.hinted("capital") & buying & (self.out_of(self.of(*_BUYERS)) > 0.9) & (self.out_of(goods) == 0),
            "investment",
            LIKELY,
            "Its label, and institutions pay it to buy goods.",
        )
        if self.of("government").any() and not self.of("investment").any():
            self.name(saved, "investment", GUESS, "Institutions pay it, and it buys goods.")
        self.name(
            saved & (self.out_of(self.of("investment")) > 0.999), "inventories", GUESS, "Only investment pays it."
        )
        self.name(
            saved & (self.out_of(self.of("government")) > 0.999), "government", LIKELY, "Only government pays it."
        )

    def _taxes(self) -> None:
        public = self.to(self.of("government", "state government", *_TAXES)) > 0.99
        by_goods, by_industry = self.out_of(self.of("commodity")), self.out_of(self.of("industry", "value added"))
        for n in np.flatnonzero(self.open & (self.hinted(*_TAXES) | public)).tolist():
            named, labels = self.hints[n] in _TAXES, [self.names[n]]
            if by_goods[n] + by_industry[n] > 0 and self.hints[n] == "tariff":
                role, reason = "tariff", "Its label."
            elif by_goods[n] > 0 or (
                self.hints[n] != "income tax" and words.role_of(labels, words.INPUTS) == "product tax"
            ):
                role, reason = "product tax", "It is paid on goods."
            elif by_industry[n] > 0 or self.cells[self.of("industry"), n].any():
                role, reason = (
                    "payroll tax" if words.says("payroll", labels) else "production tax",
                    "Industries pay it.",
                )
            else:
                role, reason = "income tax", "Institutions or factors pay it."
            self.found[n] = Role(role, SURE if named else LIKELY, reason)


def _stem(name: str) -> str:
    return re.sub(r"[\W_].*|\d+$", "", name.lower())


def _hint(name: str) -> str:
    """An account's own name outranks that of its group, unless the group is one of taxes."""
    whole = words.role_of([name], words.ACCOUNTS)
    return whole if whole in _TAXES else words.role_of([name.rpartition(".")[2]], words.ACCOUNTS) or whole


def propose(sam: Sam, given: Mapping[str, str]) -> dict[str, Role]:
    """Each account's role, which is '' where it cannot be told."""
    accounts = _Accounts(sam, given)
    accounts.propose()
    return {name: accounts.found.get(n, Role("", "")) for n, name in enumerate(sam.accounts)}
