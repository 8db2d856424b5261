"""What a sheet shows and python-calamine drops: errors, leading zeros and merged cells of ods."""

import re
from dataclasses import dataclass, field
from typing import Any

# A code's number format, without its quotation marks: 000000, 000-000 or P-0000.
_CODE_FORMAT = re.compile(r"(?:[A-Za-z]+[- ]?)?0+(?:[-/]0+)*")
_QUOTING = re.compile(r'["\\]')

# A row and a column, from 0.
Position = tuple[int, int]


@dataclass
class Shown:
    """`texts` replace cells, `formats` pad their numbers, and `merged` has ranges' corners."""

    texts: dict[Position, str] = field(default_factory=dict)
    formats: dict[Position, str] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)

    def lay_over(self, grid: list[list[Any]]) -> None:
        """A cell merged over several rows counts in each of them."""
        for (row, column), text in self.texts.items():
            if row < len(grid):
                grid[row] += [""] * (column + 1 - len(grid[row]))
                grid[row][column] = text
        for (row, column), pattern in self.formats.items():
            if row < len(grid) and column < len(grid[row]):
                grid[row][column] = _padded(grid[row][column], pattern)
        for (top, left), (bottom, _) in self.merged:
            for cells in grid[top + 1 : bottom + 1]:
                if left < min(len(cells), len(grid[top])):
                    cells[left] = grid[top][left]


def code_pattern(number_format: str) -> str:
    """The format without its quoting, if it pads whole numbers with zeros. Otherwise blank."""
    pattern = _QUOTING.sub("", number_format.partition(";")[0])
    return pattern if pattern.count("0") > 1 and _CODE_FORMAT.fullmatch(pattern) else ""


def _padded(cell: Any, pattern: str) -> Any:
    """417 under 000-000 as '000-417'. A cell that the pattern leaves as it is stays a number."""
    if type(cell) not in (int, float) or cell < 0 or not float(cell).is_integer():
        return cell
    plain = str(int(cell))
    prefix, *after_each_zero = pattern.split("0")
    digits = plain.zfill(len(after_each_zero))
    surplus = len(digits) - len(after_each_zero)
    placed = zip(digits[surplus:], after_each_zero, strict=True)
    text = prefix + digits[:surplus] + "".join(digit + mark for digit, mark in placed)
    return cell if text == plain else text
