"""What is published beside a table, and must be refused."""

import numpy as np

from .parts import NO_TABLES, PLAIN_ROWS, PLAIN_USES, layout


def _scaled(rows, axis, unit=1):
    table = np.array([row[1:] for row in rows[1:]])
    totals = table[-1] if axis == 0 else table[:, -1:]
    return [rows[0], *([row[0], *v] for row, v in zip(rows[1:], (unit * table / totals).tolist(), strict=True))]


@layout(NO_TABLES)
def input_coefficients(e):
    return _scaled(e.print("D", PLAIN_USES, PLAIN_ROWS), 0)


@layout(NO_TABLES)
def input_percentages(e):
    return _scaled(e.print("D", "*", PLAIN_ROWS), 0, 100)


@layout(NO_TABLES)
def sales_shares(e):
    return _scaled(e.print("D", PLAIN_USES, PLAIN_ROWS), 1, 100)


@layout(NO_TABLES)
def leontief_inverse(e):
    a = e.blocks["D"][:, : e.n] / e.rows["out"][: e.n]
    inverse = np.linalg.inv(np.eye(e.n) - a)
    rows = [
        [name, *row.tolist(), row.sum(), row.sum() / inverse.sum() * e.n]
        for name, row in zip(e.names, inverse, strict=True)
    ]
    sums = inverse.sum(axis=0)
    return [[None, *e.names, "Total", "Sensitivity"], *rows, ["Total", *sums], ["Power", *(sums / sums.mean())]]


@layout(NO_TABLES)
def import_matrix(e):
    return e.print("M", PLAIN_USES, "*|Total=m")


@layout(NO_TABLES)
def tax_matrix(e):
    return e.print("X", PLAIN_USES, "*|Total=x")


@layout(NO_TABLES)
def margin_matrix(e):
    return e.print("G", PLAIN_USES, "*|Total=g")


@layout(NO_TABLES, fewer=0)
def supply_table(e):
    columns = "*|Output=z|Imports=m|Supply=z+m|Margins=mg|Taxes=pt+duty|Total supply=z+m+mg+pt+duty"
    return e.print(
        "V",
        columns,
        "*|Total=v|Cif/fob=cif|Purchases abroad=abroad|Output=v+cif+abroad|Market output=.8*out|Own use=.2*out",
    )


@layout(NO_TABLES)
def intermediate_block(e):
    return e.print("D", "*|Total=z", "*|Total=d")


@layout(NO_TABLES)
def allocation_coefficients(e):
    return _scaled(e.print("D", PLAIN_USES, "*"), 1)


@layout(NO_TABLES, fewer=2)
def use_coefficients_with_sums(e):
    rows = _scaled(e.print("T", "*|Households=hh|Exports=ex", "*|Taxes=tax|Wages=w|Surplus=va-w|Total=t+tax+va"), 0)
    return [[*row, "Total" if not n else sum(row[1:])] for n, row in enumerate(rows)]


@layout(NO_TABLES, fewer=2)
def domestic_use_alone(e):
    return e.print("D", PLAIN_USES, "*|Total=d")


@layout(NO_TABLES)
def import_matrix_with_totals_of_use(e):
    return e.print("M", PLAIN_USES, "*|Total imports=m|Domestic products=d|Total=t")


@layout(NO_TABLES)
def input_coefficients_with_outputs(e):
    a = e.print("D", "*", PLAIN_ROWS)
    return [a[0], *([row[0], *(np.array(row[1:]) / a[-1][1:]).tolist()] for row in a[1:-1]), a[-1]]


@layout(NO_TABLES)
def coefficients_with_final_demand(e):
    a = e.print("D", "*|Households=hh|Exports=ex|Output=q", "*")
    return [a[0], *([row[0], *(np.array(row[1:-3]) / e.rows["out"][: e.n]).tolist(), *row[-3:]] for row in a[1:])]


@layout(NO_TABLES)
def domestic_use_with_output_only(e):
    return e.print("D", PLAIN_USES.replace("Total use", "Output"), "*|Total=d")
