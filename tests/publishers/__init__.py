"""Synthetic workbooks with the layouts of particular offices and databases. The first sheet is the one to read."""

from . import databases, elsewhere, europe, others, regional, supply_and_use  # noqa: F401
from .parts import LAYOUTS, NO_TABLES, published
from .press import Economy, rounded
from .social import TRADITIONS, accounts

__all__ = ["LAYOUTS", "NO_TABLES", "TRADITIONS", "Economy", "accounts", "published", "rounded"]
