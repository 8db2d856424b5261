"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from plant.errors import InputError
from plant.files.decoding.sources import MOST_ROWS, check_extent
from plant.files.write import unshielded

_SEPARATORS = "\t;,|"
_LINES_SNIFFED = 60
_FENCE = re.compile(r"\A\s*```\w*(?=[\r\n])|(?<=[\r\n])```\s*\Z")
# Some programs write ="007" to keep Excel from dropping the zeros.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def _likeliest_separator(text: str) -> str:
    """The one that cuts the most lines, and then the one that cuts them most evenly."""
    lines = text[:100_000].splitlines()[:_LINES_SNIFFED]

    def evenness(separator: str) -> tuple[int, int, int]:
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return sum(widths.values()), max(widths.values(), default=0), max(widths, default=0)

    return max(_SEPARATORS, key=evenness) if any(map(text.__contains__, _SEPARATORS)) else ","


def _unwrapped(cell: str) -> str:
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else unshielded(cell)


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line, wrapped = 1, "'" in text or '="' in text
    try:
        for row in reader:
            if reader.line_num > line and row[-1].endswith("\n"):
                raise csv.Error
            yield line, list(map(_unwrapped, row)) if wrapped else row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line} opens a quotation mark that is never closed, or is far too long."
        ) from None


def split_text(text: str) -> tuple[Iterator[tuple[int, list[str]]], str]:
    """The rows with their line numbers, and the separator."""
    text = _FENCE.sub("", text) if "```" in text else text
    declared = re.match(r"\"?sep=([^\"\w\r\n ])\"?(?=[\r\n])", text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _likeliest_separator(text)
    lines = max(text.count("\n"), text.count("\r"))
    if lines > MOST_ROWS:
        lines = sum(1 for _ in re.finditer(r"\w[^\r\n]*", text))
    check_extent(lines, text.count(separator))
    return _rows(text, separator), separator
