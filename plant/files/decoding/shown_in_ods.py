"""The errors, padded numbers and merged cells of an ods file, which stores each cell's shown text."""

import re
from itertools import product
from xml.etree import ElementTree
from zipfile import ZipFile

from plant.files.decoding.shown import Shown, code_pattern
from plant.files.decoding.shown_in_xlsx import member_holds
from plant.files.parsing.error_values import FailedFormula, is_error_value

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_SIGNS = [
    re.compile(rb'rows-spanned="(?!1")'),
    re.compile(rb'type="error"'),
    re.compile(rb"p>(?:#|Err:|[A-Za-z]{0,6}[- ]?0\d[\d-]*<)"),
]


def _text_to_restore(cell: ElementTree.Element) -> str:
    """Blank for a cell that is read rightly as it is."""
    text = "".join(piece for line in cell.iterfind("{*}p") for piece in line.itertext())
    kinds = [value for key, value in cell.items() if key.endswith("}value-type")]
    if "error" in kinds or (cell.get(f"{_TABLE}formula") and is_error_value(text)):
        return FailedFormula(text or "#N/A")
    if "float" in kinds and code_pattern(re.sub(r"\d", "0", text)):
        digits = re.sub(r"\D", "", text)
        if digits.startswith("0") and float(digits) == float(cell.get(f"{_OFFICE}value", "nan")):
            return text
    return ""


def _read_row(row: ElementTree.Element, lines: range, shown: Shown) -> None:
    left = 0
    for cell in row:
        if cell.tag not in _CELLS:
            continue
        columns = range(left, left + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        if text := _text_to_restore(cell):
            shown.texts.update(dict.fromkeys(product(lines, columns), text))
        height = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
        if height > 1:
            shown.merged.append(((lines.start, left), (lines.start + height - 1, left)))
        left = columns.stop


def shown_in_ods(archive: ZipFile) -> dict[str, Shown]:
    if not member_holds(archive, "content.xml", _SIGNS):
        return {}
    by_sheet = {}
    shown = Shown()
    top = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                lines = range(top, top + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                _read_row(element, lines, shown)
                top = lines.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                by_sheet[element.get(f"{_TABLE}name", "")] = shown
                shown = Shown()
                top = 0
    return by_sheet
