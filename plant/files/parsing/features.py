"""Features from the further columns of a parts file, and their values as typed in."""

import re
from collections.abc import Iterable

from plant.data import LONGEST_CODE, LONGEST_TEXT, Feature, FeatureKind, FeatureValue
from plant.files.parsing import values
from plant.files.parsing.error_values import FailedFormula, is_error_value
from plant.files.parsing.values import Cell, as_text, parse_text
from plant.text import clean_text

# A number with its unit, such as '12 mm'.
_MEASURED = re.compile(r"([\d.,+-]+) ?(mm|cm|m|µm|in|\"|g|kg|lbs?|%|°|HRC|HB)")
# As in 'Length (mm)'.
_UNIT_IN_HEADING = re.compile(r"[(\[]([^()\[\]]+)[)\]]$")
_MISSING = {"", "-", "–", "n/a", "#n/a", "na", "nan", "null", "?"}


def _is_quantity(cell: Cell) -> bool:
    # A leading zero marks a code, such as the material 0042.
    return values.is_number(cell) and not re.match(r"0\d", as_text(cell))


def _is_missing(cell: Cell) -> bool:
    return as_text(cell).casefold() in _MISSING or is_error_value(cell)


def _given(cells: Iterable[Cell]) -> list[Cell]:
    return [cell for cell in cells if not _is_missing(cell)]


def holds_numbers(cells: Iterable[Cell]) -> bool:
    given = _given(cells)
    return bool(given) and all(_is_quantity(cell) for cell in given)


def odd_one_out(cells: list[Cell]) -> Cell | None:
    """The first cell that is not a number, in a column where most are: perhaps a slip."""
    given = _given(cells)
    odd = [cell for cell in given if not values.is_number(cell)]
    if odd and len(odd) < len(given) / 2:
        return odd[0]
    return None


def _shared_unit(cells: list[Cell]) -> str:
    """The unit, if every cell is a number with the same one. Otherwise blank."""
    units = set()
    for cell in cells:
        match = _MEASURED.fullmatch(as_text(cell))
        if not match or not values.is_number(match[1]):
            return ""
        units.add(match[2])
    return units.pop() if len(units) == 1 else ""


def infer_feature(header: str, cells: Iterable[Cell]) -> Feature:
    """The feature that a column with this heading and these cells stands for."""
    name = parse_text(header, LONGEST_CODE)
    given = _given(set(cells))
    if given and all(as_text(cell).casefold() in values.YES | values.NO for cell in given):
        return Feature(name, FeatureKind.YES_NO)
    if holds_numbers(given):
        unit = _UNIT_IN_HEADING.search(name.translate(values.HALF_WIDTH))
        return Feature(name, FeatureKind.NUMBER, unit[1].strip() if unit else "")
    if shared_unit := _shared_unit(given):
        return Feature(name, FeatureKind.NUMBER, shared_unit)
    return Feature(name, FeatureKind.CATEGORY)


def without_unit(feature: Feature, cell: Cell) -> Cell:
    if feature.kind == FeatureKind.NUMBER and type(cell) is str:
        return cell.removesuffix(feature.unit).strip()
    return cell


def parse_feature_value(kind: str, cell: Cell | None, decimal: str = "") -> FeatureValue | None:
    """None stands for a missing value."""
    if cell is None or as_text(cell).strip() == "" or isinstance(cell, FailedFormula):
        return None
    if kind == FeatureKind.CATEGORY:
        return clean_text(parse_text(cell, LONGEST_TEXT)) or None
    if _is_missing(cell):
        return None
    if kind == FeatureKind.YES_NO:
        return values.parse_flag(cell)
    return values.parse_number(cell, decimal)
