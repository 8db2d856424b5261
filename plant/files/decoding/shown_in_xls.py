"""The errors and padded numbers of an xls file."""

import io

import xlrd

from plant.files.decoding.shown import Shown, code_pattern
from plant.files.parsing.error_values import FailedFormula


def _shown_in(sheet: xlrd.sheet.Sheet, patterns: dict[int, str]) -> Shown:
    shown = Shown()
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
                shown.texts[row, column] = FailedFormula(text)
            elif pattern := patterns.get(sheet.cell_xf_index(row, column)):
                shown.formats[row, column] = pattern
    return shown


def shown_in_xls(content: bytes) -> dict[str, Shown]:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        # Its remarks would otherwise go to standard output, among the grids.
        logfile=io.StringIO(),
    )
    by_format = {
        key: code_pattern(entry.format_str or "") for key, entry in book.format_map.items()
    }
    patterns = {style.xf_index: by_format.get(style.format_key, "") for style in book.xf_list}
    return {sheet.name: _shown_in(sheet, patterns) for sheet in book.sheets()}
