"""Tables out, as a workbook or as CSV. Users' text stays text: it never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

import xlsxwriter

from plant.files.values import as_text

# What a spreadsheet would take for a formula, also behind the apostrophes that shield one.
FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-\d+([.,]\d+)?")
_WIDEST_COLUMN = 45
_ROWS_MEASURED = 200


@dataclass(frozen=True)
class OutTable:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]


def shielded(text: str) -> str:
    """An apostrophe in front keeps a formula from running. `unshielded` takes it off again."""
    return f"'{text}" if FORMULA_LIKE.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def _csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return shielded(value) if isinstance(value, str) else as_text(value)


def csv_bytes(table: OutTable) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel would misread accents."""
    text = io.StringIO()
    csv.writer(text).writerows(
        map(_csv_cell, row) for rows in ([table.header], table.rows) for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def workbook_bytes(tables: Iterable[OutTable]) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for table in tables:
            sheet = book.add_worksheet(table.name)
            widths = [len(title) for title in table.header]
            for column, title in enumerate(table.header):
                sheet.write_string(0, column, title, bold)
            line = 0
            for line, row in enumerate(table.rows, start=1):
                for column, value in enumerate(row):
                    if value is None or value == "":
                        continue
                    if isinstance(value, str | bool):
                        sheet.write_string(line, column, as_text(value))
                    elif isinstance(value, datetime):
                        sheet.write_datetime(line, column, value.replace(tzinfo=None), moment)
                    else:
                        sheet.write_number(line, column, float(value))
                    if line < _ROWS_MEASURED:
                        widths[column] = max(widths[column], len(as_text(value)))
            for column, width in enumerate(widths):
                sheet.set_column(column, column, min(width + 3, _WIDEST_COLUMN))
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, line, len(widths) - 1)
    return buffer.getvalue()
