"""What the layouts share."""

import numpy as np

from .press import Economy, rounded

LAYOUTS, NO_TABLES = {}, {}

F = "hh+np+gov+inv+st+ex"


def layout(into=LAYOUTS, **kind):
    return lambda function: into.setdefault(function.__name__, (function, kind))[0]


def published(name, seed):
    """An economy and its sheets."""
    rng = np.random.default_rng(seed)
    function, kind = (LAYOUTS | NO_TABLES)[name]
    kind = dict(kind)
    n = int(rng.choice([6, 9] if "regions" in kind else [8, 9, 13, 24]))
    if "fewer" in kind:
        kind["industries"] = n - kind.pop("fewer")
    e = Economy(rng, n, **kind)
    sheets = function(e)
    sheets = sheets if isinstance(sheets, dict) else {"table": sheets}
    return e, rounded(sheets, 6 if name in NO_TABLES else rng.choice([0, 1, 9]), rng.choice([0, "-", None]))


def listed(rows, depth=1, width=1):
    """Each cell as (row's labels, column's labels, value)."""
    return [
        (row[:width], [level[c] for level in rows[:depth]], value)
        for row in rows[depth:]
        for c, value in enumerate(row)
        if c >= width and value
    ]


def grouped(rows, first, groups, depth, width):
    """With lines that add up some sectors, on both sides: (label, members, the sector that it stands before)."""
    for start in (first[0] + depth, first[1] + width):
        old = rows
        rows = [list(row) for row in old]
        for label, members, before in sorted(groups, key=lambda group: -group[2]):
            cells = zip(*(old[start + k] for k in members), strict=True)
            rows.insert(start + before, [sum(c) if isinstance(c[0], float) else c[0] and label for c in cells])
        rows = [list(line) for line in zip(*rows, strict=True)]
    return rows


ONS_USES = f"""_T~Total intermediate demand=z|P3 S1~Final consumption expenditure=hh+np+gov|P3 S13~General
    government=gov|P3 S14~Households=hh|P3 S15~Non-profit instns serving households=np|P51G~Gross fixed capital
    formation=inv|P52~Changes in inventories=.9*st|P53~Acquisitions less disposals of valuables=.1*st|P61EU~Exports
    of goods to EU=.3*ex|P61RW~Exports of goods to rest of the world=.3*ex|P62~Exports of services=.4*ex|TU~Total
    demand=z+{F}"""


def no_final_tax(e):
    e.gdp -= e.final_tax
    e.rows["tax"] = e.rows["tax"] * (e.rows["out"] != 0)


WIOD_ROWS = """II_fob~Total intermediate consumption~TOT=t|TXSP~taxes less subsidies on products~TOT=tax|
    EXP_adj~Cif/ fob adjustments on exports~TOT=cif|PURR~Direct purchases abroad by residents~TOT=abroad|
    PURNR~Purchases on the domestic territory by non-residents~TOT=visitors|VA~Value added at basic prices~TOT=va|
    IntTTM~International Transport Margins~TOT=nil|GO~Output at basic prices~TOT=out"""

PLAIN_USES = f"*|Total=z|Households=hh+np|Government=gov|Investment=inv|Inventories=st|Exports=ex|Total use=z+{F}"

PLAIN_ROWS = "*|Total=d|Imports=m|Taxes on products=tax|Wages=w|Other taxes=ot-sub|Surplus=gos|Output=t+tax+va"
