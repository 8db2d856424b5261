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
_CHARACTERS_SNIFFED = 100_000
# Excel's way to name the separator: a first line such as sep=;
_DECLARED_SEPARATOR = re.compile(r"\"?sep=([^\"\w\r\n ])\"?(?=[\r\n])", re.IGNORECASE)
_LINE_WITH_WORDS = re.compile(r"\w[^\r\n]*")
# The backticks around a table that was copied from Markdown.
_FENCE = re.compile(r"\A\s*```\w*(?=[\r\n])|(?<=[\r\n])```\s*\Z")
# Some programs write ="007" to keep Excel from dropping the zeros.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def _likeliest_separator(text: str) -> str:
    """The one that cuts the most lines, and then the one that cuts them most evenly."""
    if not any(separator in text for separator in _SEPARATORS):
        return ","
    lines = text[:_CHARACTERS_SNIFFED].splitlines()[:_LINES_SNIFFED]

    def evenness(separator: str) -> tuple[int, int, int]:
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        lines_by_width = Counter(len(row) for row in rows if len(row) > 1)
        lines_cut = lines_by_width.total()
        lines_cut_alike = max(lines_by_width.values(), default=0)
        widest = max(lines_by_width, default=0)
        return lines_cut, lines_cut_alike, widest

    return max(_SEPARATORS, key=evenness)


def _unwrapped(cell: str) -> str:
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else unshielded(cell)


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    may_have_wrapped_cells = "'" in text or '="' in text
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and row[-1].endswith("\n"):
                # An open quotation mark has swallowed the rest of the file.
                raise csv.Error
            if may_have_wrapped_cells:
                yield line, [_unwrapped(cell) for cell in row]
            else:
                yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line} opens a quotation mark that is never closed, or is far too long."
        ) from None


def split_text(text: str) -> tuple[Iterator[tuple[int, list[str]]], str]:
    """The rows with their line numbers, and the separator."""
    if "```" in text:
        text = _FENCE.sub("", text)
    if declared := _DECLARED_SEPARATOR.match(text):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = _likeliest_separator(text)

    line_count = max(text.count("\n"), text.count("\r"))
    if line_count > MOST_ROWS:
        # Blank lines do not count against the limit, but leaving them out takes longer.
        line_count = sum(1 for _ in _LINE_WITH_WORDS.finditer(text))
    check_extent(rows=line_count, cells=text.count(separator))
    return _rows(text, separator), separator
