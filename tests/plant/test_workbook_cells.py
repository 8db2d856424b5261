"""What a workbook shows is what is read: errors, zeros and merged cells."""

import io
import re
import zipfile
from pathlib import Path

import pytest
import xlwt

from plant.files.decoding.sources import files_at
from plant.files.read import read_files, read_plant
from plant.files.write import OutTable, workbook_bytes
from tests.helpers import reading
from tests.workbooks import ods, xlsx, zipped

CASES = Path(__file__).parents[1] / "data" / "field-files"
HEADER = ["part", "step", "machine", "run_minutes"]


def faults(result):
    return [(f.place.line, f.place.column, f.message.split()[0]) for f in result.report.faults]


def ods_with(rows, cells):
    """The texts that are keys of `cells` are replaced by cells written as XML."""
    with zipfile.ZipFile(io.BytesIO(ods({"routings": rows}))) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    content = members["content.xml"].decode()
    for text, cell in cells.items():
        old = f"<table:table-cell [^>]*><text:p>{text}</text:p></table:table-cell>"
        content = re.sub(old, cell, content)
    return zipped(members | {"content.xml": content})


def xls_with(finish):
    book = xlwt.Workbook()
    sheet = book.add_sheet("routings", cell_overwrite_ok=True)
    for line, row in enumerate([HEADER, ["A", 10, "Saw", 4]]):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    finish(sheet)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def test_a_failed_lookup_in_xlsx_is_a_fault():
    result = read_files(files_at(CASES / "error-cells" / "a.xlsx"))
    ((line, _, value),) = faults(result)
    assert (line, value) == (3, "'#N/A'")


def test_a_failed_formula_in_xls_is_a_fault_in_a_code_too():
    content = xls_with(lambda sheet: sheet.row(1).set_cell_error(2, "#REF!"))
    assert faults(reading(book=content)) == [(2, "machine", "'#REF!'")]


def test_a_failed_formula_in_ods_is_a_fault():
    failed = (
        '<table:table-cell table:formula="of:=1/0" office:value-type="float" office:value="0">'
        "<text:p>#DIV/0!</text:p></table:table-cell>"
    )
    content = ods_with([HEADER, ["A", 10, "Saw", "x"]], {"x": failed})
    assert faults(reading(book=content)) == [(2, "run_minutes", "'#DIV/0!'")]


def test_failed_features_and_lookups_below_the_table_get_warnings():
    def fail(book, sheet):
        for cell in ("B3", "B5"):
            sheet.write_formula(cell, "=1/0", None, "#DIV/0!")

    result = reading(book=xlsx({"parts": [["part", "length"], ["A", 5], ["B"], ["C", 7]]}, fail))
    assert [dict(part.features) for part in result.plant.parts] == [
        {"length": 5},
        {},
        {"length": 7},
    ]
    told = " ".join(result.report.warnings)
    assert "left out (line 5)" in told
    assert "no value (line 3)" in told


def test_the_zeros_that_xlsx_shows_belong_to_the_code():
    case = CASES / "zeros-shown-by-format"
    assert read_plant(case / "a.xlsx") == read_plant(case / "a.expected.csv")


@pytest.mark.parametrize(
    ("number_format", "code"), [("00000", "00417"), ('"P-"000\\-00', "P-004-17"), ("0.00", "417")]
)
def test_the_zeros_that_xls_shows_belong_to_the_code(number_format, code):
    style = xlwt.easyxf(num_format_str=number_format)
    content = xls_with(lambda sheet: sheet.write(1, 0, 417, style))
    assert reading(book=content).plant.parts[0].code == code


def test_ods_keeps_its_zeros_and_its_merged_cells():
    cells = {
        "padded": '<table:table-cell office:value-type="float" office:value="417">'
        "<text:p>00417</text:p></table:table-cell>",
        "merged": '<table:table-cell table:number-rows-spanned="2" office:value-type="float" '
        'office:value="4"><text:p>4</text:p></table:table-cell>',
        "covered": "<table:covered-table-cell/>",
    }
    rows = [HEADER, ["padded", 10, "Saw", "merged"], ["padded", 20, "Mill", "covered"]]
    steps = reading(book=ods_with(rows, cells)).plant.routings
    assert [(step.part, step.run_minutes) for step in steps] == [("00417", 4), ("00417", 4)]


def test_every_row_of_an_exported_code_column_is_formatted_as_text():
    table = OutTable("parts", ["part", "demand"], [["007", 1], ["008", 2], ["009", 3]], ["part"])
    with zipfile.ZipFile(io.BytesIO(workbook_bytes([table]))) as archive:
        sheet = archive.read("xl/worksheets/sheet1.xml").decode()
    (text_style,) = re.findall(r'<col min="1"[^>]* style="(\d+)"', sheet)
    assert re.findall(r'<c r="A[234]" s="(\d+)"', sheet) == [text_style] * 3
