"""Features from the further columns of a parts file, and their values as typed in."""

import re
from collections.abc import Iterable

from plant.data import LONGEST_CODE, LONGEST_TEXT, Feature, FeatureKind, FeatureValue
from plant.files import values
from plant.files.tables import parse_text
from plant.files.values import Cell, as_text

_MISSING = {"", "-", "–", "n/a", "#n/a", "?"}


def _is_quantity(cell: Cell) -> bool:
    # A leading zero marks a code, such as the material 0042.
    return values.is_number(cell) and not re.match(r"0\d", as_text(cell))


def infer_feature(header: str, cells: Iterable[Cell]) -> Feature:
    name = parse_text(header, LONGEST_CODE)
    given = [cell for cell in set(cells) if as_text(cell).casefold() not in _MISSING]
    if given and all(as_text(cell).casefold() in values.YES | values.NO for cell in given):
        return Feature(name, FeatureKind.YES_NO)
    if given and all(map(_is_quantity, given)):
        unit = re.search(r"[(\[]([^()\[\]]+)[)\]]$", name)
        return Feature(name, FeatureKind.NUMBER, unit[1].strip() if unit else "")
    return Feature(name, FeatureKind.CATEGORY)


def parse_feature_value(kind: str, cell: Cell | None, decimal: str = "") -> FeatureValue | None:
    """None stands for a missing value."""
    if cell is None or as_text(cell).strip() == "":
        return None
    if kind == FeatureKind.CATEGORY:
        return parse_text(cell, LONGEST_TEXT).strip()
    if as_text(cell).casefold() in _MISSING:
        return None
    if kind == FeatureKind.YES_NO:
        return values.parse_flag(cell)
    return values.parse_number(cell, decimal)
