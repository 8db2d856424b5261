"""A program that takes a workbook on standard input and gives its pickled grids on standard output.

A damaged workbook can make the native reader abort or hang, which must not take the server along.
"""

import io
import pickle
import sys
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _grid(sheet: CalamineSheet) -> list[list[Any]]:
    """A cell merged over several rows counts in each of them."""
    grid = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in grid[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = grid[top][left]
    return grid


def main(most_cells: int) -> None:
    """Each sheet's (rows, cells, grid). The grid is None if the sheet is hidden or too large."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets: dict[str, tuple[int, int, Any]] = {}
    for about in workbook.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            sheets[about.name] = 0, 0, None
        elif about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            rows, columns = (last + 1 for last in sheet.end or (-1, -1))
            most_cells -= rows * columns
            sheets[about.name] = rows, rows * columns, _grid(sheet) if most_cells >= 0 else None
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main(int(sys.argv[1]))
