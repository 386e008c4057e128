"""Telling a total from an account by its label. Every reader of a matrix asks here."""

from __future__ import annotations

import re

from ..basics.text import fold

_TOTAL_WORDS = """total totals tot sum sums subtotal totale totali totalt totaal totaux totales totais gesamt insgesamt
    zusammen summe summa suma soma somme jumlah yhteensä ukupno skupaj razem ogółem celkem spolu összesen toplam
    tổng итого всего усього общо σύνολο 合計 合计 總計 总计 합계"""
TOTALS = frozenset(map(fold, _TOTAL_WORDS.split()))
_QUALIFIER_WORDS = """grand sub row rows col column columns of income receipts revenue revenues expenditure expenditures
    spending payments outlays general check"""
_QUALIFIERS = frozenset(_QUALIFIER_WORDS.split())
_CHECKS = {"check", "diff", "difference", "error", "gap", "balance", "imbalance"}


def words(label: str) -> set[str]:
    return set(re.findall(r"\w+", fold(label)))


def is_total(label: str) -> bool:
    """Whether the label can only mean a total."""
    own = words(label)
    return bool(own & TOTALS) and own <= TOTALS | _QUALIFIERS


def says_total(label: str) -> bool:
    """Whether the label has a word for a total in it."""
    return bool(words(label) & TOTALS)


def may_be_total(label: str) -> bool:
    """Whether it means a total or a check, unless the figures show it to be an account."""
    return bool(words(label) & (TOTALS | _CHECKS))
