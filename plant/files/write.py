"""Tables out, as a workbook or as CSV. Users' text stays text: it never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from typing import Any

import xlsxwriter

from plant.files.parsing.values import as_text

# What a spreadsheet would take for a formula, also behind the apostrophes that shield one.
FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+([.,]\d+)?")
# In characters. The margin leaves room for the filter's button.
_WIDEST_COLUMN = 45
_COLUMN_MARGIN = 3
_ROWS_MEASURED = 200


@dataclass(frozen=True)
class OutTable:
    """Columns in `text_columns` are formatted as text, so that Excel leaves a typed 007 alone."""

    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    text_columns: Sequence[str] = ()


def shielded(text: str) -> str:
    """An apostrophe in front keeps a formula from running. `unshielded` takes it off again."""
    if FORMULA_LIKE.match(text) and not _NEGATIVE_NUMBER.fullmatch(text):
        return f"'{text}"
    return text


def unshielded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA_LIKE.match(text) else text


class _Exact(float):
    """XlsxWriter rounds to 16 digits, and some numbers need 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return as_text(float(self))


def _write_text(sheet: Any, line: int, column: int, text: str, *style: Any) -> None:
    if text.startswith("<r>"):
        # XlsxWriter would pass this on unescaped, as the markup of rich text.
        sheet.write_rich_string(line, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(line, column, text, *style)


def _csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, time):
        return f"{value:%H:%M}"
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return shielded(value) if isinstance(value, str) else as_text(value)


def csv_bytes(table: OutTable) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel would misread accents."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, table.header))
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _write_value(sheet: Any, line: int, column: int, value: Any, moment_style: Any) -> None:
    if isinstance(value, str | bool):
        _write_text(sheet, line, column, as_text(value))
    elif isinstance(value, time):
        sheet.write_string(line, column, _csv_cell(value))
    elif isinstance(value, datetime):
        sheet.write_datetime(line, column, value.replace(tzinfo=None), moment_style)
    else:
        sheet.write_number(line, column, _Exact(value))


def _write_table(sheet: Any, table: OutTable, styles: dict[str, Any]) -> None:
    column_styles = [
        styles["text"] if title in table.text_columns else None for title in table.header
    ]
    for column, title in enumerate(table.header):
        # Each row is written out as the next begins, with the style that its column has by then.
        sheet.set_column(column, column, None, column_styles[column])
        _write_text(sheet, 0, column, title, styles["heading"])

    widths = [len(title) for title in table.header]
    line = 0
    for line, row in enumerate(table.rows, start=1):
        for column, value in enumerate(row):
            if value is None or value == "":
                continue
            _write_value(sheet, line, column, value, styles["moment"])
            if line < _ROWS_MEASURED:
                widths[column] = max(widths[column], len(as_text(value)))

    for column, (width, style) in enumerate(zip(widths, column_styles, strict=True)):
        sheet.set_column(column, column, min(width + _COLUMN_MARGIN, _WIDEST_COLUMN), style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, line, len(widths) - 1)


def workbook_bytes(tables: Iterable[OutTable]) -> bytes:
    """An xlsx file with a sheet for each table."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        styles = {
            "heading": book.add_format({"bold": True, "bottom": 1}),
            "moment": book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
            "text": book.add_format({"num_format": "@"}),
        }
        for table in tables:
            _write_table(book.add_worksheet(table.name), table, styles)
    return buffer.getvalue()
