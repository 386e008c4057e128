"""Finding SAMs in files as people keep them."""

import csv
import json
import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fedcge
from fedcge import sam
from fedcge.sam import long_form
from fedcge.tables.book import Book
from fedcge.tables.matrix import SamSheet
from helpers import cli, shared, workbook

NAMES = ["AGR", "MAN", "LAB", "HH"]
FLOWS = [[0, 20, 0, 1480.5], [10, 0, 0, 2010], [1490.5, 2000, 0, 0], [0, 0, 3490.5, 0]]


def grid(rows=NAMES, columns=NAMES, flows=FLOWS):
    return [[None, *columns], *([name, *row] for name, row in zip(rows, flows, strict=True))]


def text(path, rows, separator=",", encoding="utf-8"):
    with open(path, "w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    return path


def read(tmp_path, rows, **options):
    return sam.read(workbook(tmp_path / "a.xlsx", data=rows), **options)


def test_every_shared_file_agrees_with_expected():
    folder = shared("sam-files")
    for row in pd.read_csv(folder / "expected.csv").itertuples():
        hint = ["--sheet", row.sheet] if "south_africa" in row.file else []
        found = json.loads(cli("sam", "check", folder / row.file, "--json", *hint).stdout)
        assert (found["accounts"], found["range"], found["negative_cells"]) == (
            row.accounts,
            row.data_range,
            row.negative_cells,
        )
        assert found["total"] == pytest.approx(row.grand_total, rel=1e-8)
        assert found["max_imbalance"] == pytest.approx(row.max_abs_imbalance, rel=1e-3, abs=1e-6)
        exact = sam.load(folder / row.file, row.sheet if isinstance(row.sheet, str) else None, row.data_range)
        assert sam.check(exact).total == found["total"] and len(exact.accounts) == row.accounts


def random_sam(rng, n):
    """Balanced, as a sum of circuits; with zeros, and perhaps negative cells."""
    flows = np.zeros((n, n))
    for k in range(2 * n):
        path = rng.sample(range(n), n if k == 0 else rng.randint(2, min(n, 4)))
        flows[path, np.roll(path, 1)] += rng.randint(1, 10**6) / 4 * (-0.25 if k == 1 and rng.random() < 0.4 else 1)
    return flows


def dressed(rng, flows, as_text):
    """The matrix as someone might lay it out."""
    n, coin = len(flows), lambda: rng.random() < 0.5
    style = rng.choice(["plain", "two-level", "once", "described", "codes", "numbers"])
    third = -(-n // 3)
    labels = {
        "plain": [[f"Büro {chr(97 + i)}"] for i in range(n)],
        "codes": [[f"{i + 1:02d}01"] for i in range(n)],
        "numbers": [[i + 1] for i in range(n)],
        "described": [[f"c{i}x"] for i in range(n)],
    }.get(style) or [[("North", "South", "East")[i // third], f"s{i % third}"] for i in range(n)]
    order = rng.sample(range(n), n) if style in ("plain", "described") and coin() else list(range(n))
    if style == "once":
        labels = [[top if i % third == 0 else None, low] for i, (top, low) in enumerate(labels)]
    stubs = [[f"Account of {label[0]}s", *label] if style == "described" else label for label in labels]
    heads = [[f" {x.upper()}" if isinstance(x, str) and style == "plain" else x for x in labels[j]] for j in order]
    zero, comma, marks = rng.choice([None, 0, "-", "–"]), as_text and coin(), coin()

    def cell(value):
        if not value:
            return zero
        shown = f"{value:{',' * marks}.4f}"
        return (shown.translate(str.maketrans(",.", ".,")) if comma else shown) if as_text else value

    width, totals = len(stubs[0]), rng.choice([None, "Total", "SUM", "Total receipts"])
    rows = [[None] * width + [head[k] for head in heads] for k in range(len(heads[0]))]
    rows += [stubs[i] + [cell(flows[i, j]) for j in order] for i in range(n)]
    if totals:
        for row, value in zip(rows[-n - 1 :], [totals, *map(cell, flows.sum(axis=1))], strict=True):
            row += [value, "check" if value == totals else 0]
        rows.append(
            [None] * (width - 1) + [totals.replace("receipts", "payments"), *map(cell, flows.sum(axis=0)[order])]
        )
    indent = [None] * rng.randint(0, 2)
    above = rng.choice([[], [["Table 1. A SAM, 2020"]], [["SAM"], ["$m", "current prices"], []]])
    below = rng.choice([[], [[], ["Source: invented"]], [["Note: rounded"]]])
    return above + [indent + row for row in rows] + below, comma


@pytest.mark.parametrize("seed", range(300))
def test_any_layout_reads_back(tmp_path, seed):
    rng = random.Random(seed)
    flows, as_text = random_sam(rng, rng.randint(4, 12)), seed % 2
    rows, comma = dressed(rng, flows, as_text)
    if as_text:
        encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        path = text(tmp_path / "a.csv", rows, rng.choice(";\t" if comma else ",;\t|"), encoding)
    else:
        path = workbook(tmp_path / "a.xlsx", Cover=[["About this file"]], Table=rows)
    np.testing.assert_array_equal(sam.read(path).to_numpy(), flows)


@pytest.mark.parametrize("layout", ["square", "long"])
@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize("seed", range(10))
def test_write_then_read_is_the_identity(tmp_path, seed, suffix, layout):
    rng = random.Random(seed)
    names = rng.sample(["NA", "0101", "=1+1", "a, b", "Québec", "東京", "<b>", "-x", "ROW", "I", "c", "x;y", "1.5"], 7)
    flows = np.zeros((7, 7))
    flows[:6, :6] = random_sam(rng, 6) / 8
    frame = pd.DataFrame(flows, names, names)
    pd.testing.assert_frame_equal(sam.read(sam.write(frame, tmp_path / f"a{suffix}", layout)), frame)


@pytest.mark.parametrize(
    ("header", "swap", "options"),
    [
        (["Row", "Column", "Value"], False, {}),
        (["from", "to", "$m"], True, {}),
        (None, False, {}),
        (["origin", "destination", "flow"], True, {"transpose": True}),
    ],
)
def test_long_form(tmp_path, header, swap, options):
    cells = [
        [*([c, r] if swap else [r, c]), v]
        for r, row in zip(NAMES, FLOWS, strict=True)
        for c, v in zip(NAMES, row, strict=True)
        if v
    ]
    path = text(tmp_path / "a.csv", [["My SAM"], *([header] if header else []), *cells, ["Total", "AGR", 9]])
    assert sam.read(path, **options).loc[NAMES, NAMES].to_numpy().tolist() == FLOWS


def test_subtotals_memo_rows_and_odd_total_names_are_left_out_and_named(tmp_path):
    rows = grid()
    rows.insert(3, ["Total industries", 10, 20, 0, 3490.5])
    rows += [["Yhteensä", 1500.5, 2020, 3490.5, 3490.5], ["Employment", 7, 9]]
    frame = read(tmp_path, rows)
    assert frame.to_numpy().tolist() == FLOWS
    assert all(name in " ".join(frame.attrs["notes"]) for name in ("Total industries", "Yhteensä", "Employment"))


def test_accounts_that_only_sound_like_totals_are_kept(tmp_path):
    names = ["Total factor income", "Balance of payments", "Error", "HH"]
    assert list(read(tmp_path, grid(names, names)).index) == names


def test_misspelt_and_repeated_labels_pair_by_position(tmp_path):
    frame = read(tmp_path, grid(["AGR", "AGR", "Labour", "HH"], ["AGR", "AGR", "Labor", "HH"]))
    assert list(frame.index) == ["AGR", "AGR (2)", "Labour", "HH"] and frame.to_numpy().tolist() == FLOWS
    assert "'Labour' with 'Labor'" in frame.attrs["notes"][0]


def test_check_names_gaps_largest_first_and_one_sided_accounts(tmp_path):
    rows = [*grid(flows=[[0, 20, 0, 1400.5], *FLOWS[1:]]), ["TAX", 0, 0, 0, 100]]
    found = sam.check(read(tmp_path, rows))
    assert list(found.imbalances.index) == ["TAX", "AGR", "HH"] and found.no_spending == ["TAX"]
    assert cli("sam", "check", tmp_path / "a.xlsx", "--strict").exit_code == 1
    assert "Income but no spending: TAX" in cli("sam", "check", tmp_path / "a.xlsx").stdout


@pytest.mark.parametrize(
    ("sheets", "message", "remedy"),
    [
        ({"a": grid(), "b": grid()}, "'a'.*'b'.*--sheet", {"sheet": "B"}),
        ({"a": [*grid(), [], *grid()]}, "B2:E5 and B8:E11.*--range", {"range": "B8:E11"}),
        ({"a": [row + [None] + row for row in grid()]}, "--range", {"range": "A1:E5"}),
        (
            {"a": [grid()[0] + ["Total spending"], *grid()[1:], ["Total income", 1500.5, 2020, 3490.5, 3490.5]]},
            "--transpose",
            {"transpose": False},
        ),
        ({"a": FLOWS}, "No SAM was found.*--range", {"range": "A1:D4"}),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(tmp_path, sheets, message, remedy):
    path = workbook(tmp_path / "a.xlsx", **sheets)
    with pytest.raises(fedcge.InputError, match=message):
        sam.read(path)
    assert sam.read(path, **remedy).to_numpy().tolist() == FLOWS


def test_doubtful_decimal_mark(tmp_path):
    path = text(tmp_path / "a.csv", grid("ab", "ab", [[0, "1,234"], ["1,234", 0]]), ";")
    with pytest.raises(fedcge.InputError, match="1234 or 1.234.*--decimal"):
        sam.read(path)
    assert sam.read(path, decimal=",").loc["a", "b"] == 1.234
    text(path, grid("abc", "abc", [[0, "1.200", 0], [700, 0, 500], [500, 0, 0]]), ";")
    assert sam.read(path).loc["a", "b"] == 1200  # the only reading that balances


@pytest.mark.parametrize(
    ("value", "message"), [("=10*2", "no saved result"), ("n/a", "holds 'n/a'"), ("#REF!", "#REF!")]
)
def test_bad_cell_is_named_and_never_zero(tmp_path, value, message):
    rows = grid()
    rows[1][2] = value
    with pytest.raises(fedcge.InputError, match=f"a.xlsx, sheet 'data', cell C2.*{message}"):
        read(tmp_path, rows)


def test_input_output_table_is_not_taken_for_a_sam(tmp_path):
    rows = [[None, "AGR", "MAN", "Consumption", "Exports"], ["AGR", 1, 2, 3, 4], ["MAN", 5, 6, 7, 8], ["Wages", 4, 18]]
    with pytest.raises(fedcge.InputError, match="input-output table of 2 sectors, not a SAM"):
        read(tmp_path, rows)


def test_stray_cell_in_the_last_row_is_not_stored(tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path / "a.xlsx", data=grid()))
    book.active["XFD1048576"].number_format = "0.00"
    book.active["XFC1048575"] = "a note"
    book.save(tmp_path / "a.xlsx")
    assert sam.read(tmp_path / "a.xlsx").to_numpy().tolist() == FLOWS


def test_small_file_that_unpacks_hugely_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", data=grid())
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 60_000_000)
    with pytest.raises(fedcge.InputError, match="unpacks to 60 MB"):
        sam.read(path)


def test_size_limit(tmp_path, monkeypatch):
    path = text(
        tmp_path / "a.csv", [["row", "column", "value"], *([f"a{i}", f"a{(i + 1) % 6000}", 1] for i in range(6000))]
    )
    assert sam.check(sam.load(path)).accounts == 6000
    monkeypatch.setattr(long_form, "MOST_ACCOUNTS", 5000)
    with pytest.raises(fedcge.InputError, match="limit of 5,000"):
        sam.load(path)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(12))
def test_fuzz_gives_a_sam_or_a_plain_error(tmp_path, seed):
    rng = random.Random(seed)
    junk = [
        None,
        "",
        "x",
        "Total",
        "row",
        "column",
        "value",
        "-",
        1e308,
        "1e999",
        "1,5",
        "1.234",
        '"',
        True,
        "=A1",
        "AGR",
        1,
        2,
    ]
    outcomes = set()
    for _ in range(60):
        rows = dressed(rng, random_sam(rng, rng.randint(2, 5)), rng.random() < 0.5)[0]
        if rng.random() < 0.25:
            rows = [["row", "column", "value"], *([rng.choice(NAMES), rng.choice(NAMES), 1] for _ in range(3))]
        for _ in range(rng.choice([0, 1, 3, 10, 40])):
            row = rng.choice(rows)
            row[(at := rng.randint(0, len(row))) : at + rng.randint(0, 1)] = [rng.choice(junk)]
        path = text(tmp_path / "a.csv", rows) if rng.random() < 0.7 else workbook(tmp_path / "a.xlsx", s=rows)
        if rng.random() < 0.25:
            content = bytearray(path.read_bytes())
            for _ in range(3):
                content[rng.randrange(len(content))] = rng.randrange(256)
            path.write_bytes(content[: rng.choice([len(content), rng.randrange(len(content))])])
        outcomes.add(cli("sam", "check", path, *rng.choice([[], ["--json"], ["--range", "B2:D4"]])).exit_code)
    assert outcomes == {0, 2}


def with_totals(name, corner=True):
    flows = np.array(FLOWS)
    rows = [[*row, total] for row, total in zip(grid(), [name, *flows.sum(axis=1)], strict=True)]
    return [*rows, [name, *flows.sum(axis=0), flows.sum() if corner else None]]


def subtotalled():
    merge = np.insert(np.eye(4), 2, [1, 1, 0, 0], axis=0)
    names = [*NAMES[:2], "Production", *NAMES[2:]]
    return grid(names, names, (merge @ FLOWS @ merge.T).tolist())


CELLS = [[r, c, v] for r, row in zip(NAMES, FLOWS, strict=True) for c, v in zip(NAMES, row, strict=True) if v]
LAYOUTS = {
    "total with no corner": with_totals("Total output", corner=False),
    "total called All": with_totals("All", corner=False),
    "total first": [[row[0], row[-1], *row[1:-1]] for row in (with_totals("All")[n] for n in (0, 5, 1, 2, 3, 4))],
    "numbered total": [
        [None, None, 1, 2, 3, 4, 5],
        *([row[0], n, *row[1:]] for n, row in enumerate(with_totals("Total")[1:], 1)),
    ],
    "unnamed subtotal": subtotalled(),
    "account called TOT": grid(*[["AGR", "TOT", "LAB", "HH"]] * 2),
    "no corner cell": [NAMES, *grid()[1:]],
    "repeated header": [*grid()[:3], grid()[0], *grid()[3:]],
    "numbers along the top": grid(columns=[1, 2, 3, 4]),
    "section rows": [[None, "Firms", None, "Others"], grid()[0], ["Firms"], *grid()[1:3], ["Others"], *grid()[3:]],
    "year heads the values": [["from", "to", 2019], *([c, r, v] for r, c, v in CELLS)],
    "agents": [["Year", "Receiving Agent", "Receiving Agent (Code)", "Spending Agent", "Spending Agent (Code)", "MEUR"]]
    + [[2019, f"The {r}", r, f"The {c}", c, v] for r, c, v in CELLS],
    "list with totals": [
        ["row", "column", "value"],
        *CELLS,
        *(["Total output", c, v] for c, v in zip(NAMES, np.sum(FLOWS, 0), strict=True)),
    ],
    "pivot list": [
        ["row", "column", "value"],
        *([r if n % 2 == 0 or n == 6 else None, c, v] for n, (r, c, v) in enumerate(CELLS)),
    ],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_other_peoples_layouts(tmp_path, name):
    frame = sam.read(text(tmp_path / "a.csv", LAYOUTS[name]))
    assert len(frame) == 4 and sam.check(frame).balanced
    assert sorted(frame.sum()) == [1500.5, 2020, 3490.5, 3490.5] and sorted(frame.max(axis=1)) == [
        1480.5,
        2000,
        2010,
        3490.5,
    ]


@pytest.mark.parametrize(
    "flows", [[[0, 1, 1], [1, 0, 1], [1, 1, 0]], [[0, 2, 2, 2], [2, 0, 1, 1], [2, 1, 0, 1], [2, 1, 1, 0]]]
)
def test_an_account_that_matches_the_sum_of_the_rest_by_chance_is_kept(tmp_path, flows):
    names = list("ABCD")[: len(flows)]
    assert list(sam.read(text(tmp_path / "a.csv", grid(names, names, flows)))) == names


@pytest.mark.parametrize("name", ["Totals", "Insgesamt", "Grand total", "合計"])
def test_data_workbooks_know_the_same_totals(tmp_path, name):
    problems = []
    sheet = SamSheet(Book(text(tmp_path / "a.csv", with_totals(name))).sheet(""), problems)
    assert sheet.accounts == list(sam.read(tmp_path / "a.csv")) == NAMES and not problems


def test_blanks_between_spaces_are_refused(tmp_path):
    (tmp_path / "a.txt").write_text("    a b c\na   1 2 3\nb   2   4\nc   3 4 5\n")
    with pytest.raises(fedcge.InputError, match="A3.*Type 0 for blanks"):
        sam.read(tmp_path / "a.txt")
