"""Reading `csf`'s data from a plain table, with a column for each state, as in the paper's Table 2."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from fedcge import DataBook, InputError
from fedcge.basics.text import fold, listing, suggest
from fedcge.tables.table import Row, SheetTable

from ..totals import totals_among
from .accounts import Accounts

DOMESTIC_MINING_SHARE = 0.5  # Section 2.2
#: Two rows that Table 2 lacks.
CONSUMPTION, OWNED = 28, 29
#: The rows that are read, under the paper's numbers.
ITEMS = {
    1: "Wage before tax, NSW = 1",
    2: "State tax rate on labour",
    3: "Commonwealth tax rate on labour",
    5: "Mining rent, $b",
    6: "State tax rate on mining rent",
    7: "State tax rate on housing",
    8: "Returns to buildings, $b",
    9: "Returns to land, $b",
    11: "Labour in private goods, $b",
    12: "Labour in mining, $b",
    13: "Labour in discretionary services, $b",
    14: "Labour in non-discretionary services, $b",
    15: "Labour in Commonwealth goods, $b",
    16: "Travel to work, $b",
    17: "Population, million",
    19: "Leisure, model units",
    21: "Commonwealth grant, $ a head",
    23: "Leisure's share of the budget",
    27: "Unit cost of discretionary services",
    CONSUMPTION: "Household consumption, $b",
    OWNED: "Residents' share of mining rent",
}
_USUAL_WAGES = (100, 1e6)  # $ a head
_SHEETS = ("table", "table 2")
_FOR_PEOPLE = ("symbol", "unit", "total")


def holds_table(data: DataBook) -> bool:
    return not data.find("sam") and (any(map(data.find, _SHEETS)) or len(data.names) == 1)


def _number(row: Row) -> int | None:
    """Which row of Table 2 this is: by its name, or else by the number beside it."""
    item, stated = row.text("item").replace("’", "'"), row.value("row", required=False)
    named = next((n for n, name in ITEMS.items() if fold(item) in (fold(name), fold(name.split(",")[0]))), None)
    if named is not None and stated not in (None, named):
        row.complain("row", f"'{item}' is row {named}. Correct the number, or clear it.")
    elif named is not None or stated in range(1, OWNED + 1):
        return named or int(stated or 0)
    elif item:
        advice = f"{suggest(item, ITEMS.values())} Or give its number in Table 2, in a column 'row'."
        row.complain("item", f"Unknown item '{item}'. {advice}")
    return None


def _rows(data: DataBook) -> tuple[SheetTable, list[str], dict[int, Row]]:
    name = next(filter(None, map(data.find, _SHEETS)), data.names[0])
    if len(data.names) > 1:
        data.expect(name, optional=["parameters"])
    table = SheetTable(data.sheet(name), ["item"], ["row", *_FOR_PEOPLE], data.problems, others=True)
    data.raise_problems()
    states = [column for column in table.columns if column not in ("item", "row", *_FOR_PEOPLE)]
    if not states or len(set(map(fold, states))) < len(states):
        raise InputError(table.sheet.problem("Give each state one column, under its own name, beside 'item'."))
    table.settle_decimals(*states)
    rows: dict[int, Row] = {}
    for row in table:
        if (number := _number(row)) in rows:
            row.complain("item", f"Row {number} of Table 2 is given twice. Remove one.")
        elif number is not None:
            rows[number] = row
    data.raise_problems()
    return table, states, rows


def _require_ranges(row: Mapping[int, pd.Series], cells: Mapping[int, Row]) -> None:
    def require(number: int, valid: pd.Series, rule: str) -> None:
        for state in valid.index[~valid]:
            cells[number].complain(state, f"'{ITEMS[number]}' must be {rule}. Correct it.")

    for number, values in row.items():
        if number in (1, 11, 13, 17, 19, 27, CONSUMPTION):
            require(number, values > 0, "above 0")
        elif number == 23:
            require(number, values.between(0, 1, inclusive="neither"), "between 0 and 1")
        elif number == OWNED:
            require(number, values.between(0, 1), "from 0 to 1")
        elif number in (2, 3, 6, 7):
            require(number, values.abs() < 1, "a share below 1, such as 0.31 for 31%")
        elif number != 21:
            require(number, values >= 0, "0 or more")
    require(2, (row[2] + row[3] < 1) | (row[2] >= 1) | (row[3] >= 1), "below 1 with the Commonwealth's rate added")
    require(5, (row[5] != 0) | (row[12] == 0), "above 0 where mining employs labour")
    require(16, row[16] <= sum(row[n].abs() for n in range(11, 16)), "no more than all paid labour")


def read_table(data: DataBook) -> Accounts:
    table, states, cells = _rows(data)
    spare = {CONSUMPTION} if CONSUMPTION not in cells and {1, 19} <= cells.keys() else {1, 19}
    for number in sorted(ITEMS.keys() - spare - {OWNED} - cells.keys()):
        other = " Or give rows 1 and 19 of Table 2, from which it follows." * (number == CONSUMPTION)
        data.problems.append(table.sheet.problem(f"There is no row '{ITEMS[number]}'. Add it.{other}"))
    used, index = sorted((cells.keys() & ITEMS.keys()) - spare), pd.Index(states, name="state")
    row = {n: pd.Series([cells[n].value(state) for state in states], index, float) for n in used}
    data.raise_problems()
    _require_ranges(row, cells)
    for name in totals_among(pd.DataFrame({n: row[n] for n in (11, 13, 17)})):
        cells[17].complain(name, f"'{name}' is the total of the others. Head its column 'total' to leave it out.")
    data.raise_problems()

    f = 1000 * pd.DataFrame({name: amounts for name, (amounts, _) in payments(row).items()})
    paid, travel = f.state_tax + f.federal_tax + f.net_wages, 1000 * row[16]
    leisure = f.consumption * row[23] / (1 - row[23]) * paid / f.net_wages
    shares = {"travel_share": travel / (travel + paid + leisure), "leisure_share": row[23]}
    by_state = pd.DataFrame({"population": row[17], **shares, "service_cost": row[27]})
    notes = [*table.notes, "Benefits and surpluses are the residuals that balance each budget."]
    if len(odd := index[~(paid / row[17]).between(*_USUAL_WAGES)]):
        notes.append(
            f"Wages come to ${paid[odd[0]] / row[17][odd[0]]:,.2f} per person in {odd[0]}. "
            "Check that population is in millions, and money in $b."
        )
    if OWNED not in row:
        notes.append(f"Assumed as in the paper: residents own {DOMESTIC_MINING_SHARE:.0%} of mining rent.")
    if unused := sorted(cells.keys() - set(used)):
        notes.append(f"These rows of Table 2 are not read, since the model does not need them: {listing(unused)}.")
    surplus = (f.federal_tax - f.federal_wages - f.benefits - f.grant).sum()
    return Accounts(by_state, f, surplus, tuple(notes))


def payments(row: Mapping[int, pd.Series]) -> dict[str, tuple[pd.Series, str]]:
    """Each payment in $b, and where it comes from."""
    paid = row[11] + row[12] + row[13] + row[14] + row[15]
    if (consumption := row.get(CONSUMPTION)) is None:
        consumption = row[1] * (1 - row[2] - row[3]) * row[19] * (1 - row[23]) / row[23]
    net_wages, net_rent = paid * (1 - row[2] - row[3]), row[5] * (1 - row[6])
    dividends = (row.get(OWNED, DOMESTIC_MINING_SHARE) * net_rent).sum() * row[17] / row[17].sum()
    housing_tax, grant = row[7] * (row[8] + row[9]), row[21] * row[17] / 1000
    revenue = row[2] * paid + row[5] * row[6] + housing_tax
    return {
        "private_sales": (row[11], "row 11"),
        "mining_sales": (row[12] + row[5], "rows 12 + 5"),
        "private_wages": (row[11], "row 11"),
        "mining_wages": (row[12], "row 12"),
        "rent": (row[5], "row 5"),
        "services": (row[13], "row 13"),
        "services_wages": (row[13], "row 13"),
        "obligations": (row[14], "row 14"),
        "obligations_wages": (row[14], "row 14"),
        "federal_wages": (row[15], "row 15"),
        "state_tax": (row[2] * paid, "row 2 x the sum of rows 11 to 15"),
        "federal_tax": (row[3] * paid, "row 3 x the sum of rows 11 to 15"),
        "net_wages": (net_wages, "the sum of rows 11 to 15, less both taxes"),
        "mining_tax": (row[5] * row[6], "rows 5 x 6"),
        "net_rent": (net_rent, "row 5, less its tax"),
        "dividends": (dividends, "half of all net rent (Section 2.2), shared by population"),
        "buildings": (row[8], "row 8"),
        "buildings_income": (row[8], "row 8"),
        "land": (row[9], "row 9"),
        "land_income": (row[9], "row 9"),
        "housing_tax": (housing_tax, "row 7 x (rows 8 + 9)"),
        "consumption": (consumption, "derived: equations 18 and 19, with rows 1 to 3, 19 and 23"),
        "benefits": (consumption + housing_tax - net_wages - dividends, "derived: residual of equation 14"),
        "grant": (grant, "rows 21 x 17"),
        "surplus": (revenue + grant - row[13] - row[14], "derived: residual of equation 24"),
    }
