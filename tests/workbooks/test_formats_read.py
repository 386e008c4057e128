"""Each workbook format gives what its user sees, or says what it did."""

import re
import struct
import subprocess
import zipfile
from datetime import datetime

import pandas as pd
import pytest
import xlsxwriter

import fedcge
from fedcge import sam
from fedcge.tables.book import Book
from fedcge.tables.cells import STALE, UNCALCULATED, as_label, as_number, error_cell
from helpers import program

GRID = [["", "A", "B", "C"], ["A", 0, 5, 3], ["B", 4, 0, 6], ["C", 4, 5, 0]]


def awkward(path, from_1904=False):
    with xlsxwriter.Workbook(path, {"date_1904": from_1904}) as book:
        sheet, style = book.add_worksheet("cells"), book.add_format
        sheet.write("A1", 7.5)
        sheet.write_formula("B1", "=NA()", None, "#N/A")
        sheet.write("C1", 0.2, style({"num_format": "0%"}))
        sheet.write("D1", 101, style({"num_format": "0000"}))
        sheet.write_datetime("E1", datetime(2026, 3, 1), style({"num_format": "mmm-yy"}))
        sheet.write_rich_string("F1", "-500", style({"font_script": 1}), "1")
        sheet.write("A2", "struck", style({"font_strikeout": True}))
        sheet.write_rich_string("B2", style({"font_strikeout": True}), "TAS|", "NT")
        sheet.write_rich_string("C2", style({"font_strikeout": True}), "500", "600")
        sheet.write("A3", "#REF!")
        sheet.set_row(2, options={"hidden": True})
        sheet.set_column("D:D", options={"hidden": True})
        sheet.merge_range("A4:A5", "merged")
        book.add_worksheet("old").write("A1", 1)
        book.get_worksheet_by_name("old").hide()
    return path


def rewritten(path, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, text in parts.items():
            new.writestr(name, change(text))
    return path


def strict(path):
    def change(text):
        text = re.sub(r'(<c r="E1" s="\d+")><v>\d+</v>', r'\1 t="d"><v>2026-03-01</v>', text)
        text = text.replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
        return text.replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")

    return rewritten(awkward(path), change)


def binary(path, results=(), automatic=1, to_calculate=False):
    """The cells of `awkward` as .xlsb, record by record, since no library writes that format.

    `results` are those of formulas in one more row.
    """

    def record(kind, layout="", *values, then=b""):
        body = struct.pack("<" + layout, *values) + then
        return b"".join(bytes([n] if n < 128 else [n & 127 | 128, n >> 7]) for n in (kind, len(body))) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def within(kind, end, items, layout="I", counts=1):
        return record(kind, layout, *[len(items)] * counts) + b"".join(items) + record(end)

    def string(value, *runs):
        tail = struct.pack(f"<I{2 * len(runs)}H", len(runs), *(n for run in runs for n in run)) if runs else b""
        return record(19, "B", bool(runs), then=text(value) + tail)

    def row(number, hidden=False):
        return record(0, "IIHBBBI", number, 0, 300, 0, 16 * hidden, 0, 0)

    def sheet(cells, before=b"", after=b""):
        data = record(145) + b"".join(cells) + record(146)
        return record(129) + record(148, "4I", 0, 4, 0, 5) + before + data + after + record(130)

    def links(**targets):
        kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        each = (f'<Relationship Id="{n}" Type="{kind}/{n.rstrip("12")}" Target="{t}"/>' for n, t in targets.items())
        space = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{space}">{"".join(each)}</Relationships>'

    fonts = [record(43, "4H13x", 220, flag, 400, up, then=text("Arial")) for flag, up in ((0, 0), (8, 0), (0, 1))]
    styles = [record(47, "3H10x", 0, number, font) for number, font in ((0, 0), (9, 0), (164, 0), (17, 0), (0, 1))]
    strings = [string("-5001", (4, 2)), string("struck"), string("TAS|NT", (0, 1), (4, 0))]
    strings += [string("500600", (0, 1), (3, 0)), string("#REF!"), string("merged")]
    cells = [row(0), record(5, "IId", 0, 0, 7.5), record(3, "IIB", 1, 0, 0x2A), record(2, "III", 2, 1, 20 << 2 | 3)]
    cells += [record(2, "III", 3, 2, 101 << 2 | 2), record(5, "IId", 4, 3, 46082 - 1462), record(7, "III", 5, 0, 0)]
    cells += [row(1), record(7, "III", 0, 4, 1), record(7, "III", 1, 0, 2), record(7, "III", 2, 0, 3)]
    cells += [row(2, hidden=True), record(7, "III", 0, 0, 4), row(3), record(7, "III", 0, 0, 5)]
    formula = struct.pack("<HIBHI", 0, 3, 0x1E, 5, 0)
    cells += [row(4), *(record(9, "IId", n, 0, v, then=formula) for n, v in enumerate(results, 1))]
    settings = record(153, "III", 1, 0, 0), record(157, "IIIdIH", 0, automatic, 100, 0.001, 1, to_calculate)
    listed = [record(156, "II", n, n + 1, then=text(f"worksheet{n + 1}") + text(name)) for n, name in
              enumerate(("cells", "old"))]  # fmt: skip
    parts = {
        "_rels/.rels": links(officeDocument="xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": links(
            worksheet1="worksheets/s1.bin",
            worksheet2="worksheets/s2.bin",
            styles="styles.bin",
            sharedStrings="sharedStrings.bin",
        ),
        "xl/workbook.bin": record(131) + settings[0] + within(143, 144, listed, "", 0) + settings[1] + record(132),
        "xl/styles.bin": record(278)
        + within(615, 616, [record(44, "H", 164, then=text("0000"))])
        + within(611, 612, fonts)
        + within(626, 627, styles[:1])
        + within(617, 618, styles)
        + record(279),
        "xl/sharedStrings.bin": within(159, 160, strings, "II", 2),
        "xl/worksheets/s1.bin": sheet(
            cells,
            within(390, 391, [record(60, "4IH", 3, 3, 2000, 0, 1)], "", 0),
            within(177, 178, [record(176, "4I", 3, 4, 0, 0)]),
        ),
        "xl/worksheets/s2.bin": sheet([row(0), record(5, "IId", 0, 0, 1)]),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def converted(path):
    source, profile = awkward(path.with_suffix(".xlsx"), True), (path.parent / "profile").as_uri()
    command = [program("soffice", "libreoffice"), f"-env:UserInstallation={profile}", "--convert-to", path.suffix[1:]]
    subprocess.run([*command, "--outdir", path.parent, source], check=True, capture_output=True, timeout=300)
    return path


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.xlsx", awkward),
        ("1904.xlsx", lambda path: awkward(path, True)),
        ("strict.xlsx", strict),
        ("a.xlsb", binary),
        ("a.ods", converted),
        ("a.xls", converted),
    ],
)
def test_every_format_reads_awkward_cells_alike(tmp_path, name, write):
    book = Book(write(tmp_path / name))
    with pytest.warns(fedcge.ReadingNote) as told:
        sheet, _ = book.sheet("cells"), book.sheet("old")
    first = sheet.rows[1]
    assert [as_label(first[n]) for n in (1, 3, 4, 5, 6)] == ["7.5", "20%", "0101", "Mar-26", "-500¹"]
    assert first[5] == datetime(2026, 3, 1) and as_number(first[6]) is None
    assert (first[2], sheet.get(3, 1)) == (error_cell("#N/A"), error_cell("#REF!"))
    assert sheet.get(2, 2) == "TAS|NT" and "part is struck out" in sheet.get(2, 3).reason
    assert sheet.merged == [(4, 1, 5, 1)]
    assert [str(one.message).split(". ")[0].replace(f"{name}, sheet ", "") for one in told] == [
        "'cells': Hidden or filtered rows count like any other: 3",
        "'cells': Hidden columns count like any other: D",
        "'cells': Struck-out cells count like any other: A2, B2",
        "'old': This sheet is hidden, and was read all the same.",
    ]


def opendocument(path, rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<office:spreadsheet><table:table table:name="a">{rows}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        body = f"<office:body>{table}</office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return path


def test_ods_formula_without_result_and_cell_far_away(tmp_path):
    one = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="2"/>'
    first = f'<table:table-row>{one}<table:table-cell table:formula="of:=2+3"/></table:table-row>'
    assert Book(opendocument(tmp_path / "a.ods", first)).sheet("a").rows == {1: {1: 1, 2: 1, 3: UNCALCULATED}}
    gap = '<table:table-row table:number-rows-repeated="999998"><table:table-cell/></table:table-row>'
    last = f'<table:table-row><table:table-cell table:number-columns-repeated="999"/>{one}</table:table-row>'
    with pytest.raises(fedcge.InputError, match="cell ALM1000000: This cell takes the sheet over the limit"):
        Book(opendocument(tmp_path / "b.ods", first + gap + last))


def matrix(path, edit=lambda sheet: None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("SAM")
        for number, row in enumerate(GRID):
            sheet.write_row(number, 0, row)
        edit(sheet)
    return path


def test_formula_never_calculated_is_refused_beside_one_that_was(tmp_path):
    def formulas(sheet):
        sheet.write_formula("C2", "=2+3")
        sheet.write_formula("D2", "=1+2", None, 3)

    with pytest.raises(fedcge.InputError, match="^a.xlsx, sheet 'SAM', cell C2: .*no saved result"):
        sam.read(matrix(tmp_path / "a.xlsx", formulas))


def test_xls_formula_never_calculated_is_refused(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("SAM")
    for r, row in enumerate(GRID):
        for c, value in enumerate(row):
            sheet.write(r, c, xlwt.Formula("2+3") if (r, c) == (1, 2) else value)
    book.save(tmp_path / "a.xls")
    with pytest.raises(fedcge.InputError, match="cell C2: .*no saved result"):
        sam.read(tmp_path / "a.xls")


def test_xls_formula_never_calculated_is_refused_beside_one_that_was(tmp_path):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for c, formula in enumerate(("1+2", "(A1*2.5)", "SUM(A1:B1)", "SUM(A1,B1)", "A2", 'IF(A1>0,"",1)')):
        sheet.write(0, c, xlwt.Formula(formula))
    book.save(tmp_path / "a.xls")
    content = (tmp_path / "a.xls").read_bytes().replace(b"\x03\0\0\0\0\0\xff\xff", struct.pack("<d", 3), 1)
    (tmp_path / "a.xls").write_bytes(content)
    assert Book(tmp_path / "a.xls").sheet("a").rows == {1: {1: 3, 2: UNCALCULATED, 3: UNCALCULATED, 4: UNCALCULATED}}
    (tmp_path / "a.xls").write_bytes(content.replace(b"\x0d\0\x02\0\x01\0", b"\x0d\0\x02\0\0\0"))
    assert Book(tmp_path / "a.xls").peek("a").notes == [STALE]


def test_xlsb_formula_never_calculated_is_refused_and_a_true_zero_is_not(tmp_path):
    def read(**how):
        sheet = Book(binary(tmp_path / "a.xlsb", (0, 5), **how)).peek("cells")
        return sheet.rows[5], STALE in sheet.notes

    assert read() == ({2: 0, 3: 5}, False)
    assert read(to_calculate=True) == ({2: UNCALCULATED, 3: 5}, False)
    assert read(automatic=0) == ({2: 0, 3: 5}, True)


def test_manual_calculation_is_noted(tmp_path):
    path = matrix(tmp_path / "a.xlsx", lambda sheet: sheet.write_formula("D2", "=1+2", None, 3))
    with pytest.warns(fedcge.ReadingNote, match="set to manual"):
        sam.read(rewritten(path, lambda text: text.replace("<calcPr ", '<calcPr calcMode="manual" ')))


def test_labels_keep_their_letters(tmp_path):
    labels = ["out_x2020_a", "B"]
    assert list(sam.read(sam.write(pd.DataFrame([[0.0, 1], [1, 0]], labels, labels), tmp_path / "a.xlsx"))) == labels
    ruby = r'<c r="\1" t="inlineStr"><is><t>農業</t><rPh sb="0" eb="2"><t>ノウギョウ</t></rPh></is>'
    path = rewritten(matrix(tmp_path / "b.xlsx"), lambda text: re.sub(r'<c r="(A2|B1)" t="s"><v>\d+</v>', ruby, text))
    assert sam.read(path).index[0] == "農業"


def test_files_that_are_no_workbook_are_named(tmp_path):
    (tmp_path / "~$a.xlsx").write_bytes(b"\x05Alice")
    with pytest.raises(fedcge.InputError, match="lock file.*itself, a.xlsx"):
        Book(tmp_path / "~$a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "1")
    with pytest.raises(fedcge.InputError, match="zip archive"):
        Book(tmp_path / "a.zip")
